import { MyelinError } from '../../../../kernel/index.js'
import { isUnique } from '../../catalog/keys.js'
import { databaseFor } from '../../connection/binding.js'
import { SharedKeyError } from '../../errors/shared-key-error.js'
import { byKey, unscoped } from '../../query/query-data.js'
import { countRows } from '../../query/run/statements.js'
import { markRows } from '../../query/run/write.js'
import { keyName, runsOf } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import {
  type Stateful,
  isStored,
  restoreOnRollback,
  schemaOfModel,
  storedKey,
  storedValue,
} from '../instance/state.js'
import { readWritten } from '../read/read-columns.js'
import { assertCurrent } from './version.js'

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
  const key = schema.requireKey('a change to one model')
  const keys = models.map((model) => storedKey(model, key))
  if (keys.some((value) => value == null)) {
    const problem = `this ${schema.name} was read without its key. Select "${keyName(key)}".`
    throw new MyelinError('E_MODEL_WRITE', problem)
  }
  if (!(await isUnique(db, key)) && (await countRows(db, key, keys)) > models.length)
    throw new SharedKeyError(schema)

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
