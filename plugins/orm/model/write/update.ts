import { MyelinError } from '../../../../kernel/index.js'
import { catalogOf } from '../../catalog/catalog.js'
import { nowMs } from '../../connection/applications.js'
import type { Database } from '../../connection/database.js'
import { assertNoRoundedNumber } from '../../dialects/codecs/json-numbers.js'
import { ModelNotFoundError } from '../../errors/model-not-found-error.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { ModelSchema, TablePart } from '../../schema/model-schema.js'
import { identityOfModel } from '../instance/identity-map.js'
import { encodeInto } from './insert.js'
import { readWritten } from '../read/read-columns.js'
import {
  type Stateful,
  isChanged,
  restoreOnRollback,
  setStoredValue,
  storedKey,
  storedValue,
} from '../instance/state.js'
import { fieldsOf, recorder } from '../instance/values.js'
import { nextVersion, takeStoredVersion } from './version.js'
import { writeRow } from './write-row.js'

/** Writes the changed columns, if there are any. */
export async function updateModel(
  db: Database,
  schema: ModelSchema,
  model: Stateful,
): Promise<void> {
  const changed = changesOf(db, schema, model)
  if (!changed.length) return
  restoreOnRollback(db, [model])
  for (const part of schema.parts) {
    const columns = changed.filter((column) => column.table === part.table)
    const version = schema.version?.table === part.table ? schema.version : undefined
    if (columns.length || version) await updateTable(db, part, model, columns, version)
  }
  const identities = db.identityMap
  if (identities && identities.get(identityOfModel(model)) !== model)
    identities.delete(identityOfModel(model))
}

/**
 * Writes the columns of one table of the model's lineage, and reads what the database has changed
 * with them.
 */
async function updateTable(
  db: Database,
  part: TablePart,
  model: Stateful,
  changed: ColumnSchema[],
  version: ColumnSchema | undefined,
): Promise<void> {
  const { dialect } = db
  const columns = version ? [...changed, version] : changed
  const values = columns.map((column) => {
    if (column === version) return dialect.encode(column, nextVersion(model, column))
    const value = encodeInto(db, model, column)
    const stored = column.type === 'json' && !column.array && storedValue(model, column)
    if (stored && value !== null) assertNoRoundedNumber(column, stored as string, value as string)
    return value
  })
  const table = await catalogOf(db).table(part.table)
  columns.forEach((column, at) => table.assertKeeps(column, () => [values[at]]))
  const wasThere = await writeRow(db, part, table, model, (bind, knowing) => {
    const assignments = columns.map(
      (column, at) => `${dialect.quote(column.name)} = ${bind(values[at])}`,
    )
    return `UPDATE ${knowing.quoteTable(part.table)} SET ${assignments.join(', ')}`
  })
  const { key } = part
  if (!wasThere) throw new ModelNotFoundError(model.constructor.name, storedKey(model, key))
  columns.forEach((column, at) =>
    setStoredValue(model, column, recorder(dialect, column)(values[at])),
  )
  if (version) takeStoredVersion(db, model, version)

  const outdated = part.columns.filter(
    (column) =>
      (table.mayChange(column.name) || (columns.includes(column) && table.mayRound(column))) &&
      !column.primary &&
      storedValue(model, column) !== undefined,
  )
  if (outdated.length) await readWritten(db, [model], key, [], outdated)
}

function changesOf(db: Database, schema: ModelSchema, model: Stateful): ColumnSchema[] {
  const updatedAt = schema.timestamps ? schema.column('updatedAt') : undefined
  const candidates = schema.columns.filter(
    (column) => column !== updatedAt && isChanged(model, column),
  )
  // Once it is in the column's own spelling, the text "5" is no change to the number 5.
  for (const column of candidates) encodeInto(db, model, column)
  const changed = candidates.filter((column) => isChanged(model, column))
  const fixed = changed.find((column) => column.readOnly || column.primary)
  if (fixed) {
    const reason = fixed.primary ? 'the key of a stored row' : 'read-only'
    throw new MyelinError(
      'E_MODEL_WRITE',
      `${schema.name}.${fixed.property} is ${reason}, and cannot be changed.`,
    )
  }
  if (!updatedAt) return changed
  if (changed.length) fieldsOf(model).updatedAt = new Date(nowMs(db))
  return changed.length || isChanged(model, updatedAt) ? [...changed, updatedAt] : changed
}
