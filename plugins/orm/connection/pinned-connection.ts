import type { SqlValue } from '../dialects/dialect.js'
import { TransactionAbortedError } from '../errors/transaction-aborted-error.js'
import type { Connection, Result, StatementKind } from './drivers/driver.js'
import { type Pool, closedError } from './pool.js'
import { Semaphore } from './semaphore.js'

/** A connection to the primary that a session or a transaction keeps. Its statements run one after another. */
export class PinnedConnection {
  readonly #turns: Semaphore
  #connection!: Connection
  #isReleased = false
  /** Why the open transaction is gone. Statements are refused meanwhile, since each would commit by itself. */
  #loss: unknown

  private constructor(
    readonly pool: Pool,
    /** Whether the pool interrupts a statement that outlasts `query_timeout`. */
    private readonly isTimed: boolean,
  ) {
    // It waits only for statements, and those have a time limit of their own.
    this.#turns = new Semaphore(1, 86_400, 'an earlier statement of this transaction')
  }

  static async from(pool: Pool, isTimed = true): Promise<PinnedConnection> {
    const pinned = new PinnedConnection(pool, isTimed)
    pinned.#connection = await pool.acquire('write', () => void pinned.abandon(closedError()))
    return pinned
  }

  async run(sql: string, values: readonly SqlValue[] = [], kind: StatementKind = 'control'): Promise<Result> {
    const turn = this.#turns.acquire()
    if (turn) await turn
    try {
      if (this.#loss) throw new TransactionAbortedError(this.#loss)
      return await this.pool.run(this.#connection, sql, values, kind, this.isTimed)
    } catch (error) {
      throw await this.#noteLoss(error)
    } finally {
      this.#turns.release()
    }
  }

  async *stream(sql: string, values: readonly SqlValue[], batchSize: number): AsyncGenerator<Result, void> {
    await this.#turns.acquire()
    try {
      if (this.#loss) throw new TransactionAbortedError(this.#loss)
      const batches = this.#connection.stream(sql, values, batchSize, true)
      yield* this.pool.watchStream(this.#connection, batches, sql, values, this.isTimed)
    } catch (error) {
      throw await this.#noteLoss(error)
    } finally {
      this.#turns.release()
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
    await this.#turns.acquire()
    if (!this.#isReleased) {
      this.#isReleased = true
      this.#loss ??= new Error('The connection was given back.')
      this.#connection.isBroken ||= isBroken
      this.#connection.inTransaction = false
      this.pool.release(this.#connection)
    }
    this.#turns.release()
  }

  async #noteLoss(error: unknown): Promise<unknown> {
    const connection = this.#connection
    if (!this.#loss && connection.inTransaction && (await connection.hasLostTransaction())) this.#loss = error
    return error
  }
}
