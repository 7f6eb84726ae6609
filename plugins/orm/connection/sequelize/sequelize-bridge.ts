import type { QueryOptions, Sequelize, Transaction, TransactionOptions } from 'sequelize'
import { MyelinError } from '../../../../kernel/index.js'
import type { DialectName } from '../../dialects/dialect.js'
import { QueryError } from '../../errors/query-error.js'
import type { Contexts } from '../transactions/contexts.js'
import type { IsolationLevel } from '../drivers/driver.js'
import { Frame } from '../transactions/frame.js'
import { codeOf } from '../placeholders.js'
import type { Pool } from '../pool.js'
import { controlsTransaction, onlyReads } from '../raw-statement.js'
import {
  type Statement,
  defaultIsolationOf,
  deferConstraints,
  markFinished,
  newTransaction,
  outcomeOf,
  parentOf,
  withCls,
  wrapStatements,
} from './sequelize-internals.js'

type Work = (transaction: Transaction) => unknown

/** Makes the queries and transactions of `db.sequelize` join Myelin's ambient transaction. */
export class SequelizeBridge {
  readonly sequelize: Sequelize
  /** Myelin's frame behind each transaction object that stands for one. */
  readonly #frames = new WeakMap<Transaction, Frame>()
  readonly #ownTransaction: (options: TransactionOptions, work?: Work) => Promise<unknown>

  constructor(
    private readonly pool: Pool,
    private readonly dialect: DialectName,
    private readonly contexts: Contexts,
    private readonly afterWrite: (sql: string) => void,
  ) {
    const sequelize = (this.sequelize = pool.driver.sequelize)
    const query = sequelize.query.bind(sequelize)
    this.#ownTransaction = sequelize.transaction.bind(sequelize) as never
    Object.assign(sequelize, {
      query: (sql: string, options?: QueryOptions) => query(sql, this.#joining(options)),
      transaction: (first?: TransactionOptions | Work, work?: Work) =>
        typeof first === 'function'
          ? this.#transaction({}, first)
          : this.#transaction(first ?? {}, work),
    })
    wrapStatements(sequelize, (statement) => this.#run(statement))
  }

  /** `transaction: null` is Sequelize's way to stay outside. */
  #joining(options: QueryOptions | undefined): QueryOptions | undefined {
    const frame = options?.transaction === undefined && this.contexts.current?.frame
    return frame ? { ...options, transaction: this.#standIn(frame) } : options
  }

  #standIn(frame: Frame, options: TransactionOptions = {}): Transaction {
    const transaction = newTransaction(this.sequelize, { ...options, transaction: undefined })
    this.#frames.set(transaction, frame)
    transaction.afterCommit = (callback) => {
      const innermost = this.#frameOf(transaction)!
      innermost.checkOpen()
      innermost.afterCommit.push(() => callback(transaction))
    }
    return transaction
  }

  /** Undefined for a transaction that is Sequelize's own. */
  #frameOf(transaction: Transaction | undefined): Frame | undefined {
    if (!transaction) return undefined
    const named = this.#frames.get(transaction)
    if (!named) return this.#frameOf(parentOf(transaction))
    // Code in a savepoint may name the transaction around it, which is waiting for that savepoint.
    const ambient = this.contexts.current?.frame
    for (let frame = ambient; frame; frame = frame.parent) if (frame === named) return ambient
    return named
  }

  async #run({ sql, transaction, send }: Statement): Promise<unknown> {
    const frame = this.#frameOf(transaction)
    const code = codeOf(sql, this.dialect)
    if (frame?.depth && controlsTransaction(code)) {
      const fault = 'sequelize.query() cannot begin or end a transaction inside another'
      throw new QueryError(`${fault}. Use transaction(fn)`, sql)
    }
    const isRead = onlyReads(code)
    const result = await (frame ? frame.lend(send, isRead) : send())
    if (!isRead) this.afterWrite(sql)
    return result
  }

  async #transaction(options: TransactionOptions, work?: Work): Promise<unknown> {
    const named = options.transaction
    const outer =
      named === undefined ? this.contexts.current?.frame : this.#frameOf(named ?? undefined)
    if (outer?.depth) {
      return work ? this.#managed(outer, options, work) : this.#savepoint(outer, options)
    }
    // With no callback there is no code to join it, and a read-only one may go to a replica.
    const staysOwn = !work || named || options.readOnly
    return staysOwn ? this.#ownTransaction(options, work) : this.#managed(outer, options, work)
  }

  /** The form with a callback is a transaction of Myelin's. */
  async #managed(outer: Frame | undefined, options: TransactionOptions, work: Work) {
    const byDefault = outer?.depth ? undefined : defaultIsolationOf(this.sequelize)
    const isolation = (options.isolationLevel ?? byDefault)?.toLowerCase() as IsolationLevel
    const frame = await Frame.transaction(this.pool, outer, { isolation })
    const transaction = this.#standIn(frame, options)
    transaction.commit = () => Promise.reject(endedByHandError('commit'))
    transaction.rollback = async () => markFinished(transaction, 'rollback')
    frame.undoOnRollback.push(() => markFinished(transaction, 'rollback'))
    return this.contexts.inFrame(frame, this.contexts.current?.scope, async () => {
      await deferConstraints(transaction)
      const result = await withCls(this.sequelize, transaction, () => work(transaction))
      if (outcomeOf(transaction)) throw endedByHandError('rollback')
      markFinished(transaction, 'commit')
      return result
    })
  }

  /**
   * The form without a callback is a bare SAVEPOINT, as in Sequelize. A frame would hold up the
   * transaction until it ends, and `findOrCreate()` never ends the one that it makes.
   */
  async #savepoint(frame: Frame, options: TransactionOptions): Promise<Transaction> {
    const parent = this.#standIn(frame)
    const savepoint = (await this.#ownTransaction({
      ...options,
      transaction: parent,
    })) as Transaction
    const undoCallbacks = frame.markCallbacks()
    const rollback = savepoint.rollback.bind(savepoint)
    savepoint.rollback = () => rollback().then(undoCallbacks)
    savepoint.afterCommit = (callback) => parent.afterCommit(() => callback(savepoint))
    return savepoint
  }
}

function endedByHandError(verb: string): MyelinError {
  return new MyelinError(
    'E_TRANSACTION',
    `${verb}() was called in the callback of sequelize.transaction(). Return from the callback ` +
      'to commit, or throw to roll back.',
  )
}
