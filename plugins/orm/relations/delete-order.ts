import { type Spelling, spellingIn } from '../catalog/keys.js'
import { database } from '../model/binding.js'
import type { AnyModel } from '../model/model-types.js'
import { schemaOfModel, storedValue } from '../model/state.js'
import { keyText } from '../model/values.js'
import { Query } from '../query/query.js'
import { updateRows } from '../query/write.js'
import type { ColumnSchema } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'

/** Rows of one model that one statement deletes. `models` is there if they were read. */
interface Batch {
  schema: ModelSchema
  rows(): Query<AnyModel>
  models?: AnyModel[]
}

/** A foreign key by which rows of one batch may refer to rows of another, or of the same. */
interface Reference {
  from: Batch
  column: ColumnSchema
  to: Batch
  referenced: ColumnSchema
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
      await free.rows().delete()
      remaining.delete(free)
      references = references.filter(({ from }) => from !== free)
      continue
    }
    // The tables refer to each other. Emptying a nullable key of rows that are about to go breaks
    // the cycle.
    const weak = references.find(
      ({ from, column }) => column.nullable && from.schema.findColumn(column.name),
    )
    if (!weak) return deleteLeavesFirst([...remaining], references)
    await updateRows(weak.from.rows().state, [{ column: weak.column, value: null }])
    references = references.filter(
      ({ from, column }) => from !== weak.from || column.name !== weak.column.name,
    )
  }
}

/**
 * For required keys that lead back to their own table, where only the rows themselves can tell the
 * order.
 */
async function deleteLeavesFirst(batches: Batch[], references: Reference[]): Promise<void> {
  for (const batch of batches) if (!batch.models) await batch.rows().delete()

  const spellings = new Map<Reference, Spelling>()
  for (const reference of references) {
    const { from, column, to, referenced } = reference
    const textsOf = ({ models = [] }: Batch, of: ColumnSchema) =>
      models.map((model) => keyText(referenced, storedValue(model, of)))
    spellings.set(
      reference,
      await spellingIn(database(), referenced, () => [
        ...textsOf(from, column),
        ...textsOf(to, referenced),
      ]),
    )
  }

  const remaining = new Set(batches.flatMap(({ models }) => models ?? []))
  while (remaining.size > 0) {
    const left = ({ models = [] }: Batch) => models.filter((model) => remaining.has(model))
    const leaves = new Set(remaining)
    for (const [{ from, column, to, referenced }, spelling] of spellings) {
      const textOf = (model: AnyModel, of: ColumnSchema) =>
        spelling(keyText(referenced, storedValue(model, of)))
      const used = new Set(left(from).map((model) => textOf(model, column)))
      for (const model of left(to)) if (used.has(textOf(model, referenced))) leaves.delete(model)
    }
    // With no leaf, the rest is a cycle, which can only go in one statement.
    const wave = [...(leaves.size > 0 ? leaves : remaining)]
    for (const batch of batchesOf(wave)) await batch.rows().delete()
    for (const model of wave) remaining.delete(model)
  }
}

function batchesOf(models: AnyModel[]): Batch[] {
  return [...bySchema(models)].map(([schema, group]) => {
    const keys = group.map((model) => storedValue(model, schema.key))
    return {
      schema,
      models: group,
      rows: () =>
        new Query<AnyModel>(schema).whereIn(schema.key.property as 'id', keys as string[]),
    }
  })
}

function referencesAmong(batches: Batch[]): Reference[] {
  const holding = (schema: ModelSchema) =>
    batches.filter(
      (batch) => batch.schema.lineage.includes(schema) || schema.lineage.includes(batch.schema),
    )
  const relations = new Set(batches.flatMap(({ schema }) => [...schema.relations.values()]))
  return [...relations].flatMap(({ kind, owner, ownerColumn, target, targetColumn }) => {
    if (kind === 'belongsToMany') return []
    const [child, column, parent, referenced] =
      kind === 'belongsTo'
        ? [owner, ownerColumn, target, targetColumn]
        : [target, targetColumn, owner, ownerColumn]
    return holding(child).flatMap((from) =>
      holding(parent).map((to) => ({ from, column, to, referenced })),
    )
  })
}
