import { MyelinError, Scope, ScopeKey } from '../../../../kernel/index.js'
import { enterDatabase, isDatabaseOf, releaseEntered } from '../applications.js'
import { Causality } from './causality.js'
import { Context, ScopeState } from './context.js'
import type { Database } from '../database.js'
import { type Frame, runAfterCommit } from './frame.js'
import type { Observer } from '../pool.js'

/** Ends the contexts that a scope has on its application's databases. */
const END_CONTEXT = new ScopeKey<() => Promise<void> | undefined>()

/** Rolls back what `scope` has left open, without waiting for the scope to end. */
export function endDatabaseScope(scope: Scope): Promise<void> | undefined {
  return END_CONTEXT.get(scope)?.()
}

/** Keeps the contexts of one database on the kernel's scope, and begins and ends them. */
export class Contexts {
  readonly #key = new ScopeKey<Context>()
  readonly #causality = new Causality<Frame | undefined>(() => this.#key.current)

  constructor(
    private readonly db: Database,
    private readonly warn: Observer['warn'],
  ) {}

  /** The calling code's. A scope of the database's application gets one on first use. */
  get current(): Context | undefined {
    const context = this.#key.current
    if (context) return context
    const scope = Scope.current
    return scope && isDatabaseOf(scope.app, this.db) ? this.#openIn(scope) : undefined
  }

  /** The transaction or savepoint that the calling code was started in. */
  get transaction(): Frame | undefined {
    const frame = this.current?.frame
    return frame?.depth ? frame : undefined
  }

  /** The scope's, which a rollback of the present transaction will empty. */
  get identityMap(): Map<string, object> | undefined {
    const scope = this.current?.scope
    if (!scope || scope.hasEnded) return undefined
    scope.identityMap ??= new Map()
    this.transaction?.identityMaps.add(scope.identityMap)
    return scope.identityMap
  }

  /**
   * The callback gets a scope of its own, since that of the transaction may have ended. Its error is
   * logged, because the caller is already throwing the one that caused the rollback.
   */
  afterRollback(callback: () => unknown): void {
    if (typeof callback !== 'function')
      throw new MyelinError('E_TRANSACTION', 'afterRollback() takes a function.')
    const frame = this.transaction
    frame?.checkOpen()
    frame?.afterRollback.push(async () => {
      try {
        await this.#inNestedScope(frame.session, callback)
      } catch (error) {
        this.warn('An afterRollback callback failed', error)
      }
    })
  }

  /** Runs `work` in `frame`, which is then committed, or rolled back if `work` throws. */
  async inFrame<T>(frame: Frame, state: ScopeState | undefined, work: () => T | Promise<T>) {
    const context = new Context(state, frame, this.#causality)
    let result: T
    try {
      result = await this.#run(context, work)
    } catch (error) {
      await context.end()
      await frame.rollBack()
      throw error
    }
    const leftOpen = context.end()
    if (leftOpen) {
      await leftOpen
      await frame.rollBack()
      throw new MyelinError(
        'E_TRANSACTION',
        'a beginTransaction() inside this transaction was left open. All is undone.',
      )
    }
    const callbacks = await frame.commit()
    if (callbacks.length) await enterDatabase(this.db, () => runAfterCommit(callbacks))
    return result
  }

  /** Runs `work` in a new scope that joins the caller's transaction. */
  inNestedScope<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#inNestedScope(this.current?.frame, work)
  }

  async #inNestedScope<T>(frame: Frame | undefined, work: () => T | Promise<T>): Promise<T> {
    const outer = this.current
    const state = new ScopeState()
    state.hasWritten = outer?.scope?.hasWritten ?? false
    try {
      return await this.#inScope(state, frame?.isOpen ? frame : undefined, work)
    } finally {
      if (outer?.scope && state.hasWritten) {
        outer.scope.hasWritten = true
        outer.scope.identityMap?.clear()
      }
    }
  }

  inSeparateScope<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#inScope(new ScopeState(), undefined, work)
  }

  /** Until it is released, an AsyncLocalStorage slows every promise in the process. */
  close(): void {
    this.#key.release()
    releaseEntered()
    this.#causality.close()
  }

  #run<T>(context: Context, work: () => T): T {
    return enterDatabase(this.db, () => this.#key.run(context, work))
  }

  #openIn(scope: Scope): Context {
    const state = new ScopeState()
    const context = this.#key.set(scope, new Context(state, undefined, this.#causality))
    let ending: Promise<void> | undefined
    const end = () => (state.hasEnded ? ending : (ending = this.#end(state, context)))
    scope.defer(end)
    const endOthers = END_CONTEXT.get(scope)
    END_CONTEXT.set(
      scope,
      endOthers ? async () => void (await Promise.all([endOthers(), end()])) : end,
    )
    return context
  }

  async #inScope<T>(state: ScopeState, frame: Frame | undefined, work: () => T | Promise<T>) {
    const context = new Context(state, frame, this.#causality)
    try {
      return await this.#run(context, work)
    } finally {
      const ending = this.#end(state, context)
      if (ending) await ending
    }
  }

  #end(state: ScopeState, context: Context): Promise<void> | undefined {
    state.hasEnded = true
    state.identityMap = undefined
    const warning = 'A transaction was left open at the end of its scope, and was rolled back'
    return context.end()?.then(() => this.warn(warning))
  }
}
