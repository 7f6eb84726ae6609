import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import { HttpError } from '../../http/index.js'
import { ByteCollector } from '../body/byte-collector.js'
import { PartReader } from '../body/multipart/parts.js'
import { bodyKind } from '../body/body-kind.js'
import type { Request } from '../request.js'

export const OVERRIDABLE = ['PUT', 'PATCH', 'DELETE']

const PEEK_LIMIT = 64 * 1024

export function isForm(request: IncomingMessage): boolean {
  const kind = bodyKind(request)
  return kind === 'form' || kind === 'multipart'
}

/** The method that a POSTed form asks for. No filter has run yet, so nothing of an upload is written to disk. */
export async function requestedMethod(request: Request): Promise<string> {
  const { req } = request.ctx
  const canPeek = bodyKind(req) === 'multipart' && !req.readableDidRead
  const asked = canPeek ? await peekAtMethod(request.ctx) : methodField(await request.readBody())
  const method = String(asked || 'POST').toUpperCase()
  if (method === 'POST' || OVERRIDABLE.includes(method)) return method
  throw new HttpError(400, `_method must be one of ${OVERRIDABLE.join(', ')}.`)
}

/** Refuses a form whose `_method` did not choose the route, so that it never runs the POST action instead. */
export function assertMethodWasSeen(request: Request): void {
  if (request.ctx.method !== 'POST' || !isForm(request.ctx.req)) return
  if (OVERRIDABLE.includes(String(methodField(request.body)).toUpperCase())) {
    throw new HttpError(
      400,
      '_method must name a method of this path, and come before the files in the form.',
    )
  }
}

function methodField(body: unknown): string | undefined {
  const field = (body as { _method?: unknown } | undefined)?._method
  return field === undefined || typeof field === 'string' ? field : 'invalid'
}

/** Reads up to the first file, then puts the bytes back. */
function peekAtMethod({ req, res }: Context): Promise<string | undefined> {
  const scan = methodScanner(new PartReader(req.headers['content-type']!, 'utf-8'))
  // Node discards only a body that nobody began to read. The rest of this one would stall the connection.
  res.once('finish', () => req.resume())
  return new Promise((resolve) => {
    const peeked = new ByteCollector()
    const finish = (method?: string) => {
      req.off('readable', onReadable).off('close', finish).off('end', finish)
      resolve(method)
    }
    const onReadable = () => {
      const chunk = (req.read() as Buffer | null) ?? Buffer.alloc(0)
      const found = scan(chunk.subarray(0, PEEK_LIMIT - peeked.size))
      peeked.add(chunk)
      if (!found && !req.complete && peeked.size < PEEK_LIMIT) return
      req.unshift(peeked.take())
      finish(found?.method)
    }
    if (req.destroyed) finish()
    else req.on('readable', onReadable).on('close', finish).on('end', finish)
  })
}

/** Takes a body piece by piece, and gives a result once it has seen `_method` or a file. */
function methodScanner(reader: PartReader): (chunk: Buffer) => { method?: string } | undefined {
  let method: string | undefined
  return (chunk) => {
    try {
      for (const event of reader.write(chunk)) {
        if (event.kind === 'header') {
          if (event.header.filename) return {}
          if (event.header.name === '_method') method = ''
        } else if (method !== undefined) {
          if (event.kind === 'end') return { method }
          method += event.bytes.toString('latin1')
        }
      }
      return undefined
    } catch {
      // A damaged part is reported when the body is read, after the filters.
      return {}
    }
  }
}
