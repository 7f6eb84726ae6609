import { inspect } from 'node:util'
import { MyelinError } from '../../kernel/index.js'
import { type IsAsync, type PromisedIf, isThenable } from './thenable.js'

/** A value or an error. `isOk()`, `isErr()` and `ok` tell the compiler which. */
export type Result<T, E = Error> = Ok<T> | Err<E>

type AnyResult = Result<unknown, unknown>
type ValueOf<R> = R extends Ok<infer T> ? T : never
type ErrorOf<R> = R extends Err<infer E> ? E : never

// The methods are declared once, with a `this` parameter: the compiler cannot call a union of
// generic methods.
abstract class ResultMethods {
  isOk<T, E>(this: Result<T, E>): this is Ok<T> {
    return this.ok
  }

  isErr<T, E>(this: Result<T, E>): this is Err<E> {
    return !this.ok
  }

  /**
   * Gives the value, or throws the error. An error that is no `Error` is thrown as the `cause` of
   * one.
   */
  unwrap<T = never>(this: Result<T, unknown>): T {
    if (this.ok) return this.value
    throw toError(this.error, 'unwrap() met an Err of')
  }

  unwrapOr<T = never, U = T>(this: Result<T, unknown>, fallback: U): T | U {
    return this.ok ? this.value : fallback
  }

  unwrapErr<E = never>(this: Result<unknown, E>): E {
    if (!this.ok) return this.error
    throw new MyelinError('E_RESULT', 'unwrapErr() met an Ok. Check isErr() first.')
  }

  map<U, T = never, E = never>(this: Result<T, E>, change: (value: T) => U): Result<U, E> {
    return this.ok ? Ok.of(change(this.value)) : this
  }

  mapErr<F, T = never, E = never>(this: Result<T, E>, change: (error: E) => F): Result<T, F> {
    return this.ok ? this : Err.of(change(this.error))
  }

  /** Goes on to a step that may fail too. */
  andThen<R extends AnyResult, T = never, E = never>(
    this: Result<T, E>,
    next: (value: T) => R,
  ): Result<ValueOf<R>, E | ErrorOf<R>>
  andThen(this: AnyResult, next: (value: unknown) => AnyResult): AnyResult {
    return this.ok ? checked(next(this.value), 'the callback of andThen() gave') : this
  }

  /** Tries another way after an error. */
  orElse<R extends AnyResult, T = never, E = never>(
    this: Result<T, E>,
    recover: (error: E) => R,
  ): Result<T | ValueOf<R>, ErrorOf<R>>
  orElse(this: AnyResult, recover: (error: unknown) => AnyResult): AnyResult {
    return this.ok ? this : checked(recover(this.error), 'the callback of orElse() gave')
  }

  /** Shows the value to `effect`, and gives this same result. */
  tap<T = never, E = never>(this: Result<T, E>, effect: (value: T) => unknown): Result<T, E> {
    if (this.ok) effect(this.value)
    return this
  }

  /** `[true, value]` or `[false, error]`. */
  toArray<T = never, E = never>(this: Result<T, E>): [ok: true, value: T] | [ok: false, error: E] {
    return this.ok ? [true, this.value] : [false, this.error]
  }
}

export class Ok<T> extends ResultMethods {
  readonly ok = true

  private constructor(readonly value: T) {
    super()
  }

  static of(): Ok<void>
  static of<T>(value: T): Ok<T>
  static of(value?: unknown): Ok<unknown> {
    return new Ok(value)
  }
}

export class Err<E = Error> extends ResultMethods {
  readonly ok = false

  private constructor(readonly error: E) {
    super()
  }

  static of<E>(error: E): Err<E> {
    return new Err(error)
  }
}

/**
 * Runs `operation`, and gives what it throws or rejects with as an `Err`. An async one gives a
 * promise.
 */
function attempt<T>(operation: () => T): PromisedIf<IsAsync<T>, Result<Awaited<T>>>
function attempt(operation: () => unknown): AnyResult | Promise<AnyResult> {
  const failed = (thrown: unknown) => Err.of(toError(thrown, 'an operation threw'))
  try {
    const value = operation()
    return isThenable(value) ? Promise.resolve(value).then(Ok.of, failed) : Ok.of(value)
  } catch (thrown) {
    return failed(thrown)
  }
}

/** All the values in order, or the first error. */
function all<const R extends readonly AnyResult[]>(
  results: R,
): Result<{ -readonly [K in keyof R]: ValueOf<R[K]> }, ErrorOf<R[number]>>
function all(results: readonly AnyResult[]): AnyResult {
  const values: unknown[] = []
  for (const [index, item] of results.entries()) {
    const result = checked(item, `item ${index} of Result.all() is`)
    if (!result.ok) return result
    values.push(result.value)
  }
  return Ok.of(values)
}

export const Result = { try: attempt, all }

/** Like `Result.try`, but always async. */
export async function settle<T>(operation: () => T): Promise<Result<Awaited<T>>> {
  return attempt(operation) as Result<Awaited<T>> | Promise<Result<Awaited<T>>>
}

function checked(result: AnyResult, what: string): AnyResult {
  if (result instanceof ResultMethods) return result
  const fault = isThenable(result)
    ? 'a promise. Await it first.'
    : 'no Result. Use Ok.of() or Err.of().'
  throw new MyelinError('E_RESULT', `${what} ${fault}`)
}

/** JavaScript can throw anything, and callers are promised an `Error`. */
export function toError(thrown: unknown, what: string): Error {
  // instanceof alone misses the errors of another realm, such as Node's own under Jest.
  const tag = Object.prototype.toString.call(thrown)
  if (thrown instanceof Error || tag === '[object Error]' || tag === '[object DOMException]')
    return thrown as Error
  return new MyelinError('E_RESULT', `${what} ${inspect(thrown)}.`, { cause: thrown })
}
