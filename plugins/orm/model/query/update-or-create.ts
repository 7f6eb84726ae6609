import { isDeepStrictEqual } from 'node:util'
import { databaseFor } from '../../connection/binding.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { UniqueConstraintError } from '../../errors/unique-constraint-error.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { fillModel } from '../instance/fill.js'
import { setSiblings } from '../instance/state.js'
import { fieldsOf } from '../instance/values.js'
import type { AnyModel } from '../model-types.js'
import { createModels, saveModel } from '../write/save.js'
import { plainValue } from '../write/upsert/arguments.js'
import { Query } from './query.js'

export async function updateOrCreateModel(schema: ModelSchema, match: object, values: object) {
  if (!Object.keys(Object(match)).length)
    throw new QueryUsageError(`${schema.name}.updateOrCreate() needs a value to match.`)
  const db = databaseFor(schema)
  const update = () => db.transaction(() => updateMatch(schema, match, values))
  const found = await update()
  if (found) return found

  const model = new (schema.type as new () => AnyModel)()
  assign(schema, model, match, values)
  try {
    // In a savepoint, since on PostgreSQL losing the race would end the caller's transaction.
    await db.transaction(() => createModels(schema, [model], { mayClash: true }))
  } catch (error) {
    const winner = error instanceof UniqueConstraintError && (await update())
    if (winner) return winner
    throw error
  }
  setSiblings([model])
  return model
}

/** The lock keeps the row as it was read, so that no value is wrongly taken for unchanged. */
async function updateMatch(schema: ModelSchema, match: object, values: object) {
  const [model, other] = await new Query<AnyModel>(schema)
    .where(match)
    .limit(2)
    .lockForUpdate()
    .get()
  if (other) {
    const names = Object.keys(match).join(', ')
    throw new QueryUsageError(
      `${schema.name}.updateOrCreate() found several rows by ${names}. Match a unique key.`,
    )
  }
  if (!model) return undefined
  // `values` may not take the row out of the match.
  const kept = matchedColumns(schema, match).map(({ property }) => property)
  const stored = kept.map((property) => fieldsOf(model)[property])
  fillModel(model, values)
  kept.forEach((property, at) => (fieldsOf(model)[property] = stored[at]))
  await saveModel(model)
  return model
}

/** The new row must match, so that sets even a column that mass assignment skips. */
function assign(schema: ModelSchema, model: AnyModel, match: object, values: object): void {
  fillModel(model, values)
  for (const [name, value] of Object.entries(match))
    fieldsOf(model)[schema.findColumn(name)?.property ?? schema.relation(name).name] = value
  for (const column of matchedColumns(schema, match))
    if (column.readOnly && column.generate) assertGenerated(schema, model, column)
}

function matchedColumns(schema: ModelSchema, match: object): ColumnSchema[] {
  return Object.keys(match).flatMap(
    (name) => schema.findColumn(name) ?? schema.relation(name).ownerKey,
  )
}

/** Such a column may hold a tenant's id, which no new row may choose. */
function assertGenerated(schema: ModelSchema, model: AnyModel, column: ColumnSchema): void {
  const { dialect } = databaseFor(schema)
  const plain = (value: unknown) => plainValue(dialect, column, value ?? null)
  if (isDeepStrictEqual(plain(fieldsOf(model)[column.property]), plain(column.generate!()))) return
  throw new QueryUsageError(
    `${schema.name}.updateOrCreate() found no row, and cannot give a new one that ${column.property}, which is read-only and generated.`,
  )
}
