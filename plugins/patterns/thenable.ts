export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function'
}

/**
 * `true` for a promise, `false` for any other type, and both for a union of the two. `any` counts
 * as no promise.
 */
export type IsAsync<T> = 0 extends 1 & T
  ? false
  : [T] extends [never]
    ? false
    : T extends PromiseLike<unknown>
      ? true
      : false

/** `T`, in a promise if `Async` is true. */
export type PromisedIf<Async extends boolean, T> = Async extends true ? Promise<T> : T
