import { identityIn } from '../../catalog/keys.js'
import { inTransactions, nowMs } from '../../connection/applications.js'
import { databaseFor } from '../../connection/binding.js'
import { SharedKeyError } from '../../errors/shared-key-error.js'
import { runHook } from '../../model/instance/hooks.js'
import { isStored, markDeleted, schemaOfModel } from '../../model/instance/state.js'
import type { AnyModel } from '../../model/model-types.js'
import { assertWritable } from '../../model/write/save.js'
import { type DeleteOptions, isMarked, isSoft, markModels } from '../../model/write/soft-delete.js'
import { assertCurrent } from '../../model/write/version.js'
import { assertNoOtherRows } from '../../model/write/write-row.js'
import { markRows } from '../../query/run/write.js'
import { DependentStrategy } from '../../schema/relation.js'
import { bySchema, deleteInOrder, emptyKey } from './delete-order.js'
import { type Plan, ownKey, plan } from './dependents.js'
import { linksOf } from './links.js'
import { lockRows } from './lock.js'

/**
 * Deletes the models and sees to their dependents, all or nothing. It gives how many of `models`
 * had a row.
 */
export async function destroyModels(
  models: readonly AnyModel[],
  options?: DeleteOptions,
): Promise<number> {
  if (models.length === 0) return 0
  const schema = schemaOfModel(models[0])
  const soft = isSoft(schema, options)
  const stored = models.filter((model) => isStored(model) && !(soft && isMarked(model)))
  if (stored.length === 0) return 0
  const db = databaseFor(schema)
  return db.transaction(async () => {
    const roots = await lockExisting(stored, soft)
    for (const [type, group] of bySchema(roots)) await assertCurrent(type, group)
    const planned = await plan(roots, soft)
    const { doomed, dependents } = planned
    for (const [type, group] of bySchema(doomed))
      await assertNoOtherRows(databaseFor(type), type, group.map(ownKey))
    const others = dependents.map(({ relation }) => databaseFor(relation.target))
    await inTransactions(
      others.filter((other) => other !== db),
      async () => {
        for (const model of doomed) await runHook(model, 'beforeDelete')
        await (soft ? mark(planned, new Date(nowMs(db))) : remove(planned, stored))
        for (const model of doomed.toReversed()) await runHook(model, 'afterDelete')
      },
    )
    return roots.length
  })
}

async function remove({ doomed, dependents }: Plan, stored: AnyModel[]): Promise<void> {
  const bulks = []
  for (const { relation, ownerKeys, rows } of dependents) {
    const { pivot, dependent, target, targetKey, morph } = relation
    if (pivot) await linksOf(relation).purge(ownerKeys)
    else if (dependent === DependentStrategy.DeleteAll) bulks.push({ schema: target, rows: [rows] })
    else if (dependent === DependentStrategy.Nullify)
      await emptyKey([rows], morph ? [...targetKey, morph.column] : targetKey)
  }
  await deleteInOrder(doomed, bulks)
  for (const model of new Set([...stored, ...doomed]))
    markDeleted(databaseFor(schemaOfModel(model)), model)
}

/** All get one time, by which they can be restored together. */
async function mark({ doomed, dependents }: Plan, deletedAt: Date): Promise<void> {
  for (const { relation, rows } of dependents)
    if (relation.dependent === DependentStrategy.DeleteAll) await markRows(rows, deletedAt)
  for (const [schema, group] of bySchema(doomed)) await markModels(schema, group, deletedAt)
}

/**
 * One model for each row that still exists. Of two concurrent destroys, only the first finds it and
 * runs its hooks.
 */
async function lockExisting(models: AnyModel[], soft: boolean): Promise<AnyModel[]> {
  const existing: AnyModel[] = []
  for (const [schema, group] of bySchema(models)) {
    assertWritable(schema)
    const key = schema.requireKey('destroy()')
    const wanted = group.map(ownKey)
    const locked = await lockRows(schema, key, wanted, soft ? schema.deletedAt : undefined)
    const identity = await identityIn(databaseFor(schema), key, () => [...wanted, ...locked])
    const found = new Set(locked.map(identity))
    if (found.size < locked.length) throw new SharedKeyError(schema)
    group.forEach((model, index) => found.delete(identity(wanted[index])) && existing.push(model))
  }
  return existing
}
