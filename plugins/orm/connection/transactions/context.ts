import { MyelinError } from '../../../../kernel/index.js'
import type { Causality } from './causality.js'
import { Frame, type TransactionOptions } from './frame.js'
import type { Pool } from '../pool.js'

const SIDE_BY_SIDE = 'Await that task first, or run each task in db.separateScope(fn).'

/** What one request, job, command or `db.scope()` remembers about a database. */
export class ScopeState {
  hasWritten = false
  hasEnded = false
  identityMap: Map<string, object> | undefined
}

/**
 * What ambient work belongs to. The manual form of a transaction changes it in place, and the
 * callback form makes one.
 */
export class Context {
  #frame: Frame | undefined
  #beginning: Promise<unknown> | undefined
  #hasEnded = false
  /** Whether a transaction that was begun by hand has been rolled back. */
  #hasUndone = false
  /**
   * A commit that fails has rolled back, so the rollBack() in the caller's `catch` may find nothing
   * to do.
   */
  #hasFailedCommit = false

  constructor(
    readonly scope: ScopeState | undefined,
    /** The frame that it began in. Those above it were begun by hand. */
    private readonly base: Frame | undefined,
    /** Each milestone holds the innermost transaction that was open by hand after it. */
    private readonly causality: Causality<Frame | undefined>,
  ) {
    this.#frame = base
  }

  /**
   * Work that outlives a session goes back to the pool. Work that outlives a transaction must fail.
   */
  get frame(): Frame | undefined {
    const frame = this.#outlived ?? this.#frame
    return frame && (frame.isOpen || frame.depth > 0) ? frame : undefined
  }

  async begin(pool: Pool, options: TransactionOptions): Promise<void> {
    if (this.#hasEnded) throw noScopeError()
    if (this.#beginning) {
      const advice = 'Await it, or use transaction(fn) for transactions that run side by side.'
      throw new MyelinError(
        'E_TRANSACTION',
        `another beginTransaction() of this scope is under way. ${advice}`,
      )
    }
    this.#outlived?.checkOpen()
    if (this.#isAnotherTasks) {
      throw new MyelinError(
        'E_TRANSACTION',
        `another task of this scope has a transaction open, and its rollback would undo this one. ${SIDE_BY_SIDE}`,
      )
    }
    this.#hasFailedCommit = false
    this.causality.follow(this)
    const opening = Frame.transaction(pool, this.frame, options).then(
      (frame) => (this.#frame = frame),
    )
    await (this.#beginning = opening.finally(() => (this.#beginning = undefined)))
    this.causality.pass(this, this.#frame)
  }

  /** Gives the callbacks that are now due. */
  async commit(): Promise<(() => unknown)[]> {
    if (this.#isEntangled) return this.#refuseEntangled('commit')
    const frame = this.#take('commit')
    try {
      return await frame.commit()
    } catch (error) {
      this.#hasFailedCommit = true
      throw error
    } finally {
      this.#hasUndone ||= frame.isUndone
      if (!this.#hasUndone && !this.#beginning && this.#frame === this.base)
        this.causality.unfollow(this)
    }
  }

  async rollBack(): Promise<void> {
    if (this.#hasFailedCommit && this.#frame === this.base) {
      this.#hasFailedCommit = false
      return
    }
    if (this.#isEntangled) return this.#refuseEntangled('rollBack')
    const frame = this.#take('rollBack')
    this.#hasUndone = true
    await frame.rollBack()
  }

  /**
   * Ends it. Gives nothing unless a transaction that was begun by hand is still open, and is being
   * rolled back.
   */
  end(): Promise<void> | undefined {
    this.#hasEnded = true
    this.causality.unfollow(this)
    return this.#beginning || this.#frame !== this.base ? this.#rollBackAll() : undefined
  }

  /**
   * The transaction that the calling code was started in, if that was rolled back and the code has
   * not awaited it.
   */
  get #outlived(): Frame | undefined {
    if (!this.#hasUndone) return undefined
    for (
      let frame = this.causality.latest(this);
      frame && frame !== this.base;
      frame = frame.parent
    ) {
      if (frame.isUndone) return frame
    }
    return undefined
  }

  /**
   * Whether the latest transaction that is open by hand was begun by code that the caller has not
   * awaited.
   */
  get #isAnotherTasks(): boolean {
    const latest = this.#frame
    if (!latest || latest === this.base || this.causality.isUntraced(latest)) return false
    for (let known = this.causality.latest(this); known; known = known.parent)
      if (known === latest) return false
    return true
  }

  /** Whether the caller would end another task's savepoint in place of its own transaction. */
  get #isEntangled(): boolean {
    const parent = this.#frame?.parent
    return Boolean(parent) && parent !== this.base && !this.#outlived && this.#isAnotherTasks
  }

  /** The writes of both tasks are in the savepoint, so neither task's can be kept alone. */
  async #refuseEntangled(verb: string): Promise<never> {
    const innermost = this.#frame
    this.#frame = this.base
    this.#hasUndone = true
    this.#hasFailedCommit = verb === 'commit'
    this.causality.pass(this, this.base)
    await this.#rollBackFrom(innermost)
    throw new MyelinError(
      'E_TRANSACTION',
      `${verb}() found a transaction that another task began inside this one. Both are rolled back. ${SIDE_BY_SIDE}`,
    )
  }

  /** Takes off the latest transaction that was begun by hand. */
  #take(verb: string): Frame {
    const frame = this.#frame
    if (!frame || frame === this.base) throw noTransactionError(verb)
    this.#outlived?.checkOpen()
    frame.checkOpen()
    this.#frame = frame.parent ?? this.base
    this.causality.pass(this, this.#frame)
    return frame
  }

  async #rollBackAll(): Promise<void> {
    await this.#beginning?.catch(() => {})
    await this.#rollBackFrom(this.#frame)
  }

  async #rollBackFrom(innermost: Frame | undefined): Promise<void> {
    for (let frame = innermost; frame && frame !== this.base; frame = frame.parent)
      await frame.rollBack()
  }
}

export function noScopeError(): MyelinError {
  const advice = 'Call it inside db.scope(fn), or use transaction(fn).'
  return new MyelinError(
    'E_TRANSACTION',
    `beginTransaction() needs an open scope to keep the transaction in. ${advice}`,
  )
}

export function noTransactionError(verb: string): MyelinError {
  return new MyelinError(
    'E_TRANSACTION',
    `${verb}() found no open transaction that beginTransaction() began here.`,
  )
}
