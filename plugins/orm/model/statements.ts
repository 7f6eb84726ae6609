import { compile } from '../catalog/compile.js'
import type { Database, Result } from '../connection/database.js'
import type { Bind, Dialect, SqlValue } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'

export type WriteSql = (bind: Bind, dialect: Dialect) => string

/**
 * Runs the SQL that `write` gives, with the values that it binds. `write` may be called more than
 * once.
 */
export function run(
  db: Database,
  write: WriteSql,
  mode: 'read' | 'write' = 'write',
): Promise<Result> {
  const compiled = compile(db, mode, (dialect) => {
    const values: SqlValue[] = []
    return { sql: write((value) => dialect.placeholder(values.push(value)), dialect), values }
  })
  const execute = ({ sql, values }: Awaited<typeof compiled>) => db.execute(sql, values, mode)
  return compiled instanceof Promise ? compiled.then(execute) : execute(compiled)
}

/** The table of `key` and a WHERE clause, for the rows that have one of these values. */
export function rowsWith(
  key: ColumnSchema,
  keys: readonly unknown[],
  bind: Bind,
  dialect: Dialect,
): string {
  const table = dialect.quote(key.table)
  return `${table} WHERE ${dialect.inList(key, `${table}.${dialect.quote(key.name)}`, keys, bind)}`
}

/** How many rows of the primary have one of these values. */
export async function countRows(
  db: Database,
  key: ColumnSchema,
  keys: readonly unknown[],
): Promise<number> {
  const { rows } = await run(
    db,
    (bind, dialect) => `SELECT COUNT(*) FROM ${rowsWith(key, keys, bind, dialect)}`,
  )
  return Number(rows[0][0])
}
