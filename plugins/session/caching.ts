import type { Context } from 'koa'

/**
 * Not `no-store`, under which some browsers forget what was typed into a form when the visitor goes
 * back to it.
 */
const PRIVATE = 'private, no-cache'

/** Keeps a response out of shared caches, whatever the action asked for. */
export function keepPrivate(ctx: Context): void {
  if (!/\b(no-store|private)\s*(,|$)/i.test(String(ctx.res.getHeader('Cache-Control'))))
    ctx.set('Cache-Control', PRIVATE)
}

/**
 * Whether the visitor will see the page. Browsers ask for icons and missing images unseen, and get
 * error pages.
 */
export function isSeen(ctx: Context): boolean {
  return (
    ctx.status < 400 &&
    ctx.method !== 'HEAD' &&
    !/^(image|script|style|font)$/.test(ctx.get('Sec-Fetch-Dest'))
  )
}
