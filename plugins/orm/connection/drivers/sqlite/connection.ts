import { setTimeout as sleep } from 'node:timers/promises'
import type { Database as Client, RunResult, Statement } from 'sqlite3'
import type { SqlValue } from '../../../dialects/dialect.js'
import { DatabaseTimeoutError } from '../../../errors/database-timeout-error.js'
import type { DatabaseSettings } from '../../../settings.js'
import { codeOf } from '../../placeholders.js'
import type { Connection, Result, StatementKind } from '../driver.js'
import { type Failure, errorFor, partsOfIndex } from '../failures.js'
import { StatementCache, isWorthKeeping } from '../statement-cache.js'

const FAILURES: [RegExp, Failure][] = [
  [/^SQLITE_CONSTRAINT: UNIQUE/, 'unique'],
  [/^SQLITE_CONSTRAINT: FOREIGN KEY/, 'foreignKey'],
  [/^SQLITE_CONSTRAINT: NOT NULL/, 'notNull'],
  [/^SQLITE_CONSTRAINT: CHECK/, 'check'],
  [/^SQLITE_(BUSY|INTERRUPT)/, 'timeout'],
]
const RETRY_DELAY_MS = 20

interface Prepared {
  statement: Statement
  /**
   * sqlite3 gives either the rows of a statement or the count of its changes, so the choice comes
   * first.
   */
  givesRows: boolean
}

export class SqliteConnection implements Connection {
  inTransaction = false
  isBroken = false
  readonly #statements: StatementCache<Prepared>
  #finalized: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly client: Client,
    private readonly settings: DatabaseSettings,
  ) {
    this.#statements = new StatementCache(settings.max_prepared_statements, (prepared) =>
      this.#discard(prepared),
    )
  }

  async run(sql: string, values: readonly SqlValue[], kind: StatementKind): Promise<Result> {
    // Many a PRAGMA takes effect when it is prepared, and not when it is run again.
    const isKept =
      kind === 'model' && isWorthKeeping(sql, this.settings) && !/^\s*pragma/i.test(sql)
    let prepared = isKept ? this.#statements.get(sql) : undefined
    try {
      if (!prepared) {
        prepared = await this.#prepare(sql)
        if (isKept) this.#statements.add(sql, prepared)
      }
      return await (prepared.givesRows ? readRows : countChanges)(prepared.statement, values)
    } catch (error) {
      this.#statements.delete(sql)
      throw explain(error as Error, sql, await this.#expressionsOf(error as Error))
    } finally {
      if (prepared && !isKept) this.#discard(prepared)
    }
  }

  /**
   * sqlite3 can pause a statement only by fetching each row in a call of its own. Paging a copy is
   * far faster.
   */
  async *stream(
    sql: string,
    values: readonly SqlValue[],
    batchSize: number,
  ): AsyncGenerator<Result, void> {
    const page = 'SELECT * FROM temp.myelin_rows WHERE _rowid_ > ? ORDER BY _rowid_ LIMIT ?'
    await this.run(`CREATE TEMP TABLE myelin_rows AS ${sql}`, values, 'control')
    try {
      for (let offset = 0, isFull = true; isFull; offset += batchSize) {
        const batch = await this.run(page, [offset, batchSize], 'control')
        isFull = batch.rows.length === batchSize
        if (batch.rows.length) yield batch
      }
    } finally {
      await this.run('DROP TABLE IF EXISTS temp.myelin_rows', [], 'control')
    }
  }

  async lendClient(): Promise<Client> {
    return this.client
  }

  /** SQLite has no limit of its own. */
  async timeLimit(): Promise<undefined> {}

  async setTimeLimit(): Promise<void> {}

  async hasLostTransaction(): Promise<boolean> {
    try {
      await this.run('BEGIN', [], 'control')
    } catch {
      return false
    }
    await this.run('ROLLBACK', [], 'control')
    return true
  }

  interrupt(): void {
    this.client.interrupt()
  }

  /**
   * SQLite does not wait for the lock that this needs, which another process may hold for the same
   * purpose.
   */
  async useWriteAheadLog(timeoutMs: number): Promise<void> {
    const deadline = performance.now() + timeoutMs
    for (;;) {
      try {
        return void (await this.run('PRAGMA journal_mode = WAL', [], 'control'))
      } catch (error) {
        if (Object(error).cause?.code === 'SQLITE_READONLY') return
        if (!(error instanceof DatabaseTimeoutError) || performance.now() > deadline) throw error
        await sleep(RETRY_DELAY_MS)
      }
    }
  }

  /** A connection cannot be closed while it has prepared statements. */
  async finalize(): Promise<void> {
    this.#statements.clear()
    await this.#finalized
  }

  /** The error of a unique index on an expression names only that index. */
  async #expressionsOf({ message }: Error): Promise<string[] | undefined> {
    const name = /UNIQUE constraint failed: index '(.+)'$/s.exec(message)?.[1].replaceAll("''", "'")
    if (name === undefined) return undefined
    const find = `SELECT sql FROM sqlite_master WHERE type = 'index' AND name = ?`
    const found = await this.run(find, [name], 'control').catch(() => undefined)
    return found?.rows.flatMap(([sql]) => partsOfIndex(String(sql)))
  }

  #prepare(sql: string): Promise<Prepared> {
    const code = codeOf(sql, 'sqlite')
    const givesRows =
      !/^\s*(insert|update|delete|replace)\b/i.test(code) || /\breturning\b/i.test(code)
    return new Promise((resolve, reject) => {
      const statement = this.client.prepare(sql, (error) =>
        error ? reject(error) : resolve({ statement, givesRows }),
      )
    })
  }

  #discard({ statement }: Prepared): void {
    this.#finalized = new Promise((resolve) => statement.finalize(resolve))
  }
}

function readRows(statement: Statement, values: readonly SqlValue[]): Promise<Result> {
  return new Promise((resolve, reject) => {
    statement.all(values, (error: Error | null, records: object[]) => {
      if (error) return reject(error)
      const rows = records.map((record) => Object.values(record))
      resolve({ columns: Object.keys(records[0] ?? {}), rows, count: rows.length })
    })
  })
}

function countChanges(statement: Statement, values: readonly SqlValue[]): Promise<Result> {
  return new Promise((resolve, reject) => {
    statement.run(values, function (this: RunResult, error: Error | null) {
      if (error) reject(error)
      else resolve({ columns: [], rows: [], count: this.changes, insertId: this.lastID })
    })
  })
}

function explain(error: Error, sql: string, expressions?: string[]): Error {
  const failure = FAILURES.find(([pattern]) => pattern.test(error.message))?.[1]
  const names =
    failure === 'unique' || failure === 'notNull'
      ? /failed: (?!index ')(.+)/.exec(error.message)
      : null
  const columns = names?.[1].split(', ').map((name) => name.slice(name.indexOf('.') + 1))
  return errorFor(failure, sql, error, columns ?? expressions)
}
