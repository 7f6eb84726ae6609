import type { Context, Middleware } from 'koa'
import { ScopeKey } from '../../kernel/index.js'
import { type ErrorHandler, type ErrorPage, scopeOf } from '../http/index.js'
import { loadFailedForm } from './forms/failed-form.js'
import { returnToForm } from './forms/return-to-form.js'
import { Sessions } from './sessions.js'
import { Visit } from './visit.js'

/** The error that a route threw, if it was no failed form. */
const PASSED_ON = new ScopeKey<unknown>()

/**
 * The first filter of every route. As middleware it would also read the store for static files and
 * probes.
 */
export const routeFilter: Middleware = (ctx, next) => {
  const proceed =
    ctx.method === 'GET' ? next : () => next().catch((error) => returnOrPassOn(ctx, error))
  return ctx.req.headers.cookie ? load(ctx).then(proceed) : proceed()
}

function returnOrPassOn(ctx: Context, error: unknown): Promise<void> {
  return returnToForm(ctx, error).catch((thrown) => {
    if (thrown === error) PASSED_ON.set(scopeOf(ctx), error)
    throw thrown
  })
}

/** For a route's error that became a 422 only once nothing had caught it, as a unique violation does. */
export const lateFormErrors: ErrorHandler = {
  handle(error, ctx, next) {
    const { cause } = Object(error)
    const isTranslated = cause !== undefined && cause === PASSED_ON.get(scopeOf(ctx))
    return isTranslated ? returnToForm(ctx, error).catch(next) : next(error)
  },
}

/**
 * Renders nothing. It loads the session for the error page that follows, which no route may have
 * led to.
 */
export const errorPageLoader: ErrorPage = {
  async render(_, ctx) {
    await loadSession(ctx)
    return undefined
  },
}

async function load(ctx: Context): Promise<void> {
  await loadSession(ctx)
  await loadFailedForm(ctx)
}

function loadSession(ctx: Context): Promise<void> | undefined {
  return Sessions.of(ctx).cookie.isSent(ctx) ? Visit.of(ctx).load() : undefined
}
