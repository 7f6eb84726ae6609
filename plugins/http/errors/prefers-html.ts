import type { Context } from 'koa'

/**
 * Browsers send under 200 characters. Ranking thousands of types would cost more than the rest of a
 * request.
 */
const MAX_NEGOTIATED_LENGTH = 1024

/**
 * Whether the client would rather have a page than JSON, as a browser would. One that accepts
 * anything gets JSON.
 */
export function prefersHtml(ctx: Context): boolean {
  const accept = ctx.get('Accept')
  if (accept.length > MAX_NEGOTIATED_LENGTH) return accept.includes('text/html')
  return ctx.accepts('application/problem+json', 'json', 'html') === 'html'
}
