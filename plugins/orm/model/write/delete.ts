import { catalogOf } from '../../catalog/catalog.js'
import { nowMs } from '../../connection/applications.js'
import { databaseFor } from '../../connection/binding.js'
import { hasHook, runHook } from '../instance/hooks.js'
import { assertWritable } from './save.js'
import { type Stateful, isStored, markDeleted, schemaOfModel } from '../instance/state.js'
import { type DeleteOptions, isMarked, isSoft, markModels } from './soft-delete.js'
import { assertCurrent } from './version.js'
import { writeRow } from './write-row.js'

/** Deletes a model's row, with no hooks. Gives false if it was gone already. */
async function deleteRow(model: Stateful): Promise<boolean> {
  const schema = schemaOfModel(model)
  const db = databaseFor(schema)
  // The rows of sub-type tables go with their parent's, by their foreign key.
  const [root] = schema.parts
  const table = await catalogOf(db).table(root.table)
  const wasThere = await writeRow(
    db,
    root,
    table,
    model,
    (_, dialect) => `DELETE FROM ${dialect.quoteTable(root.table)}`,
  )
  markDeleted(db, model)
  return wasThere
}

export async function deleteModel(model: Stateful, options?: DeleteOptions): Promise<boolean> {
  const schema = schemaOfModel(model)
  assertWritable(schema)
  const soft = isSoft(schema, options)
  if (!isStored(model) || (soft && isMarked(model))) return false
  if (!soft && !hasHook(model, 'beforeDelete', 'afterDelete')) return deleteRow(model)
  const db = databaseFor(schema)
  return db.transaction(async () => {
    await assertCurrent(schema, [model])
    await runHook(model, 'beforeDelete')
    const wasThere = soft
      ? (await markModels(schema, [model], new Date(nowMs(db)))) > 0
      : await deleteRow(model)
    if (wasThere) await runHook(model, 'afterDelete')
    return wasThere
  })
}
