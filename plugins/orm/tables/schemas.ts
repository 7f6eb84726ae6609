import type { Database } from '../connection/database.js'
import type { Dialect } from '../dialects/dialect.js'

/** The statement that creates the PostgreSQL schema in a table's name, if there is one. */
export function createSchemaSql(dialect: Dialect, table: string): string[] {
  const dot = dialect.name === 'postgres' ? table.indexOf('.') : -1
  return dot < 0 ? [] : [`CREATE SCHEMA IF NOT EXISTS ${dialect.quote(table.slice(0, dot))}`]
}

/** PostgreSQL asks for the right to create a schema even where it exists, so those are left out. */
export async function withoutExistingSchemas(db: Database, statements: string[]) {
  if (!statements.some((sql) => sql.startsWith('CREATE SCHEMA'))) return statements
  const { rows } = await db.execute('SELECT nspname FROM pg_namespace', [])
  const needless = new Set(rows.flatMap(([name]) => createSchemaSql(db.dialect, `${name}.`)))
  return statements.filter((sql) => !needless.has(sql))
}
