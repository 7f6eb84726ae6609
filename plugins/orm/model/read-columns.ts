import { catalogOf } from '../catalog/catalog.js'
import { spellingIn } from '../catalog/keys.js'
import type { Database } from '../connection/database.js'
import type { ColumnSchema } from '../schema/column.js'
import type { AnyModel } from './model-types.js'
import { isChanged, setStoredValue, storedValue } from './state.js'
import { rowsWith, run } from './statements.js'
import { fieldsOf, keyText, recorder } from './values.js'

/**
 * Reads columns, all of one table, into stored models. Gives the models whose row is not there, or
 * cannot be told from another. If the key is not unique, the columns of `others` that complete a
 * unique key tell them apart.
 */
export async function readColumns(
  db: Database,
  models: AnyModel[],
  [key, ...others]: readonly ColumnSchema[],
  columns: readonly ColumnSchema[],
  mode: 'read' | 'write',
): Promise<AnyModel[]> {
  const table = others.length > 0 ? await catalogOf(db).table(key.table) : undefined
  const unique = table?.uniqueKeyAmong([key]) ?? table?.uniqueKeyAmong([key, ...others]) ?? []
  const identifying = [key, ...unique.filter((column) => column !== key)]
  const keys = [...new Set(models.map((model) => storedValue(model, key)))]
  const list = [...identifying, ...columns].map(
    (column, at) => `${db.dialect.readable(column, db.dialect.quote(column.name))} AS myelin_${at}`,
  )
  const { rows } = await run(
    db,
    (bind, dialect) => `SELECT ${list.join(', ')} FROM ${rowsWith(key, keys, bind, dialect)}`,
    mode,
  )

  const decoded = (column: ColumnSchema, raw: unknown) =>
    raw === null ? null : db.dialect.decoder(column)!(raw as never)
  const found = rows.map((row) =>
    identifying.map((column, at) => keyText(column, decoded(column, row[at]))),
  )
  const wanted = models.map((model) =>
    identifying.map((column) => keyText(column, storedValue(model, column))),
  )
  const spelling = await spellingIn(db, key, () => [...found, ...wanted].map(([text]) => text))
  const identity = ([text, ...rest]: string[]) => [spelling(text), ...rest].join('\0')
  const byIdentity = new Map<string, unknown[] | undefined>()
  found
    .map(identity)
    .forEach((id, at) => byIdentity.set(id, byIdentity.has(id) ? undefined : rows[at]))

  const recorders = columns.map((column) => recorder(db.dialect, column))
  return models.filter((model, index) => {
    const row = byIdentity.get(identity(wanted[index]))
    if (!row) return true
    columns.forEach((column, at) => {
      const raw = row[identifying.length + at]
      // What was assigned while the row was being written is a change that is still to be saved.
      if (mode === 'read' || !isChanged(model, column))
        fieldsOf(model)[column.property] = decoded(column, raw)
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
  models: AnyModel[],
  known: readonly ColumnSchema[],
  columns: readonly ColumnSchema[],
): Promise<void> {
  const valuesOf = (model: AnyModel) => columns.map(({ property }) => fieldsOf(model)[property])
  const before = models.map(valuesOf)
  await readColumns(db, models, known, columns, 'write')
  const after = models.map(valuesOf)
  db.afterRollback(() => {
    models.forEach((model, row) => {
      const fields = fieldsOf(model)
      columns.forEach(({ property }, at) => {
        if (fields[property] === after[row][at]) fields[property] = before[row][at]
      })
    })
  })
}
