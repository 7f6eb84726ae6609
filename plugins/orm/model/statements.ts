import type { Database } from '../connection/database.js'
import type { Bind, SqlValue } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'
import type { AnyModel } from './model-types.js'
import { markStored } from './state.js'
import { fieldsOf } from './values.js'

/** Runs the SQL that `write` gives, with the values that it binds. */
export function run(db: Database, write: (bind: Bind) => string, mode: 'read' | 'write' = 'write') {
  const values: SqlValue[] = []
  const sql = write((value) => db.dialect.placeholder(values.push(value)))
  return db.execute(sql, values, mode)
}

/** Reads more columns, all of one table, into stored models. Gives the models whose row is not there. */
export async function readColumns(
  db: Database,
  models: AnyModel[],
  key: ColumnSchema,
  columns: ColumnSchema[],
  mode: 'read' | 'write',
): Promise<AnyModel[]> {
  const { dialect } = db
  const selected = [key, ...columns]
  const list = selected.map((column) => {
    const name = dialect.quote(column.name)
    return `${dialect.readable(column, name)} AS ${name}`
  })
  const table = dialect.quote(key.table)
  const keys = [...new Set(models.map((model) => fieldsOf(model)[key.property]))]
  const test = (bind: Bind) => dialect.inList(key, `${table}.${dialect.quote(key.name)}`, keys, bind)
  const { rows } = await run(db, (bind) => `SELECT ${list.join(', ')} FROM ${table} WHERE ${test(bind)}`, mode)

  const decoders = selected.map((column) => dialect.decoder(column))
  const decoded = rows.map((row) =>
    row.map((raw, at) => (raw !== null && decoders[at] ? decoders[at](raw as never) : raw)),
  )
  const byKey = new Map(decoded.map(([id, ...values]) => [String(id), values]))
  return models.filter((model) => {
    const values = byKey.get(String(fieldsOf(model)[key.property]))
    if (!values) return true
    columns.forEach((column, at) => (fieldsOf(model)[column.property] = values[at]))
    markStored(model, columns)
    return false
  })
}
