import { catalogOf } from '../../catalog/catalog.js'
import { identityIn } from '../../catalog/keys.js'
import type { Database } from '../../connection/database.js'
import type { ColumnSchema } from '../../schema/column.js'
import { type Key, distinctValues } from '../../schema/key.js'
import { type Stateful, isChanged, setStoredValue, storedKey } from '../instance/state.js'
import { decoded, keyReader, readableList, runByKey } from '../../query/run/statements.js'
import { fieldsOf, recorder } from '../instance/values.js'

/**
 * Reads columns, all of one table, into stored models. Gives the models whose row is not there, or
 * cannot be told from another. If the key is not unique, the columns of `others` that complete a
 * unique key tell them apart.
 */
export async function readColumns(
  db: Database,
  models: Stateful[],
  key: Key,
  others: readonly ColumnSchema[],
  columns: readonly ColumnSchema[],
  mode: 'read' | 'write',
): Promise<Stateful[]> {
  const table = others.length > 0 ? await catalogOf(db).table(key[0].table) : undefined
  const unique = table?.uniqueKeyAmong(key) ?? table?.uniqueKeyAmong([...key, ...others]) ?? []
  const identifying = [...key, ...unique.filter((column) => !key.includes(column))]
  const list = readableList(db.dialect, [...identifying, ...columns])
  const keys = distinctValues(
    key,
    models.map((model) => storedKey(model, key)),
  )
  const rows = await runByKey(db, key, keys, (rows) => `SELECT ${list} FROM ${rows()}`, mode)

  const found = rows.map(keyReader(db.dialect, identifying))
  const wanted = models.map((model) => storedKey(model, identifying))
  const identity = await identityIn(db, identifying, () => [...found, ...wanted])
  const byIdentity = new Map<string, unknown[] | undefined>()
  found
    .map(identity)
    .forEach((id, at) => byIdentity.set(id, byIdentity.has(id) ? undefined : rows[at]))

  const decoders = columns.map((column) => db.dialect.decoder(column))
  const recorders = columns.map((column) => recorder(db.dialect, column))
  return models.filter((model, index) => {
    const row = byIdentity.get(identity(wanted[index]))
    if (!row) return true
    columns.forEach((column, at) => {
      const raw = row[identifying.length + at]
      // What was assigned while the row was being written is a change that is still to be saved.
      if (mode === 'read' || !isChanged(model, column))
        fieldsOf(model)[column.property] = decoded(decoders[at], raw)
      setStoredValue(model, column, recorders[at](raw))
    })
    return false
  })
}

/**
 * Reads what the database has put into the rows that were just written. A rollback takes it out of
 * the models again.
 */
export async function readWritten(
  db: Database,
  models: Stateful[],
  key: Key,
  others: readonly ColumnSchema[],
  columns: readonly ColumnSchema[],
): Promise<void> {
  // Nothing finds a row again in a table with no key.
  if (key.length === 0) return
  const valuesOf = (model: Stateful) => columns.map(({ property }) => fieldsOf(model)[property])
  const before = models.map(valuesOf)
  await readColumns(db, models, key, others, columns, 'write')
  const after = models.map(valuesOf)
  db.undoOnRollback(() => {
    models.forEach((model, row) => {
      const fields = fieldsOf(model)
      columns.forEach(({ property }, at) => {
        if (fields[property] === after[row][at]) fields[property] = before[row][at]
      })
    })
  })
}
