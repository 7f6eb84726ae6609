import type { Bind, Dialect } from '../dialects/dialect.js'
import { database } from '../model/binding.js'
import { run } from '../model/statements.js'
import { decoded } from '../query/read.js'
import type { ColumnSchema } from '../schema/column.js'

/** Runs a SELECT of one column, and gives its values. */
export async function selectValues(column: ColumnSchema, from: (dialect: Dialect, bind: Bind) => string) {
  const { dialect } = database()
  const selected = dialect.readable(column, dialect.quote(column.name))
  const { rows } = await run(database(), (bind) => `SELECT ${selected} FROM ${from(dialect, bind)}`)
  const decode = dialect.decoder(column)
  return rows.map(([raw]) => decoded(decode, raw))
}

// SQLite has one writer at a time. PostgreSQL's weaker lock lets others go on adding rows that refer to these.
const LOCKS = { sqlite: '', postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE' }

/** Makes other writers of these rows wait for the present transaction, and gives the keys of those that exist. */
export function lockRows(column: ColumnSchema, keys: readonly unknown[]): Promise<unknown[]> {
  return selectValues(column, (dialect, bind) => {
    const table = dialect.quote(column.table)
    const name = `${table}.${dialect.quote(column.name)}`
    return `${table} WHERE ${dialect.inList(column, name, keys, bind)} ORDER BY ${name}${LOCKS[dialect.name]}`
  })
}
