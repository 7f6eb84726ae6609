import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../connection/database.js'
import type { DialectName } from '../dialects/dialect.js'
import type { ModelClass } from '../model/model-types.js'
import { createTablesSql } from './table-sql.js'
import { tablesOf } from './tables-of.js'

/** Each gives a row if its database would find a table or a view by the bound name. */
const FIND_TABLE: Record<DialectName, string> = {
  sqlite: `SELECT 1 FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE`,
  postgres: `SELECT 1 FROM pg_class WHERE relname = $1 AND pg_table_is_visible(oid) AND relkind IN ('r', 'p', 'v', 'm', 'f')`,
  mysql:
    'SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ?',
}

const POSTGRES_LOCK = `hashtext('myelin:create-tables')`
const MYSQL_LOCK = `CONCAT('myelin:create-tables:', CRC32(DATABASE()))`

/**
 * Creates the tables that do not exist yet, and leaves the others as they are. Processes that start
 * together take turns.
 */
export async function createTables(db: Database, models: readonly ModelClass[]): Promise<void> {
  const { dialect } = db
  const tables = tablesOf(models)

  async function createMissing(): Promise<void> {
    const missing = []
    for (const table of tables) {
      const { rows } = await db.execute(FIND_TABLE[dialect.name], [table.name])
      if (rows.length === 0) missing.push(table)
    }
    for (const sql of createTablesSql(dialect, missing)) await db.execute(sql, [])
  }

  if (dialect.name !== 'mysql') {
    return db.transaction(async () => {
      if (dialect.name === 'postgres')
        await db.execute(`SELECT pg_advisory_xact_lock(${POSTGRES_LOCK})`, [])
      await createMissing()
    })
  }
  if (db.inTransaction()) {
    throw new MyelinError(
      'E_TABLE',
      'createTables() would commit the open transaction on MySQL. Call it outside.',
    )
  }
  await db.session(async () => {
    const { rows } = await db.execute(`SELECT GET_LOCK(${MYSQL_LOCK}, 60)`, [])
    if (!Number(rows[0][0]))
      throw new MyelinError('E_TABLE', 'Another process has been creating tables for a minute.')
    try {
      await createMissing()
    } finally {
      await db.execute(`SELECT RELEASE_LOCK(${MYSQL_LOCK})`, [])
    }
  })
}
