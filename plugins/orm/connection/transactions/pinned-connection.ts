import { WaitingLine } from '../../../http/index.js'
import type { SqlValue } from '../../dialects/dialect.js'
import { TransactionAbortedError } from '../../errors/transaction-aborted-error.js'
import type { Connection, Result, StatementKind } from '../drivers/driver.js'
import { type Pool, closedError } from '../pool.js'

/**
 * A connection to the primary that a session or a transaction keeps. Its statements run one after
 * another.
 */
export class PinnedConnection {
  /** It waits only for statements, and those have a time limit of their own. */
  readonly #turns = new WaitingLine({
    turns: 1,
    awaited: 'an earlier statement of this transaction',
  })
  #connection!: Connection
  #isReleased = false
  /**
   * Why the open transaction is gone. Statements are refused meanwhile, since each would commit by
   * itself.
   */
  #loss: unknown
  /** How many calls of `withoutTimeLimit()` are under way. */
  #untimedCalls = 0
  #limitToRestore: number | undefined

  private constructor(readonly pool: Pool) {}

  static async from(pool: Pool): Promise<PinnedConnection> {
    const pinned = new PinnedConnection(pool)
    pinned.#connection = await pool.acquire('write', () => void pinned.abandon(closedError()))
    return pinned
  }

  async run(
    sql: string,
    values: readonly SqlValue[] = [],
    kind: StatementKind = 'control',
  ): Promise<Result> {
    const turn = this.#turns.enter()
    if (turn) await turn
    try {
      if (this.#loss) throw new TransactionAbortedError(this.#loss)
      return await this.pool.run(this.#connection, sql, values, kind, !this.#untimedCalls)
    } catch (error) {
      throw await this.#noteLoss(error)
    } finally {
      this.#turns.leave()
    }
  }

  /**
   * Runs a statement that `send` sends on the library's own client. Its errors stay as they are.
   */
  async lend<T>(send: (client: object) => Promise<T>): Promise<T> {
    await this.#turns.enter()
    try {
      if (this.#loss) throw new TransactionAbortedError(this.#loss)
      const answer = this.#connection.lendClient().then(send)
      return await (this.#untimedCalls ? answer : this.pool.limit(this.#connection, answer))
    } catch (error) {
      throw await this.#noteLoss(error)
    } finally {
      this.#turns.leave()
    }
  }

  async *stream(
    sql: string,
    values: readonly SqlValue[],
    batchSize: number,
  ): AsyncGenerator<Result, void> {
    await this.#turns.enter()
    try {
      if (this.#loss) throw new TransactionAbortedError(this.#loss)
      const batches = this.#connection.stream(sql, values, batchSize, true)
      yield* this.pool.watchStream(this.#connection, batches, sql, values, !this.#untimedCalls)
    } catch (error) {
      throw await this.#noteLoss(error)
    } finally {
      this.#turns.leave()
    }
  }

  /** While `work` runs, neither the pool nor the server stops a statement at `query_timeout`. */
  async withoutTimeLimit<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      if (++this.#untimedCalls === 1) {
        await this.#inTurn(async (connection) => {
          this.#limitToRestore = await connection.timeLimit()
          await connection.setTimeLimit(0)
        })
      }
      return await work()
    } finally {
      // It fails only on a lost connection, which nobody borrows again, or in a failed transaction,
      // which undoes the SET.
      const restore = (connection: Connection) => connection.setTimeLimit(this.#limitToRestore)
      if (--this.#untimedCalls === 0) await this.#inTurn(restore).catch(() => {})
    }
  }

  async begin(statements: string[]): Promise<void> {
    for (const sql of statements) await this.run(sql)
    this.#connection.inTransaction = true
  }

  async commit(): Promise<void> {
    await this.run('COMMIT')
    this.#connection.inTransaction = false
  }

  /** Never fails: a connection that cannot roll back is dropped, which has the same effect. */
  async rollBack(): Promise<void> {
    await this.run('ROLLBACK').catch((error) => this.#loss ?? this.abandon(error))
    if (this.#isReleased) return
    this.#connection.inTransaction = false
    this.#loss = undefined
  }

  /** Never fails: if the savepoint's work cannot be undone, the whole transaction is. */
  async rollBackTo(savepoint: string): Promise<void> {
    try {
      await this.run(`ROLLBACK TO SAVEPOINT ${savepoint}`)
      await this.run(`RELEASE SAVEPOINT ${savepoint}`)
    } catch (error) {
      if (!this.#loss) await this.abandon(error)
    }
  }

  /** Gives the connection up, and with it whatever was not committed. */
  abandon(reason: unknown): Promise<void> {
    this.#loss ??= reason
    return this.release(true)
  }

  async release(isBroken = false): Promise<void> {
    await this.#turns.enter()
    if (!this.#isReleased) {
      this.#isReleased = true
      this.#loss ??= new Error('The connection was given back.')
      // One that is given back in the middle of untimed work would stay without its limit.
      this.#connection.isBroken ||= isBroken || this.#untimedCalls > 0
      this.#connection.inTransaction = false
      this.pool.release(this.#connection)
    }
    this.#turns.leave()
  }

  async #inTurn(use: (connection: Connection) => Promise<void>): Promise<void> {
    await this.#turns.enter()
    try {
      if (this.#isReleased) throw new TransactionAbortedError(this.#loss)
      await use(this.#connection)
    } finally {
      this.#turns.leave()
    }
  }

  async #noteLoss(error: unknown): Promise<unknown> {
    const connection = this.#connection
    if (!this.#loss && connection.inTransaction && (await connection.hasLostTransaction()))
      this.#loss = error
    return error
  }
}
