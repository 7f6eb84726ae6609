import type { Bind, Dialect, SqlValue } from '../dialects/dialect.js'
import { database } from '../model/binding.js'
import type { ColumnSchema } from '../schema/column.js'

/** Runs a statement on the primary. */
export function execute(build: (dialect: Dialect, bind: Bind) => string) {
  const db = database()
  const values: SqlValue[] = []
  const sql = build(db.dialect, (value) => db.dialect.placeholder(values.push(value)))
  return db.execute(sql, values)
}

/** Runs a SELECT of one column, and gives its values. */
export async function selectValues(column: ColumnSchema, from: (dialect: Dialect, bind: Bind) => string) {
  const { dialect } = database()
  const selected = dialect.readable(column, dialect.quote(column.name))
  const { rows } = await execute((_, bind) => `SELECT ${selected} FROM ${from(dialect, bind)}`)
  const decode = dialect.decoder(column)
  return rows.map(([raw]) => (decode && raw !== null ? decode(raw as never) : raw))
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
