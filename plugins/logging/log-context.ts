import { type Scope, ScopeKey, providedBy } from '../../kernel/index.js'

/**
 * Puts a request id on every line that is logged while a piece of work runs, however deep the call.
 */
@providedBy('logging')
export class LogContext {
  readonly #sources = new ScopeKey<{ readonly requestId: string }>()

  /**
   * `source.requestId` is read only when a line is logged, so it can be a getter that makes the id
   * late.
   */
  run<S extends { readonly requestId: string }, R>(source: S, work: (source: S) => R): R {
    return this.#sources.run(source, () => work(source))
  }

  /** The same for all the work of a scope. */
  attach(scope: Scope, source: { readonly requestId: string }): void {
    this.#sources.set(scope, source)
  }

  /** What the innermost `run()` was given, or else what is attached to the scope. */
  get source(): { readonly requestId: string } | undefined {
    return this.#sources.current
  }

  get requestId(): string | undefined {
    return this.source?.requestId
  }

  /** @internal */
  close(): void {
    this.#sources.release()
  }
}
