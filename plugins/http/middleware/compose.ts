import type { Context, Middleware, Next } from 'koa'

const DONE = Promise.resolve()

/**
 * Joins Koa middleware into one, as koa-compose does. Each `next()` gives a promise, but the whole
 * gives one only if something in it had to wait: while request ids are tracked, every new promise
 * is costly.
 */
export function compose(
  stack: readonly Middleware[],
): (ctx: Context, next?: Next) => Promise<unknown> | undefined {
  return (ctx, last) => {
    let reached = -1
    const step = (index: number): Promise<unknown> => {
      if (index <= reached) return Promise.reject(new Error('next() called multiple times'))
      reached = index
      try {
        const result = index < stack.length ? stack[index](ctx, () => step(index + 1)) : last?.()
        return result === undefined || result === DONE ? DONE : Promise.resolve(result)
      } catch (error) {
        return Promise.reject(error)
      }
    }
    const outcome = step(0)
    return outcome === DONE ? undefined : outcome
  }
}
