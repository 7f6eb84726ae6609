import { AsyncLocalStorage } from 'node:async_hooks'

/** Puts a request id on every line that is logged while a piece of work runs, however deep the call. */
export class LogContext {
  readonly #storage = new AsyncLocalStorage<{ readonly requestId: string }>()

  /** `source.requestId` is read only when a line is logged, so it can be a getter that makes the id late. */
  run<S extends { readonly requestId: string }, R>(source: S, work: (source: S) => R): R {
    return this.#storage.run(source, work, source)
  }

  /** What the innermost `run()` was given. */
  get source(): { readonly requestId: string } | undefined {
    return this.#storage.getStore()
  }

  get requestId(): string | undefined {
    return this.#storage.getStore()?.requestId
  }

  /** @internal Until it is disabled, a storage taxes every promise in the process. */
  close(): void {
    this.#storage.disable()
  }
}
