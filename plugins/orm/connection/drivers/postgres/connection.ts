import { createHash } from 'node:crypto'
import type pg from 'pg'
import type { SqlValue } from '../../../dialects/dialect.js'
import { QueryError } from '../../../errors/query-error.js'
import { TransactionAbortedError } from '../../../errors/transaction-aborted-error.js'
import type { DatabaseSettings } from '../../../settings.js'
import type { Result, StatementKind } from '../driver.js'
import { type Failure, errorFor, unquote } from '../failures.js'
import { allSurvive } from '../parameter-types.js'
import { Exchange, type Statement, closeStatement, newStatement, socketOf } from './pg-internals.js'
import type { PostgresSession } from './session.js'
import type { Parsers } from './types.js'
import type { ServerConnection } from '../server-driver.js'
import { StatementCache, isWorthKeeping } from '../statement-cache.js'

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
const NAME_TAKEN = '42P05'
// What a prepared statement can fail with once the types of its table have changed.
const MAYBE_STALE = /^(0A000|26000|42|22)/
// What VACUUM, CREATE INDEX CONCURRENTLY or a procedure's COMMIT fails with when it follows another
// statement.
const MUST_RUN_ALONE = /^(25001|2D000)/
const SCHEMA_CHANGES = new Set(['ALTER', 'DROP'])
const TRANSACTION_BOUNDARY = /^(BEGIN|COMMIT|ROLLBACK)/
const NOTHING: string[] = []

/** What the connections of one database have in common. */
export interface SharedState {
  settings: DatabaseSettings
  parsers: Parsers
  schemaVersion: number
  /** Whether a pooler that passed for a server has given itself away. */
  hasMetPooler: boolean
}

/** Whichever process gave a name, and on whichever connection, it stands for this one text. */
const nameOf = (sql: string) => `myelin_${createHash('sha256').update(sql).digest('base64url')}`

export class PostgresConnection implements ServerConnection<pg.Client> {
  inTransaction = false
  isBroken = false
  readonly #statements: StatementCache<Statement>
  #schemaVersion = 0
  /** Behind a pooler: whether the open transaction has been sent the session's settings. */
  #hasSettings = false

  constructor(
    readonly client: pg.Client,
    private readonly session: PostgresSession,
    private readonly shared: SharedState,
  ) {
    this.#statements = new StatementCache(shared.settings.max_prepared_statements, ({ name }) =>
      closeStatement(client, name),
    )
  }

  run(sql: string, values: readonly SqlValue[], kind: StatementKind): Promise<Result> {
    const { session } = this
    session.hasPooler ||= this.shared.hasMetPooler
    if (!session.hasPooler) return this.#send(NOTHING, sql, values, kind)
    if (kind === 'control' && TRANSACTION_BOUNDARY.test(sql)) {
      if (sql.startsWith('BEGIN')) this.#hasSettings = false
      return this.#send(NOTHING, sql, values, kind)
    }
    if (!this.inTransaction) return this.#send(session.forStatement, sql, values, kind)
    const preface = this.#hasSettings ? NOTHING : session.forTransaction
    this.#hasSettings = true
    return this.#send(preface, sql, values, kind)
  }

  async *stream(
    sql: string,
    values: readonly SqlValue[],
    batchSize: number,
  ): AsyncGenerator<Result, void> {
    const needsTransaction = !this.inTransaction
    if (needsTransaction) await this.run('BEGIN', [], 'control')
    this.inTransaction = true
    try {
      await this.run(`DECLARE myelin_rows NO SCROLL CURSOR FOR ${sql}`, values, 'control')
      for (let isFull = true; isFull;) {
        const batch = await this.run(`FETCH ${batchSize} FROM myelin_rows`, [], 'control')
        isFull = batch.rows.length === batchSize
        if (batch.rows.length) yield batch
      }
    } finally {
      this.inTransaction = !needsTransaction
      // CLOSE fails only in a transaction that has failed already, whose rollback closes the
      // cursor.
      await this.run(needsTransaction ? 'ROLLBACK' : 'CLOSE myelin_rows', [], 'control').catch(
        () => {
          this.isBroken ||= needsTransaction
        },
      )
    }
  }

  async lendClient(): Promise<pg.Client> {
    // Behind a pooler, a transaction's settings go with its first statement, and this may be it.
    const lacksSettings = this.session.hasPooler && this.inTransaction && !this.#hasSettings
    if (lacksSettings) await this.run('', [], 'control')
    return this.client
  }

  async timeLimit(): Promise<number | undefined> {
    if (this.session.hasPooler) return this.session.timeoutMs
    const { rows } = await this.run(
      "SELECT setting FROM pg_settings WHERE name = 'statement_timeout'",
      [],
      'control',
    )
    return Number(rows[0][0])
  }

  async setTimeLimit(milliseconds: number | undefined): Promise<void> {
    const { session } = this
    const assignment = `statement_timeout = ${milliseconds ?? 'DEFAULT'}`
    if (!session.hasPooler) return void (await this.run(`SET ${assignment}`, [], 'control'))
    session.timeoutMs = milliseconds
    if (this.inTransaction) await this.run(`SET LOCAL ${assignment}`, [], 'control')
  }

  async hasLostTransaction(): Promise<boolean> {
    return this.isBroken
  }

  interrupt(): void {
    this.isBroken = true
    socketOf(this.client).destroy()
  }

  #send(
    preface: string[],
    sql: string,
    values: readonly SqlValue[],
    kind: StatementKind,
  ): Promise<Result> {
    const statement = this.#statementFor(sql, values, kind)
    const wasKnown = statement.hasRun
    return new Promise((resolve, reject) => {
      const done: Exchange['callback'] = (error, outcome) => {
        if (!outcome) {
          const { code = '' } = error as pg.DatabaseError
          const mustPrepareAgain = statement.name && this.#forget(sql, code, wasKnown)
          if (!this.inTransaction) {
            if (mustPrepareAgain) return resolve(this.run(sql, values, kind))
            if (preface.length && MUST_RUN_ALONE.test(code))
              return resolve(this.#runAlone(sql, values, kind))
          }
          return reject(this.#explain(error as pg.DatabaseError, sql))
        }
        const { command, columns, rows, count } = outcome
        // After a failed statement, the server answers COMMIT by rolling back, and calls that no
        // error.
        if (command === 'ROLLBACK' && sql === 'COMMIT') return reject(new TransactionAbortedError())
        if (SCHEMA_CHANGES.has(command)) this.shared.schemaVersion++
        resolve({ columns, rows, count })
      }
      this.client.query(new Exchange(preface, sql, values, statement, done))
    })
  }

  #statementFor(sql: string, values: readonly SqlValue[], kind: StatementKind): Statement {
    const { parsers, settings, schemaVersion } = this.shared
    const types = kind === 'raw' ? parsers.friendly : parsers.primitive
    if (kind !== 'model' || this.session.hasPooler || !isWorthKeeping(sql, settings))
      return newStatement('', types)
    if (this.#schemaVersion !== schemaVersion) this.#statements.clear()
    this.#schemaVersion = schemaVersion
    const known = this.#statements.get(sql)
    if (!known) return this.#statements.add(sql, newStatement(nameOf(sql), types))
    return allSurvive(known.checks, values) ? known : newStatement('', types)
  }

  /**
   * Drops a named statement that may be to blame for a failure. Gives whether another try could go
   * better.
   */
  #forget(sql: string, code: string, wasKnown: boolean): boolean {
    // Only another client can have taken the name, and only through a pooler.
    if (code === NAME_TAKEN) return (this.shared.hasMetPooler = true)
    const mayBeStale = MAYBE_STALE.test(code)
    if (mayBeStale || !wasKnown) this.#statements.delete(sql)
    return mayBeStale && wasKnown
  }

  /**
   * Runs a statement that can have no settings sent along, provided that it will find the same
   * tables.
   */
  async #runAlone(sql: string, values: readonly SqlValue[], kind: StatementKind): Promise<Result> {
    const { schema } = this.session
    if (
      schema &&
      (await this.#send(NOTHING, 'SELECT current_schema()', [], 'control')).rows[0][0] !== schema
    ) {
      const advice =
        'Make it the default with ALTER ROLE … SET search_path, or connect past the pooler'
      throw new QueryError(
        `behind a pooler, this statement cannot be given the schema "${schema}". ${advice}`,
        sql,
      )
    }
    return this.#send(NOTHING, sql, values, kind)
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
