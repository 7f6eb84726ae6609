import { MyelinError } from '../../../kernel/index.js'
import { isUnique, spellingIn } from '../catalog/keys.js'
import { RelationError } from '../errors/relation-error.js'
import { SharedKeyError } from '../errors/shared-key-error.js'
import { database } from '../model/binding.js'
import { runHook } from '../model/hooks.js'
import type { AnyModel } from '../model/model-types.js'
import { assertWritable } from '../model/save.js'
import { isStored, markDeleted, schemaOfModel, storedValue } from '../model/state.js'
import { countRows } from '../model/statements.js'
import { keyText } from '../model/values.js'
import { relatedQuery } from '../query/related.js'
import { updateRows } from '../query/write.js'
import { DependentStrategy, type RelationSchema } from '../schema/relation.js'
import { bySchema, deleteInOrder } from './delete-order.js'
import { notSelected } from './keys.js'
import { unlink } from './pivot.js'
import { lockRows } from './statements.js'

/** The rows that depend on some doomed models through one relation. */
interface Dependents {
  relation: RelationSchema
  ownerKeys: unknown[]
}

/**
 * Deletes the models and sees to their dependents, all or nothing. It gives how many of `models`
 * had a row.
 */
export async function destroyModels(models: readonly AnyModel[]): Promise<number> {
  const db = database()
  const stored = models.filter((model) => isStored(model))
  if (stored.length === 0) return 0
  return db.transaction(async () => {
    const roots = await lockExisting(stored)
    const { doomed, dependents } = await plan(roots)
    await assertNoOtherRows(doomed)
    for (const model of doomed) await runHook(model, 'beforeDelete')

    const bulks = []
    for (const { relation, ownerKeys } of dependents) {
      const rows = () => relatedQuery(relation, ownerKeys)
      if (relation.pivot) await unlink(relation, ownerKeys)
      else if (relation.dependent === DependentStrategy.DeleteAll)
        bulks.push({ schema: relation.target, rows })
      else if (relation.dependent === DependentStrategy.Nullify) {
        await updateRows(rows().state, [{ column: relation.targetColumn, value: null }])
      }
    }
    await deleteInOrder(doomed, bulks)

    for (const model of new Set([...stored, ...doomed])) markDeleted(db, model)
    for (const model of doomed.toReversed()) await runHook(model, 'afterDelete')
    return roots.length
  })
}

/**
 * One model for each row that still exists. Of two concurrent destroys, only the first finds it and
 * runs its hooks.
 */
async function lockExisting(models: AnyModel[]): Promise<AnyModel[]> {
  const existing: AnyModel[] = []
  for (const [schema, group] of bySchema(models)) {
    assertWritable(schema)
    const { key } = schema.lineage[0]
    const keys = group.map((model) => storedKey(model))
    const wanted = keys.map((value) => keyText(key, value))
    const locked = (await lockRows(key, keys)).map((value) => keyText(key, value))
    const spelling = await spellingIn(database(), key, () => [...wanted, ...locked])
    const found = new Set(locked.map(spelling))
    if (found.size < locked.length) throw new SharedKeyError(schema)
    group.forEach((model, index) => found.delete(spelling(wanted[index])) && existing.push(model))
  }
  return existing
}

/** The models are deleted by their keys, which must lead to no row that is not among them. */
async function assertNoOtherRows(doomed: AnyModel[]): Promise<void> {
  for (const [schema, group] of bySchema(doomed)) {
    if (await isUnique(database(), schema.key)) continue
    const count = await countRows(database(), schema.key, group.map(storedKey))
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
        found.push(await relatedQuery(relation, ownerKeys).get())
      if (
        relation.dependent === DependentStrategy.Restrict &&
        (await relatedQuery(relation, ownerKeys).first())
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
  const keys = new Map<RelationSchema, Set<unknown>>()
  for (const [schema, group] of bySchema(models)) {
    for (const relation of schema.relations.values()) {
      if (relation.dependent === undefined) continue
      for (const model of group) {
        const key = storedValue(model, relation.ownerColumn)
        if (key === undefined) throw notSelected(relation, model, relation.ownerColumn)
        if (key !== null) keys.set(relation, (keys.get(relation) ?? new Set()).add(key))
      }
    }
  }
  return [...keys].map(([relation, ownerKeys]) => ({ relation, ownerKeys: [...ownerKeys] }))
}

function storedKey(model: AnyModel): unknown {
  const { name, key } = schemaOfModel(model)
  const value = storedValue(model, key)
  if (value !== undefined) return value
  throw new MyelinError(
    'E_MODEL_WRITE',
    `destroy() needs ${name}.${key.property}, which was not selected.`,
  )
}

function rowId(model: AnyModel): string {
  const { table, key } = schemaOfModel(model).lineage[0]
  return `${table}:${keyText(key, storedKey(model))}`
}
