import { AsyncLocalStorage, createHook, executionAsyncResource } from 'node:async_hooks'
import { promiseHooks } from 'node:v8'

// A transaction that is begun by hand has no callback to mark its work. After rollBack(), the code
// that goes on from there must reach the database, callers included, while a task that was started
// in the transaction and is still running must not. Both have the same AsyncLocalStorage store.
// What tells them apart is whether they have waited for the rollback. So each begin and end is a
// milestone, which code hands on to what it starts and to what awaits it.

interface Milestone<Value> {
  owner: object
  /** Of two milestones, the later has the higher number. */
  order: number
  value: Value
}

/** Tells which of an owner's milestones the calling code comes after. */
export class Causality<Value extends object | undefined> {
  readonly #latest = new AsyncLocalStorage<Milestone<Value>>()
  readonly #awaited = new WeakMap<object, object>()
  readonly #settledAfter = new WeakMap<object, Milestone<Value>>()
  readonly #resumption = createHook({ before: () => this.#resume() })
  readonly #followed = new Set<object>()
  /**
   * The values of the milestones that code may have awaited before the hooks were on, and so
   * without learning of them.
   */
  readonly #untraced = new WeakSet<object>()
  #stopHooks: (() => void) | undefined
  #milestones = 0

  /** `currentOwner` says whom the calling code works for. */
  constructor(private readonly currentOwner: () => object | undefined) {}

  /**
   * Until `unfollow()`, milestones pass through `await` too. That taxes every promise in the
   * process.
   */
  follow(owner: object): void {
    this.#followed.add(owner)
    if (this.#stopHooks) return
    const seen = new WeakSet<object>()
    const lastChild = new WeakMap<object, object>()
    // V8 also makes an async function's promise the parent of the wrapper for a plain value that
    // the function awaits. Unlike the promise of an await, that wrapper has a child.
    const isTraced = (promise: object) =>
      seen.has(promise) || (lastChild.has(promise) && !lastChild.has(lastChild.get(promise)!))
    this.#resumption.enable()
    this.#stopHooks = promiseHooks.createHook({
      init: (promise, awaited) => {
        seen.add(promise)
        if (!awaited) return
        lastChild.set(awaited, promise)
        this.#awaited.set(promise, awaited)
      },
      settled: (promise) => {
        const milestone = this.#latest.getStore()
        if (!milestone) return
        this.#settledAfter.set(promise, milestone)
        if (milestone.value && !isTraced(promise)) this.#untraced.add(milestone.value)
      },
    }) as () => void
  }

  unfollow(owner: object): void {
    if (this.#followed.delete(owner) && !this.#followed.size) this.#stop()
  }

  /** The calling code has passed a new milestone. */
  pass(owner: object, value: Value): void {
    this.#latest.enterWith({ owner, order: ++this.#milestones, value })
  }

  latest(owner: object): Value | undefined {
    const milestone = this.#latest.getStore()
    return milestone?.owner === owner ? milestone.value : undefined
  }

  /** Whether code may come after the milestone of `value` although `latest()` does not say so. */
  isUntraced(value: NonNullable<Value>): boolean {
    return this.#untraced.has(value)
  }

  close(): void {
    this.#followed.clear()
    this.#stop()
    this.#latest.disable()
  }

  #stop(): void {
    this.#resumption.disable()
    this.#stopHooks?.()
    this.#stopHooks = undefined
  }

  #resume(): void {
    const continuation = executionAsyncResource()
    const awaited = this.#awaited.get(continuation)
    if (!awaited) return
    this.#awaited.delete(continuation)
    const learnt = this.#settledAfter.get(awaited)
    if (!learnt || learnt.owner !== this.currentOwner()) return
    const known = this.#latest.getStore()
    if (known?.owner !== learnt.owner || known.order < learnt.order) this.#latest.enterWith(learnt)
  }
}
