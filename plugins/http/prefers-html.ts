import type { Context } from 'koa'

/** Whether the client would rather have a page than JSON, as a browser would. One that accepts anything gets JSON. */
export function prefersHtml(ctx: Context): boolean {
  return ctx.accepts('application/problem+json', 'json', 'html') === 'html'
}
