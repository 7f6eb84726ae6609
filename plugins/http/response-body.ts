import type { ServerResponse } from 'node:http'
import type { Readable } from 'node:stream'
import type Koa from 'koa'

const JSON_TYPE = 'application/json; charset=utf-8'
/** Streams of packages such as readable-stream 3 do not keep their error. */
const streamErrors = new WeakMap<Readable, Error>()

/** Koa's response, with the two fields behind its `body` and `status`. */
type Response = Koa.Response & { _body: unknown; _explicitStatus?: boolean }

/**
 * Puts a setter before Koa's `body`. Koa's own tries every kind of body in turn and looks its type up by name, which is
 * most of what it adds to a small request. This one leaves the same state for text and data, and passes on the rest.
 */
export function defineBody(koa: Koa): void {
  const { get, set } = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(koa.response), 'body')!
  Object.defineProperty(koa.response, 'body', {
    configurable: true,
    get,
    set(this: Response, body: unknown) {
      if (this._body === undefined && !this.res.headersSent && setHeadersFor(this.res, body)) {
        this._body = body
        if (this._explicitStatus) return
        this._explicitStatus = true
        this.res.statusCode = 200
        this.res.statusMessage = 'OK'
        return
      }
      // Koa listens to a stream only once the last middleware has returned. A failure before then, such as a missing
      // file, would end the process. The error is reported when the body is sent.
      if (isStream(body)) body.on('error', (error) => streamErrors.set(body, error))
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
  if (!isData(body) || res.hasHeader('content-type') || res.hasHeader('content-length')) return false
  res.setHeader('Content-Type', JSON_TYPE)
  return true
}

function setLength(res: ServerResponse, text: string): void {
  if (!res.hasHeader('transfer-encoding')) res.setHeader('Content-Length', Buffer.byteLength(text))
}

/** Like Koa, it takes streams that do not descend from Node's. */
function isStream(body: unknown): body is Readable {
  if (typeof body !== 'object' || body === null) return false
  return typeof (body as Readable).pipe === 'function' && typeof (body as Readable).on === 'function'
}

/** Whether it is sent as JSON. It asks for tags, since the first mention of the global Response loads all of fetch. */
function isData(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false
  const { pipe, [Symbol.toStringTag]: tag } = body as { pipe?: unknown; [Symbol.toStringTag]?: string }
  if (typeof pipe === 'function') return false
  if (tag === undefined) return true
  return !(Buffer.isBuffer(body) || body instanceof Blob || body instanceof ReadableStream || body instanceof Response)
}

/** Finds what is wrong with a body, such as a circular object, while an error page can still be sent instead. */
export function settleBody({ response, res }: Koa.Context): void {
  const { body } = response
  const failure = isStream(body) && (body.errored ?? streamErrors.get(body))
  if (failure) throw failure
  if (!isData(body)) return
  const json = JSON.stringify(body)
  if (json === undefined || res.headersSent || !res.hasHeader('content-type')) response.body = json
  else setLength(res, ((response as Response)._body = json))
}

/** Sends the answer. Koa does so for all but text, since it also watches the socket, which text has no need of. */
export function sendResponse(ctx: Koa.Context): void {
  const { response, res, req } = ctx
  const { statusCode } = res
  const hasContent = req.method !== 'HEAD' && statusCode !== 204 && statusCode !== 205 && statusCode !== 304
  if (typeof response.body === 'string' && hasContent && ctx.respond !== false && response.writable) {
    res.end(response.body)
    return
  }
  // Koa's sending can be reached only through a whole request, which begins by setting the status to 404.
  const koa = ctx.app as Koa & { handleRequest(ctx: Koa.Context, middleware: () => Promise<unknown>): unknown }
  koa.handleRequest(ctx, async () => (res.statusCode = statusCode))
}
