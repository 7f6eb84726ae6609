import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../connection/database.js'
import type { Bind } from '../dialects/dialect.js'
import { ModelNotFoundError } from '../errors/model-not-found-error.js'
import type { ColumnSchema } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { identityOfModel } from './identity-map.js'
import { encodeInto } from './insert.js'
import type { AnyModel } from './model-types.js'
import { isChanged, restoreOnRollback, setStoredValue, storedValue } from './state.js'
import { run } from './statements.js'
import { fieldsOf, readBack } from './values.js'

/** The SQL that finds a stored model's row, in whichever of its tables. */
export function keyTest(db: Database, schema: ModelSchema, model: AnyModel, bind: Bind): string {
  const key = storedValue(model, schema.key)
  if (key != null) return `${db.dialect.quote(schema.key.name)} = ${bind(db.dialect.encodeOperand(schema.key, key))}`
  throw new MyelinError(
    'E_MODEL_WRITE',
    `this ${schema.name} was read without its key. Select "${schema.key.property}".`,
  )
}

/** Writes the changed columns, if there are any. */
export async function updateModel(db: Database, schema: ModelSchema, model: AnyModel): Promise<void> {
  const changed = changesOf(db, schema, model)
  if (!changed.length) return
  restoreOnRollback(db, [model])
  const { dialect } = db
  for (const { table } of schema.lineage) {
    const columns = changed.filter((column) => column.table === table)
    if (!columns.length) continue
    const values = columns.map((column) => encodeInto(db, model, column))
    const { count } = await run(db, (bind) => {
      const assignments = columns.map((column, at) => `${dialect.quote(column.name)} = ${bind(values[at])}`)
      return `UPDATE ${dialect.quote(table)} SET ${assignments.join(', ')} WHERE ${keyTest(db, schema, model, bind)}`
    })
    if (!count) throw new ModelNotFoundError(schema.name, storedValue(model, schema.key))
    columns.forEach((column, at) => setStoredValue(model, column, readBack(dialect, column, values[at])))
  }
  const identities = db.identityMap
  if (identities && identities.get(identityOfModel(model)) !== model) identities.delete(identityOfModel(model))
}

function changesOf(db: Database, schema: ModelSchema, model: AnyModel): ColumnSchema[] {
  const updatedAt = schema.timestamps ? schema.column('updatedAt') : undefined
  const candidates = schema.columns.filter((column) => column !== updatedAt && isChanged(model, column))
  // Once it is in the column's own spelling, the text "5" is no change to the number 5.
  for (const column of candidates) encodeInto(db, model, column)
  const changed = candidates.filter((column) => isChanged(model, column))
  const fixed = changed.find((column) => column.readOnly || column.primary)
  if (fixed) {
    const reason = fixed.primary ? 'the key of a stored row' : 'read-only'
    throw new MyelinError('E_MODEL_WRITE', `${schema.name}.${fixed.property} is ${reason}, and cannot be changed.`)
  }
  if (!updatedAt) return changed
  if (changed.length) fieldsOf(model).updatedAt = new Date()
  return changed.length || isChanged(model, updatedAt) ? [...changed, updatedAt] : changed
}
