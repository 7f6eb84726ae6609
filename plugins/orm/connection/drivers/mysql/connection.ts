import type {
  Connection as Client,
  FieldPacket,
  QueryError,
  QueryOptions,
  ResultSetHeader,
} from 'mysql2'
import type { SqlValue } from '../../../dialects/dialect.js'
import type { DatabaseSettings } from '../../../settings.js'
import type { Result, StatementKind } from '../driver.js'
import { type Failure, errorFor, writtenTable } from '../failures.js'
import { shortenFloats } from './floats.js'
import { MysqlStatements } from './statements.js'
import type { ServerThread } from './thread.js'
import { socketOf, unprepare } from './mysql2-internals.js'
import type { ServerConnection } from '../server-driver.js'

const FAILURES: Record<number, Failure> = {
  1020: 'deadlock',
  1048: 'notNull',
  1053: 'lost',
  1062: 'unique',
  1205: 'timeout',
  1213: 'deadlock',
  1216: 'foreignKey',
  1217: 'foreignKey',
  1364: 'notNull',
  1451: 'foreignKey',
  1452: 'foreignKey',
  1927: 'lost',
  1969: 'timeout',
  3024: 'timeout',
  3819: 'check',
  4025: 'check',
  4031: 'lost',
}
const READ_ONLY = new Set([1290, 1792, 1836])
const PRIMITIVE = { rowsAsArray: true, bigNumberStrings: true, dateStrings: true }
const FRIENDLY = { rowsAsArray: true, dateStrings: ['DATE'] }
/** Only MySQL has indexes on expressions, and a column for them. */
const INDEX_COLUMNS = `SELECT /*!80013 COALESCE(column_name, expression) AS */ column_name FROM information_schema.statistics
  WHERE table_schema = DATABASE() AND table_name = ? AND ? IN (index_name, CONCAT(table_name, '.', index_name))
  ORDER BY seq_in_index`

export class MysqlConnection implements ServerConnection<Client> {
  inTransaction = false
  isBroken = false
  readonly #statements: MysqlStatements

  constructor(
    readonly client: Client,
    private readonly thread: ServerThread,
    settings: DatabaseSettings,
  ) {
    // MariaDB takes each value for what it is, whatever the statement was run with before.
    this.#statements = new MysqlStatements(settings, !thread.isMariadb, (options) =>
      this.#unprepare(options),
    )
  }

  run(sql: string, values: readonly SqlValue[], kind: StatementKind): Promise<Result> {
    const options = { sql, ...(kind === 'raw' ? FRIENDLY : PRIMITIVE) } as QueryOptions
    return new Promise((resolve, reject) => {
      const done = (error: QueryError | null, outcome: unknown, fields?: FieldPacket[]) => {
        if (command) this.#statements.afterRun(options, values, command)
        if (error) return void this.#explain(error, sql).then(reject, reject)
        if (command && fields && kind !== 'raw') shortenFloats(outcome as unknown[][], fields)
        resolve(resultOf(outcome, fields))
      }
      // Not every statement can be prepared, and one without values has no need of it.
      if (values.length) this.#statements.beforeRun(sql, values)
      const command = values.length
        ? this.client.execute(options, values as SqlValue[], done)
        : undefined
      if (!command) this.client.query(options, done)
    })
  }

  async *stream(
    sql: string,
    values: readonly SqlValue[],
    size: number,
    isShared: boolean,
  ): AsyncGenerator<Result, void> {
    const { client } = this
    const options = { sql, ...PRIMITIVE }
    const rows: unknown[][] = []
    let fields: FieldPacket[] = []
    let failure: QueryError | undefined
    let hasEnded = false
    let isWanted = true
    let wake = () => {}
    const progress = () => new Promise<void>((resolve) => (wake = resolve))
    const end = (error?: QueryError) => {
      failure ??= error
      hasEnded = true
      wake()
    }
    this.#statements.beforeRun(sql, values)
    const command = client.execute(options, values as SqlValue[])
    command.on('fields', (found: FieldPacket[]) => (fields = found))
    command.on('result', (row: unknown) => {
      if (!isWanted || rows.push(row as unknown[]) < size) return
      client.pause()
      wake()
    })
    command.on('error', end).on('end', () => end())
    // A statement without a callback is not told that its connection has died.
    client.on('error', end)
    try {
      while (!hasEnded || rows.length || failure) {
        if (!hasEnded && rows.length < size) await progress()
        if (failure) break
        const batch = rows.splice(0, size)
        shortenFloats(batch, fields)
        if (batch.length) yield resultOf(batch, fields)
        client.resume()
      }
    } finally {
      isWanted = false
      if (hasEnded || isShared) client.resume()
      else this.isBroken = true
      while (!hasEnded && !this.isBroken) await progress()
      client.off('error', end)
      this.#statements.afterRun(options, values, command)
    }
    if (failure) throw await this.#explain(failure, sql)
  }

  async lendClient(): Promise<Client> {
    return this.client
  }

  async timeLimit(): Promise<number> {
    const limit = this.thread.isMariadb ? 'max_statement_time * 1000' : 'max_execution_time'
    return Number((await this.run(`SELECT @@session.${limit}`, [], 'control')).rows[0][0])
  }

  async setTimeLimit(milliseconds = 0): Promise<void> {
    const limit = this.thread.isMariadb
      ? `max_statement_time = ${milliseconds / 1000}`
      : `max_execution_time = ${milliseconds}`
    await this.run(`SET ${limit}`, [], 'control')
  }

  hasLostTransaction(): Promise<boolean> {
    const IN_TRANSACTION = 1
    if (this.isBroken) return Promise.resolve(true)
    return new Promise((resolve) => {
      this.client.query<ResultSetHeader>('DO 0', (error, header) => {
        resolve(Boolean(error) || !(header.serverStatus & IN_TRANSACTION))
      })
    })
  }

  cancel(): void {
    if (this.thread.isMariadb) return
    // The kill may arrive after the statement has ended, and must not meet the next.
    this.isBroken = true
    void this.thread.killStatement()
  }

  interrupt(): void {
    this.isBroken = true
    socketOf(this.client).destroy()
  }

  #unprepare(options: QueryOptions): void {
    if (!this.isBroken && !socketOf(this.client).destroyed) unprepare(this.client, options)
  }

  async #explain(error: QueryError, sql: string): Promise<Error> {
    const failure = error.fatal ? 'lost' : FAILURES[error.errno ?? 0]
    if (failure === 'lost') this.isBroken = true
    // After a failover it leads to a replica. A new connection finds the primary.
    if (READ_ONLY.has(error.errno ?? 0) && /read.only/i.test(error.message)) this.isBroken = true
    if (failure === 'notNull')
      return errorFor(failure, sql, error, /'(.+?)' /.exec(error.message)?.slice(1))
    if (failure !== 'unique') return errorFor(failure, sql, error)
    // The error names the index, and not its columns.
    const names = [writtenTable(sql) ?? '', /.*'(.+)'$/s.exec(error.message)?.[1] ?? '']
    const index = await this.run(INDEX_COLUMNS, names, 'control').catch(() => undefined)
    return errorFor(failure, sql, error, index?.rows.map(String))
  }
}

function resultOf(outcome: unknown, fields: FieldPacket[] | undefined): Result {
  if (!Array.isArray(outcome)) {
    const { affectedRows, insertId } = outcome as ResultSetHeader
    return { columns: [], rows: [], count: affectedRows, insertId: insertId || undefined }
  }
  // A procedure gives several results, of which the first is taken.
  if (Array.isArray(fields?.[0])) return resultOf(outcome[0], fields[0])
  return { columns: fields?.map((field) => field.name) ?? [], rows: outcome, count: outcome.length }
}
