import type { Socket } from 'node:net'
import type pg from 'pg'
import type { SqlValue } from '../../dialects/dialect.js'
import { QueryError } from '../../errors/query-error.js'
import { TransactionAbortedError } from '../../errors/transaction-aborted-error.js'
import type { DatabaseSettings } from '../../settings.js'
import type { Address } from '../address.js'
import type { Driver, Result, StatementKind } from './driver.js'
import { type Failure, errorFor, unquote } from './failures.js'
import { Exchange, type Statement, newStatement } from './postgres-exchange.js'
import { type Parsers, parsersOf } from './postgres-types.js'
import { KEEP_ALIVE_DELAY, type ServerConnection, ServerDriver } from './server-driver.js'
import { StatementCache, isWorthKeeping } from './statement-cache.js'

const FAILURES: Record<string, Failure> = {
  '23505': 'unique',
  '23503': 'foreignKey',
  '23001': 'foreignKey',
  '23502': 'notNull',
  '23514': 'check',
  '40001': 'deadlock',
  '40P01': 'deadlock',
  '57014': 'timeout',
  '55P03': 'timeout',
  '25P02': 'aborted',
}
const SESSION_ENDED = /^(57P0|25P03)/
const READ_ONLY = '25006'
// What a prepared statement can fail with once the types of its table have changed.
const MAYBE_STALE = /^(0A000|26000|42|22)/
const SCHEMA_CHANGES = new Set(['ALTER', 'DROP'])

/** What the connections of one database have in common. */
interface Shared {
  settings: DatabaseSettings
  parsers: Parsers
  schemaVersion: number
}

export function createDriver(library: typeof pg, addresses: Address[], settings: DatabaseSettings): Driver {
  const shared: Shared = { settings, parsers: parsersOf(library), schemaVersion: 0 }
  const setUp = ["SET TIME ZONE 'UTC'", "SET DateStyle = 'ISO'", 'SET extra_float_digits = 3']
  if (settings.query_timeout) setUp.push(`SET statement_timeout = ${Math.ceil(settings.query_timeout * 1000)}`)
  return new ServerDriver<pg.Client>(
    {
      library: (onClient) => adapt(library, onClient),
      begin: (isolation) => [isolation ? `BEGIN ISOLATION LEVEL ${isolation.toUpperCase()}` : 'BEGIN'],
      optionsFor: ({ ssl }) => ({ ssl }),
      socketOf: (client) => client.connection.stream as Socket,
      async adopt(client) {
        await client.query(setUp.join(';'))
        return new PostgresConnection(client, shared)
      },
    },
    addresses,
    settings,
  )
}

function adapt(library: typeof pg, onClient: (client: pg.Client) => void): object {
  class Client extends library.Client {
    constructor(config: pg.ClientConfig) {
      // Sequelize does not pass the delay on.
      super({ ...config, keepAlive: true, keepAliveInitialDelayMillis: KEEP_ALIVE_DELAY })
      // Sequelize listens only a tick after connecting. A server that goes down just then would end the process.
      this.on('error', () => {})
      onClient(this)
    }
  }
  return Object.create(library, { Client: { value: Client } })
}

class PostgresConnection implements ServerConnection<pg.Client> {
  inTransaction = false
  isBroken = false
  readonly #statements: StatementCache<Statement>
  #names = 0
  #schemaVersion = 0

  constructor(
    readonly client: pg.Client,
    private readonly shared: Shared,
  ) {
    this.#statements = new StatementCache(shared.settings.max_prepared_statements, ({ name }) => this.#deallocate(name))
  }

  run(sql: string, values: readonly SqlValue[], kind: StatementKind): Promise<Result> {
    const { shared } = this
    if (this.#schemaVersion !== shared.schemaVersion) this.#statements.clear()
    this.#schemaVersion = shared.schemaVersion
    const isKept = kind === 'model' && isWorthKeeping(sql, shared.settings)
    const known = isKept ? this.#statements.get(sql) : undefined
    const types = kind === 'raw' ? shared.parsers.friendly : shared.parsers.primitive
    const statement = known ?? newStatement(isKept ? `myelin_${++this.#names}` : '', types)
    if (isKept && !known) this.#statements.add(sql, statement)

    return new Promise((resolve, reject) => {
      const done: Exchange['callback'] = (error, outcome) => {
        if (!outcome) {
          const mayBeStale = MAYBE_STALE.test((error as pg.DatabaseError).code ?? '')
          if (mayBeStale || !known) this.#statements.delete(sql)
          if (mayBeStale && known && !this.inTransaction) return resolve(this.run(sql, values, kind))
          return reject(this.#explain(error as pg.DatabaseError, sql))
        }
        const { command, columns, rows, count } = outcome
        // After a failed statement, the server answers COMMIT by rolling back, and calls that no error.
        if (command === 'ROLLBACK' && sql === 'COMMIT') return reject(new TransactionAbortedError())
        if (SCHEMA_CHANGES.has(command)) shared.schemaVersion++
        resolve({ columns, rows, count })
      }
      this.client.query(new Exchange(sql, values, statement, done))
    })
  }

  async *stream(sql: string, values: readonly SqlValue[], batchSize: number): AsyncGenerator<Result, void> {
    const needsTransaction = !this.inTransaction
    if (needsTransaction) await this.run('BEGIN', [], 'control')
    try {
      await this.run(`DECLARE myelin_rows NO SCROLL CURSOR FOR ${sql}`, values, 'control')
      for (let isFull = true; isFull;) {
        const batch = await this.run(`FETCH ${batchSize} FROM myelin_rows`, [], 'control')
        isFull = batch.rows.length === batchSize
        if (batch.rows.length) yield batch
      }
    } finally {
      // CLOSE fails only in a transaction that has failed already, whose rollback closes the cursor.
      await this.run(needsTransaction ? 'ROLLBACK' : 'CLOSE myelin_rows', [], 'control').catch(() => {
        this.isBroken ||= needsTransaction
      })
    }
  }

  async hasLostTransaction(): Promise<boolean> {
    return this.isBroken
  }

  interrupt(): void {
    this.isBroken = true
    this.client.connection.stream.destroy()
  }

  /** Unlike DEALLOCATE, the protocol's Close needs no round trip, and works in a failed transaction. */
  #deallocate(name: string): void {
    this.client.connection.close({ type: 'S', name }, true)
  }

  #explain(error: pg.DatabaseError, sql: string): Error {
    if (error instanceof QueryError) return error
    const { code = '', severity, column, detail = '' } = error
    if (!severity || severity === 'FATAL' || SESSION_ENDED.test(code)) {
      this.isBroken = true
      return errorFor('lost', sql, error)
    }
    // After a failover it leads to a replica. A new connection finds the primary.
    if (code === READ_ONLY) this.isBroken = true
    const failure = FAILURES[code]
    if (failure === 'notNull' && column) return errorFor(failure, sql, error, [column])
    const key = failure === 'unique' ? /\((.+?)\)=\(/.exec(detail)?.[1] : undefined
    return errorFor(failure, sql, error, key?.split(', ').map(unquote))
  }
}
