import type { Context } from 'koa'
import { Scope, ScopeKey } from '../../../kernel/index.js'
import { LogContext } from '../../logging/index.js'
import { contextOf, scopeOf } from '../request-scope.js'

const MUST_FINISH = new ScopeKey<true>()

/** The request that the calling code runs for. Work in a `LogContext.run()` is not part of one. */
export function currentRequest(): Context | undefined {
  const scope = Scope.current
  const ctx = scope && contextOf(scope)
  return ctx && scope.app.container.get(LogContext).source === ctx ? ctx : undefined
}

/**
 * From now on, no waiting line refuses the current request, or drops it when its client leaves.
 * Call it before an effect that must not be left half done. Outside a request it does nothing.
 */
export function mustFinish(): void {
  const scope = Scope.current
  if (scope) MUST_FINISH.set(scope, true)
}

export function protect(ctx: Context): void {
  MUST_FINISH.set(scopeOf(ctx), true)
}

/** Whether the request's work may still be refused or dropped. */
export function isInterruptible(ctx: Context): boolean {
  return !MUST_FINISH.get(scopeOf(ctx)) && !ctx.res.headersSent
}
