import { MyelinError, messageOf } from '../../../../kernel/index.js'
import { WaitingLine } from '../../../http/index.js'
import type { SqlValue } from '../../dialects/dialect.js'
import { ConnectionError } from '../../errors/connection-error.js'
import { DatabaseTimeoutError } from '../../errors/database-timeout-error.js'
import {
  ISOLATION_LEVELS,
  type IsolationLevel,
  type Result,
  type StatementKind,
} from '../drivers/driver.js'
import { PinnedConnection } from './pinned-connection.js'
import type { Pool } from '../pool.js'
import { acquireTimeout } from '../waiting-lines.js'

export interface TransactionOptions {
  /** The database's own default if left out. SQLite is always serializable. */
  isolation?: IsolationLevel
}

/**
 * A stretch of work on a pinned connection: a session, a transaction, or a savepoint in one. A
 * frame inside another holds its parent's turn until it ends, so that its rollback undoes no write
 * of its parent or of a sibling.
 */
export class Frame {
  readonly afterCommit: (() => unknown)[] = []
  /** They put back what is in memory, as soon as this frame is undone. */
  readonly undoOnRollback: (() => void)[] = []
  /** They run once the outermost transaction is over, if this frame was undone. None may fail. */
  readonly afterRollback: (() => Promise<void>)[] = []
  /** The identity maps that may hold rows of the outermost transaction. */
  readonly identityMaps: Set<Map<string, object>>
  isOpen = true
  isUndone = false
  readonly #turns: WaitingLine
  /** The `afterRollback` callbacks of all that is undone within the outermost transaction. */
  readonly #due: (() => Promise<void>)[]

  private constructor(
    private readonly connection: PinnedConnection,
    readonly parent: Frame | undefined,
    /** 0 for a session, 1 for a transaction, and more for a savepoint. */
    readonly depth: number,
    private readonly isolation?: IsolationLevel,
  ) {
    const awaited =
      'a nested transaction to end. It may itself be waiting for work of the transaction around it'
    this.#turns = new WaitingLine({
      turns: 1,
      awaited,
      timeout: acquireTimeout(awaited, connection.pool.settings),
    })
    this.identityMaps = parent?.depth ? parent.identityMaps : new Set()
    this.#due = parent?.depth ? parent.#due : []
  }

  /** The session that it is or lies in. */
  get session(): Frame | undefined {
    return this.depth === 0 ? this : this.parent?.session
  }

  static async session(pool: Pool): Promise<Frame> {
    return new Frame(await PinnedConnection.from(pool), undefined, 0)
  }

  static async transaction(
    pool: Pool,
    parent: Frame | undefined,
    { isolation }: TransactionOptions,
  ): Promise<Frame> {
    if (isolation !== undefined && !ISOLATION_LEVELS.includes(isolation)) {
      const levels = ISOLATION_LEVELS.join(', ')
      throw new MyelinError(
        'E_TRANSACTION',
        `there is no isolation level "${isolation}". Use one of ${levels}.`,
      )
    }
    if (isolation && parent?.depth && isolation !== parent.isolation) {
      throw new MyelinError(
        'E_TRANSACTION',
        'a nested transaction cannot change the isolation. Set it on the outermost.',
      )
    }
    parent?.checkOpen()
    if (parent) await parent.#turns.enter()
    const connection = parent?.connection ?? (await PinnedConnection.from(pool))
    const frame = new Frame(
      connection,
      parent,
      (parent?.depth ?? 0) + 1,
      isolation ?? parent?.isolation,
    )
    try {
      if (frame.depth > 1) await connection.run(`SAVEPOINT ${frame.#savepoint}`)
      else await connection.begin(pool.driver.begin(isolation))
    } catch (error) {
      await frame.#leave()
      throw error
    }
    return frame
  }

  checkOpen(): void {
    if (this.isOpen) return
    throw new MyelinError(
      'E_TRANSACTION_ENDED',
      'this work was started in a transaction that has since ended. Await it there, or start it from afterCommit().',
    )
  }

  /** A read does not wait for a nested transaction, which may well be waiting for that read. */
  async run(
    sql: string,
    values: readonly SqlValue[],
    kind: StatementKind,
    isRead: boolean,
  ): Promise<Result> {
    this.checkOpen()
    if (isRead) return this.connection.run(sql, values, kind)
    const turn = this.#turns.enter()
    if (turn) await turn
    try {
      return await this.connection.run(sql, values, kind)
    } finally {
      this.#turns.leave()
    }
  }

  /** Like `run()`, for a statement that `send` runs on the library's own client. */
  async lend<T>(send: (client: object) => Promise<T>, isRead: boolean): Promise<T> {
    this.checkOpen()
    if (isRead) return this.connection.lend(send)
    await this.#turns.enter()
    try {
      return await this.connection.lend(send)
    } finally {
      this.#turns.leave()
    }
  }

  /** For a savepoint that is no frame. Gives what to call after a rollback to that savepoint. */
  markCallbacks(): () => void {
    const commits = this.afterCommit.length
    const undos = this.undoOnRollback.length
    const rollbacks = this.afterRollback.length
    return () => {
      this.afterCommit.splice(commits)
      this.#noteUndone(undos, rollbacks)
    }
  }

  stream(
    sql: string,
    values: readonly SqlValue[],
    batchSize: number,
  ): AsyncGenerator<Result, void> {
    this.checkOpen()
    return this.connection.stream(sql, values, batchSize)
  }

  withoutTimeLimit<T>(work: () => T | Promise<T>): Promise<T> {
    this.checkOpen()
    return this.connection.withoutTimeLimit(work)
  }

  /**
   * Ends the frame and keeps its work, or else rolls it back and throws. Gives the callbacks that
   * are now due.
   */
  async commit(): Promise<(() => unknown)[]> {
    await this.#close()
    try {
      if (this.depth > 1) await this.connection.run(`RELEASE SAVEPOINT ${this.#savepoint}`)
      else if (this.depth === 1) await this.connection.commit()
    } catch (error) {
      if (this.depth === 1) this.#dropCallbacksIfInDoubt(error)
      await this.#undo()
      throw error
    }
    if (this.depth > 1) {
      for (const callback of this.afterCommit.splice(0)) this.parent!.afterCommit.push(callback)
      for (const callback of this.undoOnRollback) this.parent!.undoOnRollback.push(callback)
      for (const callback of this.afterRollback) this.parent!.afterRollback.push(callback)
    }
    await this.#leave()
    return this.afterCommit
  }

  async rollBack(): Promise<void> {
    this.isUndone = true
    await this.#close()
    await this.#undo()
  }

  get #savepoint(): string {
    return `myelin_${this.depth}`
  }

  /** Takes no more work, and waits for what it has taken. */
  async #close(): Promise<void> {
    this.isOpen = false
    try {
      await this.#turns.enter()
    } catch (error) {
      await this.connection.abandon(error)
    }
  }

  async #undo(): Promise<void> {
    const { connection } = this
    this.isUndone = true
    try {
      if (this.depth === 1) await connection.rollBack()
      if (this.depth > 1) await connection.rollBackTo(this.#savepoint)
      this.#noteUndone(0, 0)
    } finally {
      await this.#leave()
    }
  }

  /** For the callbacks from these places on, latest first. */
  #noteUndone(firstUndo: number, firstCallback: number): void {
    for (const map of this.identityMaps) map.clear()
    for (const undo of this.undoOnRollback.splice(firstUndo).reverse()) undo()
    for (const callback of this.afterRollback.splice(firstCallback).reverse())
      this.#due.push(callback)
  }

  /** A COMMIT that got no answer may have worked, and a callback would destroy what it stored. */
  #dropCallbacksIfInDoubt(error: unknown): void {
    const isInDoubt = error instanceof ConnectionError || error instanceof DatabaseTimeoutError
    if (!isInDoubt || this.afterRollback.splice(0).length === 0) return
    const warning =
      'A transaction may have been committed, so its afterRollback callbacks were not run'
    this.connection.pool.observer.warn(warning, error)
  }

  async #leave(): Promise<void> {
    if (this.parent) this.parent.#turns.leave()
    else await this.connection.release()
    if (this.depth === 1) for (const callback of this.#due.splice(0)) await callback()
  }
}

/** Runs them all, whichever fail. */
export async function runAfterCommit(callbacks: (() => unknown)[]): Promise<void> {
  const errors: unknown[] = []
  for (const callback of callbacks) {
    try {
      await callback()
    } catch (error) {
      errors.push(error)
    }
  }
  if (!errors.length) return
  const message = `the transaction is committed, but an afterCommit callback failed: ${errors.map(messageOf).join('; ')}`
  throw new MyelinError('E_AFTER_COMMIT', message, {
    cause: errors.length > 1 ? new AggregateError(errors) : errors[0],
  })
}
