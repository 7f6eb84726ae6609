import type { Context } from 'koa'

const MUST_FINISH = Symbol('must finish')
type Marked = Context & { [MUST_FINISH]?: true }

/** The servers of this process. Each can tell whether the calling code runs for a request of its own. */
export const servers = new Set<{ readonly currentContext: Context | undefined }>()

export function currentRequest(): Context | undefined {
  for (const server of servers) {
    const ctx = server.currentContext
    if (ctx) return ctx
  }
  return undefined
}

/**
 * Marks the current request as begun: from now on it is never refused by a waiting line, nor dropped from one when its
 * client leaves. Call it before an effect that must not be left half done. Outside a request it does nothing.
 */
export function mustFinish(): void {
  const ctx = currentRequest()
  if (ctx) protect(ctx)
}

export function protect(ctx: Context): void {
  ;(ctx as Marked)[MUST_FINISH] = true
}

/** Whether the request's work may still be refused or dropped. */
export function isInterruptible(ctx: Context): boolean {
  return !(ctx as Marked)[MUST_FINISH] && !ctx.res.headersSent
}
