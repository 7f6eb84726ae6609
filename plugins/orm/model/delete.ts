import { catalogOf } from '../catalog/catalog.js'
import { database } from './binding.js'
import { hasHook, runHook } from './hooks.js'
import type { AnyModel } from './model-types.js'
import { assertWritable } from './save.js'
import { isStored, markDeleted, schemaOfModel } from './state.js'
import { writeRow } from './write-row.js'

/** Deletes a model's row, with no hooks. Gives false if it was gone already. */
export async function deleteRow(model: AnyModel): Promise<boolean> {
  const db = database()
  // The rows of sub-type tables go with their parent's, by their foreign key.
  const [root] = schemaOfModel(model).lineage
  const table = await catalogOf(db).table(root.table)
  const wasThere = await writeRow(
    db,
    root,
    table,
    model,
    () => `DELETE FROM ${db.dialect.quote(root.table)}`,
  )
  markDeleted(db, model)
  return wasThere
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
