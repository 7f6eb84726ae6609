import { database } from './binding.js'
import { hasHook, runHook } from './hooks.js'
import type { AnyModel } from './model-types.js'
import { assertWritable } from './save.js'
import { isStored, markDeleted, schemaOfModel } from './state.js'
import { run } from './statements.js'
import { keyTest } from './update.js'

/** Deletes a model's row, with no hooks. Gives false if it was gone already. */
export async function deleteRow(model: AnyModel): Promise<boolean> {
  const db = database()
  const schema = schemaOfModel(model)
  // The rows of sub-type tables go with their parent's, by their foreign key.
  const table = db.dialect.quote(schema.lineage[0].table)
  const { count } = await run(db, (bind) => `DELETE FROM ${table} WHERE ${keyTest(db, schema, model, bind)}`)
  markDeleted(db, model)
  return count > 0
}

export async function deleteModel(model: AnyModel): Promise<boolean> {
  assertWritable(schemaOfModel(model))
  if (!isStored(model)) return false
  if (!hasHook(model, 'beforeDelete', 'afterDelete')) return deleteRow(model)
  return database().transaction(async () => {
    await runHook(model, 'beforeDelete')
    const wasThere = await deleteRow(model)
    if (wasThere) await runHook(model, 'afterDelete')
    return wasThere
  })
}
