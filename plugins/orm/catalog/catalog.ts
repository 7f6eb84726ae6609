import type { Database } from '../connection/database.js'
import type { DialectName } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'
import { Answers } from './answers.js'
import { describeMysqlTable } from './mysql.js'
import { describePostgresTable } from './postgres.js'
import { describeSqliteTable, holdsRegularDates } from './sqlite.js'
import { type DescribeTable, StoredTable } from './stored-table.js'

const DESCRIBE: Record<DialectName, DescribeTable> = {
  sqlite: describeSqliteTable,
  postgres: describePostgresTable,
  mysql: describeMysqlTable,
}
/** How long another process's change to a table may go unnoticed. */
const TABLE_LIFETIME_MS = 60_000
/**
 * The check of a column's dates is kept for this many times as long as it took, which bounds its
 * share of the work.
 */
const DATES_LIFETIME_FACTOR = 1000
const MAX_DATES_LIFETIME_MS = 600_000
const ROW_CHANGE = /^\s*(insert|replace|update|delete|with)\b/i
const SCHEMA_CHANGE = /\b(create|alter|drop|rename)\b/i
const NEW_ROWS = /\b(insert|replace)\b/i

const catalogs = new WeakMap<Database, Catalog>()

export function catalogOf(db: Database): Catalog {
  let catalog = catalogs.get(db)
  if (!catalog) catalogs.set(db, (catalog = new Catalog(db)))
  return catalog
}

/**
 * What one database says of its tables, which someone else may have made. Each is asked about when
 * first needed.
 */
export class Catalog {
  readonly #tables: Answers<StoredTable>
  readonly #dates: Answers<boolean>

  constructor(private readonly db: Database) {
    this.#tables = new Answers(db)
    this.#dates = new Answers(db)
    db.onOutsideWrite = (sql) => {
      const forget = () => this.#forgetAfter(sql)
      // Until a transaction ends, those inside it and those outside get different answers.
      if (!forget() || !db.inTransaction()) return
      db.undoOnRollback(forget)
      void db.afterCommit(forget)
    }
  }

  table(name: string): StoredTable | Promise<StoredTable> {
    const { db } = this
    return (
      this.#tables.known(name) ??
      this.#tables.ask(name, {
        ask: async () =>
          new StoredTable(
            await DESCRIBE[db.dialect.name](db, name),
            db.dialect.name === 'postgres',
          ),
        lifetimeMs: (table) => (table.exists ? TABLE_LIFETIME_MS : 0),
      })
    )
  }

  /** Whether all the dates in a column of SQLite can be taken to have Myelin's spelling. */
  holdsRegularDates(table: StoredTable, column: ColumnSchema): boolean | Promise<boolean> {
    const key = [column.table, column.name, column.type].join('\0').toLowerCase()
    return (
      this.#dates.known(key) ??
      this.#dates.ask(key, {
        ask: () => holdsRegularDates(this.db, column, table.isIndexed(column.name)),
        lifetimeMs: (_, tookMs) => Math.min(tookMs * DATES_LIFETIME_FACTOR, MAX_DATES_LIFETIME_MS),
      })
    )
  }

  forget(): void {
    this.#tables.forget()
    this.#dates.forget()
  }

  /** Gives whether the statement outdates anything. */
  #forgetAfter(sql: string): boolean {
    if (!ROW_CHANGE.test(sql) && SCHEMA_CHANGE.test(sql)) {
      this.forget()
      return true
    }
    let text: string | undefined
    return this.#dates.forget((key) => {
      const [table, column] = key.split('\0')
      text ??= sql.toLowerCase()
      return text.includes(table) && (text.includes(column) || NEW_ROWS.test(text))
    })
  }
}
