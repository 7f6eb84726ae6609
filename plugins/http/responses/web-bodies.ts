import { Readable } from 'node:stream'
import { types } from 'node:util'
import { MyelinError } from '../../../kernel/index.js'

// These checks go by shape, since libraries and test runners bring classes of their own. Besides,
// the first mention of the global Response loads all of fetch.

export interface WebResponse {
  status: number
  statusText?: string
  url?: string
  bodyUsed?: boolean
  body: unknown
  headers: Iterable<[string, string]> & {
    get(name: string): string | null
    getSetCookie?(): string[]
    raw?(): Record<string, string[]>
  }
}

const has = (value: object, method: PropertyKey) => typeof Reflect.get(value, method) === 'function'

export function isStream(body: unknown): body is Readable {
  return typeof body === 'object' && body !== null && has(body, 'pipe') && has(body, 'on')
}

export function isBytes(body: object): body is ArrayBufferView | ArrayBufferLike {
  return ArrayBuffer.isView(body) || types.isAnyArrayBuffer(body)
}

export function isBlob(body: object): body is Blob {
  return has(body, 'arrayBuffer') && has(body, 'stream') && typeof (body as Blob).size === 'number'
}

export function isWebResponse(body: object): body is WebResponse {
  return (
    has(body, 'arrayBuffer') &&
    typeof (body as WebResponse).status === 'number' &&
    'headers' in body
  )
}

type Flow = ReadableStream | AsyncIterable<unknown> | Generator

/** A web stream, a generator, or an async iterable that does not say how it looks as JSON. */
export function isFlow(body: object): body is Flow {
  if (has(body, 'getReader') || types.isGeneratorObject(body)) return true
  return has(body, Symbol.asyncIterator) && !has(body, 'toJSON')
}

export function bufferOf(bytes: ArrayBufferView | ArrayBufferLike): Buffer {
  return ArrayBuffer.isView(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : Buffer.from(bytes)
}

export function bytesOrTextOf(chunk: unknown): string | Buffer {
  if (typeof chunk === 'string') return chunk
  if (typeof chunk === 'object' && chunk !== null && isBytes(chunk)) return bufferOf(chunk)
  const advice = 'Turn each item into text first, as with JSON.stringify().'
  throw new MyelinError(
    'E_RESPONSE',
    `a streamed body must give text or bytes, but gave ${typeof chunk}. ${advice}`,
  )
}

/**
 * A Node stream that cancels its source as soon as it is destroyed. `Readable.from()` would wait
 * for the next chunk, which an idle source never gives.
 */
export function streamOf(source: Flow): Readable {
  const { next, cancel } = 'getReader' in source ? readerOf(source) : iteratorOf(source)
  // Text that was cut by its length may end in half an emoji, which has no bytes by itself.
  let halfCharacter = ''
  return new Readable({
    async read() {
      try {
        const { done, value } = await next()
        if (typeof value === 'string' && !done) {
          const text = halfCharacter + value
          halfCharacter = isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.slice(-1) : ''
          return void this.push(text.slice(0, text.length - halfCharacter.length))
        }
        if (halfCharacter) this.push(halfCharacter)
        halfCharacter = ''
        this.push(done ? null : bytesOrTextOf(value))
      } catch (error) {
        this.destroy((error as Error) || new Error('The source of a body failed without a reason.'))
      }
    },
    destroy(error, done) {
      // A source that has failed gives that failure again.
      if (!this.readableEnded) cancel().catch(() => {})
      done(error)
    },
  })
}

function isHighSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdbff
}

function readerOf(stream: ReadableStream) {
  const reader = stream.getReader()
  return { next: () => reader.read(), cancel: () => reader.cancel() }
}

function iteratorOf(iterable: AsyncIterable<unknown> | Generator) {
  const iterator = Symbol.asyncIterator in iterable ? iterable[Symbol.asyncIterator]() : iterable
  return {
    next: () => iterator.next(),
    cancel: async () => void (await iterator.return?.(undefined)),
  }
}
