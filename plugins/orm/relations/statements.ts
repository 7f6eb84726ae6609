import { database } from '../model/binding.js'
import { type WriteSql, rowsWith, run } from '../model/statements.js'
import { decoded } from '../query/read.js'
import type { ColumnSchema } from '../schema/column.js'

/** Runs a SELECT of one column, and gives its values. */
export async function selectValues(column: ColumnSchema, from: WriteSql) {
  const { dialect } = database()
  const selected = dialect.readable(column, dialect.quote(column.name))
  const { rows } = await run(
    database(),
    (bind, dialect) => `SELECT ${selected} FROM ${from(bind, dialect)}`,
  )
  const decode = dialect.decoder(column)
  return rows.map(([raw]) => decoded(decode, raw))
}

// SQLite has one writer at a time. PostgreSQL's weaker lock lets others go on adding rows that
// refer to these.
const LOCKS = { sqlite: '', postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE' }

/**
 * Makes other writers of these rows wait for the present transaction, and gives the keys of those
 * that exist.
 */
export function lockRows(column: ColumnSchema, keys: readonly unknown[]): Promise<unknown[]> {
  return selectValues(column, (bind, dialect) => {
    const name = `${dialect.quote(column.table)}.${dialect.quote(column.name)}`
    return `${rowsWith(column, keys, bind, dialect)} ORDER BY ${name}${LOCKS[dialect.name]}`
  })
}
