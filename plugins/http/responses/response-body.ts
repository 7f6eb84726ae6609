import type { ServerResponse } from 'node:http'
import type { Readable } from 'node:stream'
import type Koa from 'koa'
import { ScopeKey } from '../../../kernel/index.js'
import { isStatusSet, markStatusSet, storeBody } from '../koa-internals.js'
import { scopeOf } from '../request-scope.js'
import {
  bufferOf,
  isBlob,
  isBytes,
  isFlow,
  isStream,
  isWebResponse,
  streamOf,
} from './web-bodies.js'
import type { WebResponse } from './web-bodies.js'
import { checkEncoding, copyHead } from './web-response.js'

const JSON_TYPE = 'application/json; charset=utf-8'
/**
 * Each stream that has been the body, with its error. Those of readable-stream 3 do not keep it.
 */
const BODY_STREAMS = new ScopeKey<Map<Readable, Error | undefined>>()

/**
 * Puts a setter before Koa's `body`. Koa's own tries every kind of body in turn and looks its type
 * up by name, which is most of what it adds to a small request. This one leaves the same state for
 * text and data. It turns the web's kinds of body into a Buffer or a Node stream, which all
 * middleware knows, and passes those on.
 */
export function defineBody(koa: Koa): void {
  const { get, set } = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(koa.response), 'body')!
  Object.defineProperty(koa.response, 'body', {
    configurable: true,
    get,
    set(this: Koa.Response, body: unknown) {
      if (get!.call(this) === undefined && !this.res.headersSent && setHeadersFor(this.res, body)) {
        storeBody(this, body)
        if (isStatusSet(this)) return
        markStatusSet(this)
        this.res.statusCode = 200
        this.res.statusMessage = 'OK'
        return
      }
      if (typeof body === 'object' && body !== null && setWebBody(this, body)) return
      if (isStream(body)) keepStream(this, body)
      set!.call(this, body)
    },
  })
}

/** Gives false for a body that is Koa's to deal with. */
function setHeadersFor(res: ServerResponse, body: unknown): boolean {
  if (typeof body === 'string') {
    if (!res.hasHeader('content-type')) return false
    setLength(res, body)
    return true
  }
  if (!isData(body) || res.hasHeader('content-type') || res.hasHeader('content-length'))
    return false
  res.setHeader('Content-Type', JSON_TYPE)
  return true
}

function setLength(res: ServerResponse, text: string): void {
  if (!res.hasHeader('transfer-encoding')) res.setHeader('Content-Length', Buffer.byteLength(text))
}

function setWebBody(response: Koa.Response, body: object): boolean {
  if (isStream(body) || Buffer.isBuffer(body)) return false
  if (isBytes(body)) response.body = bufferOf(body)
  else if (isWebResponse(body)) setWebResponse(response, body)
  else if (isFlow(body)) response.body = streamOf(body)
  else if (isBlob(body)) {
    if (body.type && !response.res.hasHeader('Content-Type')) response.type = body.type
    response.body = body.stream()
    response.length = body.size
  } else return false
  return true
}

function setWebResponse(response: Koa.Response, source: WebResponse): void {
  // Koa would take the Response's length for that of an earlier body, and remove it.
  if (response.body != null) response.remove('Content-Length')
  storeBody(response, undefined)
  copyHead(response, source)
  const hasType = response.res.hasHeader('Content-Type')
  const length = response.res.getHeader('Content-Length')
  response.body = source.body ?? Buffer.alloc(0)
  if (source.body == null && !hasType) response.remove('Content-Type')
  if (source.body == null && length && response.req.method === 'HEAD')
    response.length = Number(length)
  const coding = response.res.getHeader('Content-Encoding')
  const stream = response.body
  // Unlike once(), this does not start the flow.
  if (coding && isStream(stream)) {
    stream.prependOnceListener('data', (chunk) => checkEncoding(response, String(coding), chunk))
  }
}

/** A failure before the stream is sent, such as a missing file, would otherwise end the process. */
function keepStream(response: Koa.Response, stream: Readable): void {
  const scope = scopeOf(response.ctx)
  const streams = BODY_STREAMS.get(scope) ?? BODY_STREAMS.set(scope, new Map())
  if (streams.has(stream)) return
  streams.set(stream, undefined)
  stream.on('error', (error) => streams.set(stream, error))
}

/** Every stream that has been the body. */
export function streamsOf(response: Koa.Response): Readable[] {
  return [...(BODY_STREAMS.get(scopeOf(response.ctx))?.keys() ?? [])]
}

/** Whether it is sent as JSON. */
function isData(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false
  const { pipe, getReader, arrayBuffer, next, byteLength } = body as Record<string, unknown>
  const hasTellingMember = pipe || getReader || arrayBuffer || next || byteLength !== undefined
  if (!hasTellingMember && !(Symbol.asyncIterator in body)) return true
  return !(
    typeof pipe === 'function' ||
    isBytes(body) ||
    isWebResponse(body) ||
    isBlob(body) ||
    isFlow(body)
  )
}

/**
 * Finds what is wrong with a body, such as a circular object, while an error page can still be sent
 * instead.
 */
export function settleBody(ctx: Koa.Context): void {
  const { response, res } = ctx
  const { body } = response
  const failure = isStream(body) && (body.errored ?? BODY_STREAMS.get(scopeOf(ctx))?.get(body))
  if (failure) throw failure
  if (!isData(body)) return
  const json = JSON.stringify(body)
  if (json === undefined || res.headersSent || !res.hasHeader('content-type')) {
    response.body = json
    return
  }
  storeBody(response, json)
  setLength(res, json)
}
