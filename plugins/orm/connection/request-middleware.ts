import type { Middleware } from 'koa'
import { scopeOf } from '../../http/index.js'
import { endDatabaseScope } from './contexts.js'
import { bindBodyListeners } from './request-listeners.js'

/** Rolls back what a request left open before its client gets the answer and acts on it. */
export const databaseMiddleware: Middleware = async (ctx, next) => {
  bindBodyListeners(ctx.req)
  try {
    await next()
  } finally {
    const ending = endDatabaseScope(scopeOf(ctx))
    if (ending) await ending
  }
}
