import { AsyncLocalStorage } from 'node:async_hooks'
import type { Application } from './application.js'
import { throwAll } from './errors.js'

/** What the calling code runs in: a scope, and the values that `ScopeKey.run()` has put over it. */
interface Ambient {
  scope: Scope | undefined
  overrides: Map<ScopeKey<unknown>, unknown> | undefined
}

const storage = new AsyncLocalStorage<Ambient>()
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
  /** @internal */
  readonly values = new Map<ScopeKey<unknown>, unknown>()
  readonly #ambient: Ambient = { scope: this, overrides: undefined }
  #deferred: (() => unknown)[] | undefined
  #hasEnded = false

  constructor(
    readonly app: Application,
    /** Myelin's own are `request`, `job` and `command`. */
    readonly kind: string,
  ) {}

  /** The scope that the calling code runs in, however deep the call. */
  static get current(): Scope | undefined {
    return storage.getStore()?.scope
  }

  get hasEnded(): boolean {
    return this.#hasEnded
  }

  /** Runs `work` in this scope. It inherits nothing from its caller's, not even a transaction. */
  enter<Result, Args extends unknown[]>(work: (...args: Args) => Result, ...args: Args): Result {
    return storage.run(this.#ambient, work, ...args)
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
  /** The value of the innermost `run()`, or else that of the current scope. */
  get current(): T | undefined {
    const ambient = storage.getStore()
    if (ambient?.overrides?.has(this)) return ambient.overrides.get(this) as T
    return ambient?.scope?.values.get(this) as T | undefined
  }

  /** The scope's value, if it has one yet. */
  get(scope: Scope): T | undefined {
    return scope.values.get(this) as T | undefined
  }

  /** Gives `value` back, for `key.get(scope) ?? key.set(scope, make())`. */
  set(scope: Scope, value: T): T {
    scope.values.set(this, value)
    return value
  }

  /** Makes `value` the current one for `work` and all that it starts. It needs no scope. */
  run<Result>(value: T, work: () => Result): Result {
    const outer = storage.getStore()
    if (!outer?.scope) retainStorage(this)
    const overrides = new Map(outer?.overrides).set(this, value)
    return storage.run({ scope: outer?.scope, overrides }, work)
  }

  /** Call it when a key that has used `run()` outside any scope is no longer needed. */
  release(): void {
    releaseStorage(this)
  }
}
