// Koa has no public way to tell whether a status was set, to store a body without its slow setter,
// or to send a response by itself. So this file, and no other, touches its private members.
import type Koa from 'koa'

type Response = Koa.Response & { _body?: unknown; _explicitStatus?: boolean }
type Application = Koa & {
  handleRequest(ctx: Koa.Context, middleware: () => Promise<unknown>): unknown
}

/** Whether anything has set the status. Until then it is 404, which is only Koa's default. */
export function isStatusSet(response: Koa.Response): boolean {
  return (response as Response)._explicitStatus === true
}

export function markStatusSet(response: Koa.Response): void {
  ;(response as Response)._explicitStatus = true
}

/** Replaces the body, and changes neither the status nor any header. */
export function storeBody(response: Koa.Response, body: unknown): void {
  ;(response as Response)._body = body
}

/**
 * Koa's sending can be reached only through a whole request, which first sets the status to 404.
 */
export function sendThroughKoa(ctx: Koa.Context): undefined {
  const { res } = ctx
  const { statusCode } = res
  ;(ctx.app as Application).handleRequest(ctx, async () => (res.statusCode = statusCode))
}
