import { type Identity, identityIn } from '../../catalog/keys.js'
import { databaseFor } from '../../connection/binding.js'
import { schemaOfModel, storedKey } from '../../model/instance/state.js'
import type { AnyModel } from '../../model/model-types.js'
import { type QueryData, byKey, unscoped } from '../../query/query-data.js'
import { removeRows, updateRows } from '../../query/run/write.js'
import { type Key, emptiable, hasSameColumns, runsOf } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'

/** Rows of one model that are deleted together. `models` is there if they were read. */
interface Batch {
  schema: ModelSchema
  rows: QueryData[]
  models?: AnyModel[]
}

/** A foreign key by which rows of one batch may refer to rows of another, or of the same. */
interface Reference {
  from: Batch
  key: Key
  to: Batch
  referenced: Key
}

export function bySchema(models: readonly AnyModel[]): Map<ModelSchema, AnyModel[]> {
  const groups = new Map<ModelSchema, AnyModel[]>()
  for (const model of models) {
    const schema = schemaOfModel(model)
    if (!groups.has(schema)) groups.set(schema, [])
    groups.get(schema)!.push(model)
  }
  return groups
}

/** Deletes rows before those that they refer to, so that foreign keys hold after each statement. */
export async function deleteInOrder(models: AnyModel[], bulks: Batch[]): Promise<void> {
  const all = [...bulks.toReversed(), ...batchesOf(models)]
  const remaining = new Set(all)
  let references = referencesAmong(all)

  while (remaining.size > 0) {
    const free = [...remaining].find((batch) => !references.some(({ to }) => to === batch))
    if (free) {
      await deleteBatch(free)
      remaining.delete(free)
      references = references.filter(({ from }) => from !== free)
      continue
    }
    // The tables refer to each other. Emptying a nullable key of rows that are about to go breaks
    // the cycle.
    const weak = references.find(({ from, key }) =>
      emptiable(key).every(({ nullable, name }) => nullable && from.schema.findColumn(name)),
    )
    if (!weak) return deleteLeavesFirst([...remaining], references)
    await emptyKey(weak.from.rows, weak.key)
    references = references.filter(
      ({ from, key }) => from !== weak.from || !hasSameColumns(key, weak.key),
    )
  }
}

/** Makes a foreign key of these rows refer to nothing. */
export async function emptyKey(rows: readonly QueryData[], key: Key): Promise<void> {
  const nulls = emptiable(key).map((column) => ({ column, value: null }))
  for (const query of rows) await updateRows(query, nulls)
}

async function deleteBatch({ rows }: Batch): Promise<void> {
  for (const query of rows) await removeRows(query)
}

/**
 * For required keys that lead back to their own table, where only the rows themselves can tell the
 * order.
 */
async function deleteLeavesFirst(batches: Batch[], references: Reference[]): Promise<void> {
  for (const batch of batches) if (!batch.models) await deleteBatch(batch)

  const identities = new Map<Reference, Identity>()
  for (const reference of references) {
    const { from, key, to, referenced } = reference
    const keysOf = ({ models = [] }: Batch, of: Key) => models.map((model) => storedKey(model, of))
    const everyKey = () => [...keysOf(from, key), ...keysOf(to, referenced)]
    identities.set(reference, await identityIn(databaseFor(to.schema), referenced, everyKey))
  }

  const remaining = new Set(batches.flatMap(({ models }) => models ?? []))
  while (remaining.size > 0) {
    const left = ({ models = [] }: Batch) => models.filter((model) => remaining.has(model))
    const leaves = new Set(remaining)
    for (const [{ from, key, to, referenced }, identity] of identities) {
      const textOf = (model: AnyModel, of: Key) => identity(storedKey(model, of))
      const used = new Set(left(from).map((model) => textOf(model, key)))
      for (const model of left(to)) if (used.has(textOf(model, referenced))) leaves.delete(model)
    }
    // With no leaf, the rest is a cycle, which can only go in one statement.
    const wave = [...(leaves.size > 0 ? leaves : remaining)]
    for (const batch of batchesOf(wave)) await deleteBatch(batch)
    for (const model of wave) remaining.delete(model)
  }
}

function batchesOf(models: AnyModel[]): Batch[] {
  return [...bySchema(models)].map(([schema, group]) => {
    const { key } = schema
    const keys = group.map((model) => storedKey(model, key))
    return {
      schema,
      models: group,
      rows: runsOf(key, keys).map((some) => unscoped(byKey(schema, key, some))),
    }
  })
}

function referencesAmong(batches: Batch[]): Reference[] {
  const holding = (schema: ModelSchema) =>
    batches.filter(
      (batch) => batch.schema.lineage.includes(schema) || schema.lineage.includes(batch.schema),
    )
  const relations = new Set(batches.flatMap(({ schema }) => [...schema.relations.values()]))
  return [...relations].flatMap(
    ({ kind, pivot, morph, branches, owner, ownerKey, target, targetKey }) => {
      if (pivot || morph || branches) return []
      const [child, key, parent, referenced] =
        kind === 'belongsTo'
          ? [owner, ownerKey, target, targetKey]
          : [target, targetKey, owner, ownerKey]
      return holding(child).flatMap((from) =>
        holding(parent).map((to) => ({ from, key, to, referenced })),
      )
    },
  )
}
