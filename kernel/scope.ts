import { AsyncLocalStorage } from 'node:async_hooks'
import type { Application } from './application.js'
import { throwAll } from './errors.js'

/** A scope, or none, with the values that `ScopeKey.run()` has put over it. */
class Overlay {
  constructor(
    readonly scope: Scope | undefined,
    readonly values: Map<symbol, unknown>,
  ) {}
}

/** Values are properties of their scope, under each key's symbol. A Map would slow every request. */
type Slots<T> = Scope & Record<symbol, T | undefined>

// Keep object literals out of it. V8 may decide to allocate a literal's objects in the old
// generation, where they keep whole requests alive, and the server then runs at half its speed.
const storage = new AsyncLocalStorage<Scope | Overlay>()
/** An enabled storage slows every promise in the process, so it is disabled when these are gone. */
const storageUsers = new Set<object>()

export function retainStorage(user: object): void {
  storageUsers.add(user)
}

export function releaseStorage(user: object): void {
  storageUsers.delete(user)
  if (storageUsers.size === 0) storage.disable()
}

/** One request, job or command. It holds all the state that belongs to that piece of work. */
export class Scope {
  #deferred: (() => unknown)[] | undefined
  #hasEnded = false

  constructor(
    readonly app: Application,
    /** Myelin's own are `request`, `job` and `command`. */
    readonly kind: string,
  ) {}

  /** The scope that the calling code runs in, however deep the call. */
  static get current(): Scope | undefined {
    const store = storage.getStore()
    return store instanceof Overlay ? store.scope : store
  }

  get hasEnded(): boolean {
    return this.#hasEnded
  }

  /** Runs `work` in this scope. It inherits nothing from its caller's, not even a transaction. */
  enter<Result, Args extends unknown[]>(work: (...args: Args) => Result, ...args: Args): Result {
    return storage.run(this, work, ...args)
  }

  /** Runs `task` when the scope ends, latest first. If the scope has ended, it runs at once. */
  defer(task: () => unknown): void {
    if (this.#hasEnded) task()
    else (this.#deferred ??= []).push(task)
  }

  /** Runs every deferred task, even if some fail. It gives a promise only if there are any. */
  end(): Promise<void> | undefined {
    const tasks = this.#deferred
    this.#hasEnded = true
    this.#deferred = undefined
    return tasks && this.enter(runAll, tasks.reverse())
  }
}

async function runAll(tasks: (() => unknown)[]): Promise<void> {
  const errors: unknown[] = []
  for (const task of tasks) {
    try {
      await task()
    } catch (error) {
      errors.push(error)
    }
  }
  throwAll(errors)
}

/** Names one value of type `T` in each scope. */
export class ScopeKey<T> {
  readonly #slot = Symbol('scope key')

  /** The value of the innermost `run()`, or else that of the current scope. */
  get current(): T | undefined {
    const store = storage.getStore()
    if (!(store instanceof Overlay)) return store && this.get(store)
    if (store.values.has(this.#slot)) return store.values.get(this.#slot) as T
    return store.scope && this.get(store.scope)
  }

  /** The scope's value, if it has one yet. */
  get(scope: Scope): T | undefined {
    return (scope as Slots<T>)[this.#slot]
  }

  /** Gives `value` back, for `key.get(scope) ?? key.set(scope, make())`. */
  set(scope: Scope, value: T): T {
    return ((scope as Slots<T>)[this.#slot] = value)
  }

  /** Makes `value` the current one for `work` and all that it starts. It needs no scope. */
  run<Result>(value: T, work: () => Result): Result {
    const outer = storage.getStore()
    const scope = Scope.current
    if (!scope) retainStorage(this)
    const values = new Map(outer instanceof Overlay ? outer.values : undefined)
    return storage.run(new Overlay(scope, values.set(this.#slot, value)), work)
  }

  /** Call it when a key that has used `run()` outside any scope is no longer needed. */
  release(): void {
    releaseStorage(this)
  }
}
