import type { Sequelize } from 'sequelize'
import { EventEmitter, providedBy } from '../../../kernel/index.js'
import type { Dialect, SqlValue } from '../dialects/dialect.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import type { DeclaredClass } from '../schema/declarations.js'
import type { DatabaseOptions, DatabaseSettings } from '../settings.js'
import { inEachDatabase, namedDatabase, namedDatabasesOf } from './applications.js'
import { connectAlone, prepare } from './opening.js'
import { type Context, noScopeError, noTransactionError } from './transactions/context.js'
import { Contexts } from './transactions/contexts.js'
import type { Access, Result, StatementKind } from './drivers/driver.js'
import { Frame, type TransactionOptions, runAfterCommit } from './transactions/frame.js'
import type { Observer, Pool } from './pool.js'
import { type RawValue, rawStatement } from './raw-statement.js'
import { SequelizeBridge } from './sequelize/sequelize-bridge.js'
import { spooled } from './spool.js'
import { createTables } from './table-creator.js'

export type { Result }

const BATCH_SIZE = 1000
const SCHEMA_CHANGE = /^\s*(create|alter|drop|rename)\b/i

/** One database: its connections, and the transactions and scopes that are open on it. */
@providedBy('orm')
export class Database {
  readonly dialect: Dialect
  /** Where `QueryExecuted` is emitted. In an application, this is its event bus. */
  readonly events: EventEmitter
  /** @internal Told of each write that bypassed the models, once it has run. */
  onOutsideWrite: ((sql: string) => void) | undefined
  readonly #pool: Pool
  readonly #root: string
  readonly #contexts: Contexts
  #bridge: SequelizeBridge | undefined

  /** @internal */
  constructor(pool: Pool, dialect: Dialect, root: string) {
    this.#pool = pool
    this.#root = root
    this.#contexts = new Contexts(this, pool.observer.warn)
    this.dialect = dialect
    this.events = pool.observer.events
  }

  /** Connects with no application. Relative paths are taken from the working directory. */
  static connect(options: DatabaseOptions): Promise<Database> {
    return connectAlone(Database, options)
  }

  /** @internal Loads the drivers. The first statement connects. */
  static prepare(section: DatabaseSettings, root: string, observer: Observer): Promise<Database> {
    return prepare(Database, section, root, observer)
  }

  /** The names of the databases under its `connections`. */
  get names(): string[] {
    return [...namedDatabasesOf(this).keys()]
  }

  /** One of the databases under its `connections`. It is closed with this one. */
  named(name: string): Database {
    return namedDatabase(this, name)
  }

  /**
   * Another Database on the same primary, with one connection that `pool_size` does not count.
   * Close it after use.
   */
  connectAgain(): Promise<Database> {
    const { settings, observer } = this.#pool
    const own = { ...settings, pool_size: 1, replicas: [], connections: {} }
    return Database.prepare(own, this.#root, { ...observer, events: new EventEmitter() })
  }

  /** Shares the connection pool. Its models and queries join the ambient transaction. */
  get sequelize(): Sequelize {
    this.#bridge ??= new SequelizeBridge(this.#pool, this.dialect.name, this.#contexts, (sql) =>
      this.#noteOutsideWrite(sql),
    )
    return this.#bridge.sequelize
  }

  /** @internal Throws if the primary, or that of a named database, cannot be connected to. */
  async reach(): Promise<void> {
    this.#pool.release(await this.#pool.acquire('read'))
    for (const named of namedDatabasesOf(this).values()) await named.reach()
  }

  /** @internal Throws unless the primary answers. */
  ping(signal: AbortSignal): Promise<void> {
    return this.#pool.ping(signal)
  }

  /** Waits for the work under way, and closes every connection. Safe to call twice. */
  async close(): Promise<void> {
    await Promise.all([this.#pool.close(), ...this.names.map((name) => this.named(name).close())])
    this.#contexts.close()
  }

  /**
   * Unlike `raw()`, it takes the dialect's own placeholders and gives rows as arrays. A read may go
   * to a replica.
   */
  execute(
    sql: string,
    values: readonly SqlValue[] = [],
    mode: 'read' | 'write' = 'write',
  ): Promise<Result> {
    if (mode === 'read') return this.#run(sql, values, 'model', 'replica')
    const result = this.#run(sql, values, 'model', 'write')
    return SCHEMA_CHANGE.test(sql) ? result.finally(() => this.onOutsideWrite?.(sql)) : result
  }

  /** @internal Reads what the primary knows of its tables. */
  inspect(sql: string, values: readonly SqlValue[] = []): Promise<Result> {
    return this.#run(sql, values, 'catalog', 'read')
  }

  /**
   * @internal The transaction or session that the caller is in. Work outside it may be waiting for
   * its connection.
   */
  get frame(): object | undefined {
    return this.#contexts.current?.frame
  }

  /**
   * Like `execute()`, but gives the rows of a read in batches, none of them empty, in constant
   * memory.
   */
  async *stream(
    sql: string,
    values: readonly SqlValue[] = [],
    batchSize = BATCH_SIZE,
  ): AsyncGenerator<Result, void> {
    if (!Number.isSafeInteger(batchSize) || batchSize < 1) {
      throw new QueryUsageError(`a batch size must be a whole number from 1, but is ${batchSize}.`)
    }
    const context = this.#contexts.current
    const access = context?.scope?.hasWritten ? 'read' : 'replica'
    yield* spooled(
      context?.frame?.stream(sql, values, batchSize) ??
        this.#pool.stream(sql, values, batchSize, access),
    )
  }

  /**
   * Runs one statement on the primary, with `?` for each value on every database, and gives its
   * rows.
   */
  async raw<Row = Record<string, unknown>>(
    sql: string,
    values: readonly RawValue[] = [],
  ): Promise<Row[]> {
    const statement = rawStatement(this.dialect, sql, values)
    const { columns, rows } = await this.#run(
      statement.sql,
      statement.values,
      'raw',
      statement.isRead ? 'read' : 'write',
    )
    if (!statement.isRead) this.#noteOutsideWrite(sql)
    return rows.map(
      (row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])) as Row,
    )
  }

  /**
   * Commits when `work` returns, and rolls back when it throws. Inside another transaction, it is a
   * savepoint.
   */
  async transaction<T>(work: () => T | Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const outer = this.#contexts.current
    return this.#contexts.inFrame(
      await Frame.transaction(this.#pool, outer?.frame, options),
      outer?.scope,
      work,
    )
  }

  /** Begins a transaction that the rest of the scope joins, until `commit()` or `rollBack()`. */
  async beginTransaction(options: TransactionOptions = {}): Promise<void> {
    const context = this.#contexts.current
    if (!context) throw noScopeError()
    await context.begin(this.#pool, options)
  }

  async commit(): Promise<void> {
    await runAfterCommit(await this.#manual('commit').commit())
  }

  async rollBack(): Promise<void> {
    await this.#manual('rollBack').rollBack()
  }

  inTransaction(): boolean {
    return Boolean(this.#contexts.transaction?.isOpen)
  }

  /** Runs `callback` once the outermost transaction has committed, or at once if there is none. */
  async afterCommit(callback: () => unknown): Promise<void> {
    const frame = this.#contexts.transaction
    frame?.checkOpen()
    if (frame) frame.afterCommit.push(callback)
    else await callback()
  }

  /** If the present transaction's work is undone, runs `callback` once the outermost is over. */
  afterRollback(callback: () => unknown): void {
    this.#contexts.afterRollback(callback)
  }

  /** @internal Runs `undo` as soon as the present transaction's work is undone, latest first. */
  undoOnRollback(undo: () => void): void {
    this.#contexts.transaction?.undoOnRollback.push(undo)
  }

  /**
   * Gives `work` its own identity map and manual transactions, and rolls back any that it leaves
   * open.
   */
  async scope<T>(work: () => T | Promise<T>): Promise<T> {
    return inEachDatabase(this, (db, inner) => db.#contexts.inNestedScope(inner), work)
  }

  /** Like `scope()`, but joins nothing of its caller's, not even a transaction. */
  separateScope<T>(work: () => T | Promise<T>): Promise<T> {
    return inEachDatabase(this, (db, inner) => db.#contexts.inSeparateScope(inner), work)
  }

  /** Makes the scope read its rows afresh. Call it after a write through `execute()`. */
  clearIdentityMap(): void {
    this.identityMap?.clear()
  }

  /** @internal The scope's, if it is turned on. */
  get identityMap(): Map<string, object> | undefined {
    return this.#pool.settings.identity_map ? this.#contexts.identityMap : undefined
  }

  /**
   * Keeps one connection to the primary for all of `work`. With `timeout: false`, `query_timeout`
   * does not apply.
   */
  async session<T>(work: () => T | Promise<T>, { timeout = true } = {}): Promise<T> {
    const outer = this.#contexts.current
    const joined = outer?.frame
    const frame = joined ?? (await Frame.session(this.#pool))
    const run = timeout ? work : () => frame.withoutTimeLimit(work)
    return joined ? run() : this.#contexts.inFrame(frame, outer?.scope, run)
  }

  /** Creates the tables of these models, with their pivots, indexes and foreign keys. */
  createTables(models: DeclaredClass[]): Promise<void> {
    return createTables(this, models)
  }

  #run(
    sql: string,
    values: readonly SqlValue[],
    kind: StatementKind,
    access: Access,
  ): Promise<Result> {
    const context = this.#contexts.current
    if (!context) return this.#pool.execute(sql, values, kind, access)
    const { scope, frame } = context
    if (scope && access === 'write') scope.hasWritten = true
    if (frame) return frame.run(sql, values, kind, access !== 'write')
    return this.#pool.execute(
      sql,
      values,
      kind,
      access === 'replica' && scope?.hasWritten ? 'read' : access,
    )
  }

  #noteOutsideWrite(sql: string): void {
    const scope = this.#contexts.current?.scope
    if (scope) scope.hasWritten = true
    this.clearIdentityMap()
    this.onOutsideWrite?.(sql)
  }

  #manual(verb: string): Context {
    const context = this.#contexts.current
    if (!context) throw noTransactionError(verb)
    return context
  }
}
