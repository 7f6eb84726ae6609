import type { Context, Middleware } from 'koa'
import type { ErrorPage } from '../http/index.js'
import { loadFailedForm } from './forms/failed-form.js'
import { returnToForm } from './forms/return-to-form.js'
import { Sessions } from './sessions.js'
import { Visit } from './visit.js'

/**
 * The first filter of every route. As middleware it would also read the store for static files and
 * probes.
 */
export const routeFilter: Middleware = (ctx, next) => {
  const proceed =
    ctx.method === 'GET' ? next : () => next().catch((error) => returnToForm(ctx, error))
  return ctx.req.headers.cookie ? load(ctx).then(proceed) : proceed()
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
