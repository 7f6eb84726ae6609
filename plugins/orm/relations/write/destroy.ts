import { MyelinError } from '../../../../kernel/index.js'
import { identityIn, isUnique } from '../../catalog/keys.js'
import { inTransactions } from '../../connection/applications.js'
import { databaseFor } from '../../connection/binding.js'
import { RelationError } from '../../errors/relation-error.js'
import { SharedKeyError } from '../../errors/shared-key-error.js'
import { runHook } from '../../model/instance/hooks.js'
import { isStored, markDeleted, schemaOfModel, storedKey } from '../../model/instance/state.js'
import type { AnyModel } from '../../model/model-types.js'
import { queryWith } from '../../model/query/query.js'
import { assertWritable } from '../../model/write/save.js'
import { byOwners } from '../../query/query-data.js'
import { countRows } from '../../query/run/statements.js'
import { distinctValues, keyName, keyText, runsOf } from '../../schema/key.js'
import { DependentStrategy, type RelationSchema } from '../../schema/relation.js'
import { notSelected } from '../keys.js'
import { bySchema, deleteInOrder, emptyKey } from './delete-order.js'
import { lockRows } from './lock.js'
import { unlink } from './pivot.js'

/** The rows that depend on some doomed models through one relation. */
interface Dependents {
  relation: RelationSchema
  ownerKeys: readonly unknown[]
}

/**
 * Deletes the models and sees to their dependents, all or nothing. It gives how many of `models`
 * had a row.
 */
export async function destroyModels(models: readonly AnyModel[]): Promise<number> {
  const stored = models.filter((model) => isStored(model))
  if (stored.length === 0) return 0
  const db = databaseFor(schemaOfModel(stored[0]))
  return db.transaction(async () => {
    const roots = await lockExisting(stored)
    const { doomed, dependents } = await plan(roots)
    await assertNoOtherRows(doomed)
    const others = dependents.map(({ relation }) => databaseFor(relation.target))
    await inTransactions(
      others.filter((other) => other !== db),
      () => carryOut(stored, doomed, dependents),
    )
    return roots.length
  })
}

async function carryOut(stored: AnyModel[], doomed: AnyModel[], dependents: Dependents[]) {
  for (const model of doomed) await runHook(model, 'beforeDelete')

  const bulks = []
  for (const { relation, ownerKeys } of dependents) {
    const rows = [byOwners(relation, ownerKeys)]
    if (relation.pivot) await unlink(relation, ownerKeys)
    else if (relation.dependent === DependentStrategy.DeleteAll)
      bulks.push({ schema: relation.target, rows })
    else if (relation.dependent === DependentStrategy.Nullify) {
      await emptyKey(rows, relation.targetKey)
    }
  }
  await deleteInOrder(doomed, bulks)

  for (const model of new Set([...stored, ...doomed]))
    markDeleted(databaseFor(schemaOfModel(model)), model)
  for (const model of doomed.toReversed()) await runHook(model, 'afterDelete')
}

/**
 * One model for each row that still exists. Of two concurrent destroys, only the first finds it and
 * runs its hooks.
 */
async function lockExisting(models: AnyModel[]): Promise<AnyModel[]> {
  const existing: AnyModel[] = []
  for (const [schema, group] of bySchema(models)) {
    assertWritable(schema)
    const key = schema.requireKey('destroy()')
    const wanted = group.map(ownKey)
    const locked = await lockRows(schema, key, wanted)
    const identity = await identityIn(databaseFor(schema), key, () => [...wanted, ...locked])
    const found = new Set(locked.map(identity))
    if (found.size < locked.length) throw new SharedKeyError(schema)
    group.forEach((model, index) => found.delete(identity(wanted[index])) && existing.push(model))
  }
  return existing
}

/** The models are deleted by their keys, which must lead to no row that is not among them. */
async function assertNoOtherRows(doomed: AnyModel[]): Promise<void> {
  for (const [schema, group] of bySchema(doomed)) {
    if (await isUnique(databaseFor(schema), schema.key)) continue
    const count = await countRows(databaseFor(schema), schema.key, group.map(ownKey))
    if (count > group.length) throw new SharedKeyError(schema)
  }
}

/**
 * Follows Destroy level by level, with one query for each relation of a level, and visits no row
 * twice.
 */
async function plan(roots: AnyModel[]): Promise<{ doomed: AnyModel[]; dependents: Dependents[] }> {
  const doomed = new Map<string, AnyModel>()
  const dependents: Dependents[] = []
  const newAmong = (result: AnyModel[]) => {
    // Rows of one result that share a key are different rows.
    const seen = new Map<string, number>()
    return result.filter((model) => {
      const id = rowId(model)
      const place = `${seen.set(id, (seen.get(id) ?? 0) + 1).get(id)}:${id}`
      return !doomed.has(place) && doomed.set(place, model)
    })
  }

  for (let level = newAmong(roots); level.length > 0;) {
    const found: AnyModel[][] = []
    for (const { relation, ownerKeys } of dependentsOf(level)) {
      dependents.push({ relation, ownerKeys })
      if (relation.dependent === DependentStrategy.Destroy)
        found.push(await queryWith(byOwners(relation, ownerKeys)).get())
      if (
        relation.dependent === DependentStrategy.Restrict &&
        (await queryWith(byOwners(relation, ownerKeys)).first())
      ) {
        const problem = `is not empty, so the ${relation.owner.name} cannot be destroyed. Remove or move those rows first`
        throw new RelationError('E_RELATION_RESTRICTED', relation, problem)
      }
    }
    level = found.flatMap(newAmong)
  }
  return { doomed: [...doomed.values()], dependents }
}

function dependentsOf(models: AnyModel[]): Dependents[] {
  const keys = new Map<RelationSchema, unknown[]>()
  for (const [schema, group] of bySchema(models)) {
    for (const relation of schema.relations.values()) {
      if (relation.dependent === undefined) continue
      for (const model of group) {
        const key = storedKey(model, relation.ownerKey)
        if (key === undefined) throw notSelected(relation, model, relation.ownerKey)
        if (keys.has(relation)) keys.get(relation)!.push(key)
        else keys.set(relation, [key])
      }
    }
  }
  return [...keys].flatMap(([relation, all]) =>
    runsOf(relation.ownerKey, distinctValues(relation.ownerKey, all)).map((ownerKeys) => ({
      relation,
      ownerKeys,
    })),
  )
}

function ownKey(model: AnyModel): unknown {
  const schema = schemaOfModel(model)
  const key = schema.requireKey('destroy()')
  const value = storedKey(model, key)
  if (value !== undefined) return value
  throw new MyelinError(
    'E_MODEL_WRITE',
    `destroy() needs ${schema.name}.${keyName(key)}, which was not selected.`,
  )
}

function rowId(model: AnyModel): string {
  const { database = '', table, key } = schemaOfModel(model).lineage[0]
  return `${database}:${table}:${keyText(key, ownKey(model))}`
}
