import { databaseFor } from '../../connection/binding.js'
import { byKey, unscoped } from '../../query/query-data.js'
import { markRows } from '../../query/run/write.js'
import { runsOf } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import {
  type Stateful,
  isStored,
  restoreOnRollback,
  schemaOfModel,
  storedValue,
} from '../instance/state.js'
import { readWritten } from '../read/read-columns.js'
import { assertCurrent } from './version.js'
import { assertNoOtherRows, keyToWrite } from './write-row.js'

export interface DeleteOptions {
  /** Removes the row, though its model has soft deletes. */
  force?: boolean
}

/** Whether a deletion leaves the model's row in its table. */
export function isSoft({ deletedAt }: ModelSchema, options?: DeleteOptions): boolean {
  return deletedAt !== undefined && !options?.force
}

export function isMarked(model: Stateful): boolean {
  return storedValue(model, schemaOfModel(model).deletedAt!) != null
}

/**
 * Marks stored models of one class as deleted, or with null restores them. Their unsaved changes
 * stay unsaved. It gives how many rows changed, and needs a transaction.
 */
export async function markModels(
  schema: ModelSchema,
  models: Stateful[],
  deletedAt: Date | null,
): Promise<number> {
  const db = databaseFor(schema)
  const { key } = schema
  const keys = models.map(keyToWrite)
  await assertNoOtherRows(db, schema, keys)

  let count = 0
  for (const some of runsOf(key, keys))
    count += await markRows(unscoped(byKey(schema, key, some)), deletedAt)
  restoreOnRollback(db, models)
  for (const part of schema.parts) {
    const managed = part.columns.filter(({ readOnly, primary }) => readOnly && !primary)
    if (managed.length > 0) await readWritten(db, models, part.key, [], managed)
  }
  return count
}

/** Gives false if the row was not deleted. */
export async function restoreModel(model: Stateful): Promise<boolean> {
  const schema = schemaOfModel(model)
  schema.requireSoftDelete()
  if (!isStored(model)) return false
  return databaseFor(schema).transaction(async () => {
    await assertCurrent(schema, [model])
    return (await markModels(schema, [model], null)) > 0
  })
}
