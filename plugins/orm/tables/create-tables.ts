import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../connection/database.js'
import type { DialectName } from '../dialects/dialect.js'
import type { ModelClass } from '../model/model-types.js'
import { withoutExistingEnumTypes } from './enum-types.js'
import { withoutExistingSchemas } from './schemas.js'
import type { TableDefinition } from './table-definition.js'
import { createTablesSql } from './table-sql.js'
import { tablesOf } from './tables-of.js'

/**
 * Each tells whether what its database finds by the bound name is a view, and gives the name that
 * reaches it. On PostgreSQL, a table with a dot in its own name comes before one in a schema.
 */
const FIND_TABLE: Record<DialectName, string> = {
  sqlite: `SELECT type = 'view', name FROM sqlite_master
    WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE`,
  postgres: `SELECT relkind NOT IN ('r', 'p'), nspname || '.' || relname
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND (relname = $1::text AND pg_table_is_visible(pg_class.oid)
      OR nspname = split_part($1, '.', 1) AND relname = substr($1, length(nspname) + 2))
    ORDER BY relname = $1 DESC`,
  mysql: `SELECT table_type = 'VIEW', table_name FROM information_schema.tables
    WHERE table_schema = DATABASE() AND table_name = ?`,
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
    const missing = await missingOf(db, tables)
    const statements = await withoutExistingEnumTypes(
      db,
      missing,
      createTablesSql(dialect, missing),
    )
    for (const sql of await withoutExistingSchemas(db, statements)) await db.execute(sql, [])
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

async function find(db: Database, table: string) {
  const [row] = (await db.execute(FIND_TABLE[db.dialect.name], [table])).rows
  return row && { isView: Boolean(Number(row[0])), name: String(row[1]) }
}

/** The tables to create. No foreign key can refer to a view. */
async function missingOf(db: Database, tables: TableDefinition[]): Promise<TableDefinition[]> {
  const found = new Map<string, Awaited<ReturnType<typeof find>>>()
  for (const { name } of tables) found.set(name, await find(db, name))
  const missing = tables.filter(({ name, view }) => !view && !found.get(name))
  for (const { name, renamedFrom } of missing) {
    if (!renamedFrom || !(await find(db, renamedFrom))) continue
    throw new MyelinError(
      'E_TABLE',
      `Table "${name}": its rows are still in "${renamedFrom}". Rename that in a migration first.`,
    )
  }
  return missing.map((table) => ({
    ...table,
    foreignKeys: table.foreignKeys.flatMap((key) => {
      const parent = found.get(key.references.table)
      if (parent?.isView) return []
      const hasDot = key.references.table.includes('.')
      return parent && hasDot
        ? { ...key, references: { ...key.references, table: parent.name } }
        : key
    }),
  }))
}
