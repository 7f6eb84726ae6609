import type Koa from 'koa'
import { MyelinError } from '../../../kernel/index.js'
import type { WebResponse } from './web-bodies.js'

/** These describe another connection. Node writes its own. */
const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
]
const ALWAYS_DECODED = /^((x-)?gzip|(x-)?deflate|br)(\s*,\s*((x-)?gzip|deflate|br))*$/i
const SIGNATURES = new Map([
  ['gzip', Buffer.from([0x1f, 0x8b])],
  ['zstd', Buffer.from([0x28, 0xb5, 0x2f, 0xfd])],
])

/** Gives a response the status and headers of a web Response. */
export function copyHead(response: Koa.Response, source: WebResponse): void {
  if (source.bodyUsed) {
    throw new MyelinError(
      'E_RESPONSE',
      'the body of the Response has been read. Return a new one, or read a clone().',
    )
  }
  if (source.status < 200)
    throw new MyelinError('E_RESPONSE', `a Response of status ${source.status} cannot be sent.`)
  response.status = source.status
  if (source.statusText) response.message = source.statusText
  const { headers } = source
  const named =
    headers
      .get('connection')
      ?.toLowerCase()
      .split(/\s*,\s*/) ?? []
  for (const [name, value] of headers) {
    if (name === 'vary') response.vary(value)
    else if (name !== 'set-cookie' && !HOP_BY_HOP.includes(name) && !named.includes(name))
      response.set(name, value)
  }
  const cookies =
    headers.getSetCookie?.() ?? headers.raw?.()['set-cookie'] ?? headers.get('set-cookie') ?? []
  if (cookies.length) response.append('Set-Cookie', cookies)
  // fetch() decodes a body, and leaves the headers that described it as it was.
  if (source.url && ALWAYS_DECODED.test(headers.get('content-encoding') ?? ''))
    dropEncoding(response)
}

/**
 * `new Response(fetched.body, fetched)` has a decoded body under the old headers, and only some
 * versions of fetch() decode zstd. The first bytes tell.
 */
export function checkEncoding(response: Koa.Response, coding: string, firstChunk: unknown): void {
  const signature = SIGNATURES.get(coding.toLowerCase())
  if (!signature || !ArrayBuffer.isView(firstChunk)) return
  const start = new Uint8Array(firstChunk.buffer, firstChunk.byteOffset, firstChunk.byteLength)
  if (start.subarray(0, signature.length).some((byte, index) => byte !== signature[index]))
    dropEncoding(response)
}

function dropEncoding(response: Koa.Response): void {
  response.remove('Content-Encoding')
  response.remove('Content-Length')
}
