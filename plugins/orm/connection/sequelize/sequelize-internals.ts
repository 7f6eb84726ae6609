// The only file that touches what Sequelize does not document. Myelin borrows the connections of
// its pool, and runs its statements on the connection of Myelin's transaction. It has no API for
// either.
import type { Sequelize, Transaction, TransactionOptions } from 'sequelize'

export interface ClientPool<Client> {
  acquire(type?: 'SELECT'): Promise<Client>
  release(client: Client): void
  destroy(client: Client): unknown
}

interface ConnectionManager<Client> {
  pool: ClientPool<Client>
  connect(config: { dialectOptions: object }): Promise<Client>
  disconnect(client: Client): Promise<void>
  /** SQLite's, by id. */
  connections: Record<string, object>
}

interface InnerTransaction {
  parent?: Transaction
  finished?: 'commit' | 'rollback'
  connection: object
  setDeferrable(): Promise<void>
}

interface InnerQuery {
  connection: object
  options: { transaction?: Transaction | null }
  run(sql: string, parameters?: unknown): Promise<unknown>
}

interface SequelizeClass {
  Transaction: typeof Transaction
  _cls?: { set(key: string, value: unknown): void }
  _clsRun<T>(work: () => T): T
}

/** A statement that Sequelize is about to send. */
export interface Statement {
  sql: string
  transaction: Transaction | undefined
  /** Sends it on this client, or else on the one that Sequelize chose. */
  send(client?: object): Promise<unknown>
}

const managerOf = <Client>(sequelize: Sequelize) =>
  sequelize.connectionManager as unknown as ConnectionManager<Client>
const classOf = (sequelize: Sequelize) => sequelize.constructor as unknown as SequelizeClass
const inner = (transaction: Transaction) => transaction as unknown as InnerTransaction

export function poolOf<Client>(sequelize: Sequelize): ClientPool<Client> {
  return managerOf<Client>(sequelize).pool
}

export function isPoolTimeout(error: unknown): boolean {
  return Object(error).constructor.name === 'TimeoutError'
}

/** `connect` gets the `addressIndex` of the `dialectOptions`, and opens with options of its own. */
export function wrapConnect<Client>(
  sequelize: Sequelize,
  connect: (addressIndex: number, open: (options: object) => Promise<Client>) => Promise<Client>,
): void {
  const manager = managerOf<Client>(sequelize)
  const original = manager.connect.bind(manager)
  manager.connect = (config) =>
    connect(Reflect.get(config.dialectOptions, 'addressIndex'), (dialectOptions) =>
      original({ ...config, dialectOptions }),
    )
}

export function wrapDisconnect<Client extends object>(
  sequelize: Sequelize,
  disconnect: (client: Client, close: () => Promise<void>) => Promise<void>,
): void {
  const manager = managerOf<Client>(sequelize)
  const original = manager.disconnect.bind(manager)
  manager.disconnect = (client) => disconnect(client, () => original(client))
  if (!('read' in manager.pool)) return
  // With replicas, a client that dies during its set-up belongs to neither pool yet.
  const { destroy } = manager.pool
  manager.pool.destroy = (client) => 'queryType' in client && destroy(client)
}

export function openSqliteClient(sequelize: Sequelize, id: string): Promise<object> {
  const options = { type: 'write', uuid: id } as const
  return sequelize.connectionManager.getConnection(options).catch((error) => {
    // Sequelize keeps a connection that failed to open, and would wait for ever to close it.
    delete managerOf(sequelize).connections[id]
    throw error
  })
}

/** Hands `run` each statement of this instance. The query hooks run outside it, and may query. */
export function wrapStatements(
  sequelize: Sequelize,
  run: (statement: Statement) => Promise<unknown>,
): void {
  const dialect = Reflect.get(sequelize, 'dialect') as { Query: new () => InnerQuery }
  const isMysql = sequelize.getDialect() === 'mysql'
  dialect.Query = class extends dialect.Query {
    #hasBegun = false

    override run(sql: string, parameters?: unknown): Promise<unknown> {
      // To describe indexes, SQLite's query runs more statements from within the first.
      if (this.#hasBegun) return super.run(sql, parameters)
      this.#hasBegun = true
      const send = (client?: object) => {
        if (client) {
          this.connection = client
          // After a deadlock, MySQL's query would roll the transaction back behind Myelin's back.
          this.options = { ...this.options, transaction: undefined }
        }
        if (isMysql) this.connection = withOwnCasts(sequelize, this.connection as MysqlClient)
        return super.run(sql, parameters)
      }
      return run({ sql, transaction: this.options.transaction ?? undefined, send })
    }
  }
}

interface MysqlClient {
  uuid?: string
  query(options: object, ...rest: unknown[]): unknown
  execute(options: object, ...rest: unknown[]): unknown
}
type MysqlField = { type: string; extendedFormat?: string }

/** Myelin opens MySQL's connections without the casts that Sequelize's models count on. */
function withOwnCasts(sequelize: Sequelize, client: MysqlClient): MysqlClient {
  const cast = Reflect.get(sequelize.connectionManager.constructor, '_typecast')
  const typeCast = (field: MysqlField, next: () => unknown) => {
    if (field.type !== 'JSON' && field.extendedFormat !== 'json') {
      return cast.call(sequelize.connectionManager, field, next)
    }
    const text = next()
    return typeof text === 'string' ? JSON.parse(text) : text
  }
  return {
    // Sequelize's log names the transaction by it.
    uuid: client.uuid,
    query: (options, ...rest) => client.query({ ...options, typeCast }, ...rest),
    execute: (sql, ...rest) => client.execute({ sql, typeCast }, ...rest),
  }
}

/** A transaction for Sequelize to pass around. It is never begun, and has no real connection. */
export function newTransaction(sequelize: Sequelize, options: TransactionOptions): Transaction {
  const transaction = new (classOf(sequelize).Transaction)(sequelize, options)
  inner(transaction).connection = {}
  return transaction
}

export function parentOf(transaction: Transaction): Transaction | undefined {
  return inner(transaction).parent
}

export function outcomeOf(transaction: Transaction): 'commit' | 'rollback' | undefined {
  return inner(transaction).finished
}

/** From now on, Sequelize refuses queries that name this transaction. */
export function markFinished(transaction: Transaction, outcome: 'commit' | 'rollback'): void {
  inner(transaction).finished = outcome
}

/** Applies the transaction's `deferrable` option, if it has one. */
export function deferConstraints(transaction: Transaction): Promise<void> {
  return inner(transaction).setDeferrable()
}

/** The level that `sequelize.options` gives a transaction that names none. */
export function defaultIsolationOf(sequelize: Sequelize): string | undefined {
  return Reflect.get(sequelize, 'options').isolationLevel ?? undefined
}

/** For programs that call `Sequelize.useCLS()`: their hooks find it as `options.transaction`. */
export function withCls<T>(sequelize: Sequelize, transaction: Transaction, work: () => T): T {
  const type = classOf(sequelize)
  return type._clsRun(() => {
    type._cls?.set('transaction', transaction)
    return work()
  })
}
