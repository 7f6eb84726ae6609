import { QueryUsageError } from '../../errors/query-usage-error.js'
import { shown } from '../../query/grammar.js'
import { Condition } from './condition.js'
import { QueryBase } from './query-base.js'

/** Lets a user's function narrow a query, and gives its result. `what` names it in errors. */
export function callNow(narrow: unknown, query: QueryBase, what: string): unknown {
  if (typeof narrow !== 'function')
    throw new QueryUsageError(`${what} is a function, not ${shown(narrow)}.`)
  const result = narrow(query)
  if (typeof result?.then === 'function') {
    throw new QueryUsageError(
      `${what} cannot be async: what it adds later would be lost. Await values first.`,
    )
  }
  return result
}

/** Also refuses a scope that returns its conditions, as it would hide no row. */
export function callScope(scope: unknown, query: QueryBase, what: string): void {
  const result = callNow(scope, query, what)
  if (typeof result === 'function') {
    throw new QueryUsageError(
      `${what} returned a function. Call it with its arguments, as in scoped(Post.top(10)).`,
    )
  }
  if (result !== query && (result instanceof QueryBase || result instanceof Condition)) {
    throw new QueryUsageError(
      `${what} returned a query or a condition of its own, which would be lost. Call where() on its argument.`,
    )
  }
}
