import { Readable } from 'node:stream'
import type Koa from 'koa'

/**
 * Koa listens to a stream only once the last middleware has returned. A failure before then, such as a missing file,
 * would end the process. The stream keeps its error, which is reported when the body is sent.
 */
export function holdStreamErrors(koa: Koa): void {
  const { get, set } = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(koa.response), 'body')!
  Object.defineProperty(koa.response, 'body', {
    configurable: true,
    get,
    set(body: unknown) {
      if (body instanceof Readable) body.on('error', () => {})
      set!.call(this, body)
    },
  })
}

/** Finds what is wrong with a body, such as a circular object, while an error page can still be sent instead. */
export function settleBody(ctx: Koa.Context): void {
  const { body } = ctx
  if (typeof body !== 'object' || body === null || Buffer.isBuffer(body)) return
  if (body instanceof Readable && body.errored) throw body.errored
  if ('pipe' in body && typeof body.pipe === 'function') return
  if (body instanceof Blob || body instanceof ReadableStream || body instanceof Response) return
  ctx.body = JSON.stringify(body)
}
