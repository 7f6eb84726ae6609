import { databaseFor } from '../../connection/binding.js'
import type { Database } from '../../connection/database.js'
import { ModelNotFoundError } from '../../errors/model-not-found-error.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { SharedKeyError } from '../../errors/shared-key-error.js'
import { decoded, readableList, runByKey } from '../../query/run/statements.js'
import type { ColumnSchema } from '../../schema/column.js'
import { keyName } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import {
  type Stateful,
  restoreOnRollback,
  schemaOfModel,
  setStoredValue,
  stateOf,
  storedKey,
} from '../instance/state.js'
import { fieldsOf, recorder } from '../instance/values.js'
import { relations } from '../relations.js'

/** Like a save, it finds the row by its key alone. If it throws, the model is as it was. */
export async function refreshModel(model: Stateful): Promise<void> {
  const schema = schemaOfModel(model)
  if (schema.cases) return relations.unloadAll(model)
  const key = storedKey(model, schema.requireKey('refresh()'))
  if (key == null) {
    throw new QueryUsageError(
      `refresh() needs ${schema.name}.${keyName(schema.key)}. Save the model first, or select its key.`,
    )
  }
  const db = databaseFor(schema)
  const read = () => readCells(db, schema, key)
  // A session keeps to the primary, without sending the scope's later reads there. SQLite has no
  // replica, and its session would wait for writers.
  const cells = await (db.dialect.name === 'sqlite' ? read() : db.session(read))
  const { columns } = schema
  const values = columns.map((column) => decoded(db.dialect.decoder(column), cells.get(column)))

  const fields = fieldsOf(model)
  const before = columns.map(({ property }) => fields[property])
  restoreOnRollback(db, [model])
  db.undoOnRollback(() =>
    columns.forEach(({ property }, at) => {
      if (fields[property] === values[at]) fields[property] = before[at]
    }),
  )
  columns.forEach((column, at) => {
    fields[column.property] = values[at]
    setStoredValue(model, column, recorder(db.dialect, column)(cells.get(column)))
  })
  const state = stateOf(model)
  state.isStored = true
  if (!state.saveStart?.isUnderWay) state.saveStart = undefined
  relations.unloadAll(model)
}

async function readCells(db: Database, schema: ModelSchema, value: unknown) {
  const cells = new Map<ColumnSchema, unknown>()
  for (const { key, columns } of schema.parts) {
    const list = readableList(db.dialect, columns)
    const sql = (rows: () => string) => `SELECT ${list} FROM ${rows()} LIMIT 2`
    const [row, other] = await runByKey(db, key, [value], sql, 'read')
    if (!row) throw new ModelNotFoundError(schema.name, value)
    if (other) throw new SharedKeyError(schema)
    columns.forEach((column, at) => cells.set(column, row[at]))
  }
  return cells
}
