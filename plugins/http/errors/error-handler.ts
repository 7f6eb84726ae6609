import type { Context } from 'koa'
import { token } from '../../../kernel/index.js'

/**
 * Extension point: gets an error that no middleware caught. It answers the request, or calls `next`
 * with that error or another in its place.
 */
export interface ErrorHandler {
  handle(error: unknown, ctx: Context, next: (error: unknown) => Promise<void>): unknown
}
export const ErrorHandler = token<ErrorHandler>('ErrorHandler')

/** Gives the error that is left to respond to, or nothing if a handler has answered. */
export async function runErrorHandlers(
  handlers: readonly ErrorHandler[],
  error: unknown,
  ctx: Context,
): Promise<{ error: unknown } | undefined> {
  let left: { error: unknown } | undefined
  const pass = async (error: unknown, at: number): Promise<void> => {
    if (at === handlers.length) left = { error }
    else await handlers[at].handle(error, ctx, (next) => pass(next, at + 1))
  }
  return pass(error, 0).then(
    () => left,
    (thrown) => ({ error: thrown }),
  )
}
