import { MyelinError } from '../../../kernel/index.js'
import { beforeSave, hasChangedRelations, saveRelations } from '../relations/save.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { database } from './binding.js'
import { hasHook, runHook } from './hooks.js'
import { insertModels } from './insert.js'
import type { AnyModel } from './model-types.js'
import { isChanged, isStored, schemaOfModel, stateOf } from './state.js'
import { updateModel } from './update.js'

export function assertWritable({ cases, name }: ModelSchema): void {
  if (cases)
    throw new MyelinError(
      'E_MODEL_WRITE',
      `${name} is an enum. Change its cases in code, and migrate.`,
    )
}

export function isDirty(model: AnyModel): boolean {
  return (
    schemaOfModel(model).columns.some((column) => isChanged(model, column)) ||
    hasChangedRelations(model)
  )
}

export async function saveModel(model: AnyModel): Promise<void> {
  const schema = schemaOfModel(model)
  assertWritable(schema)
  if (!isStored(model)) return createModels(schema, [model])
  beforeSave(model)
  if (!isDirty(model)) return
  await runHook(model, 'beforeSave', 'beforeUpdate')
  await atomically(schema, [model], async () => {
    await updateModel(database(), schema, model)
    await saveRelations(model)
    await runHook(model, 'afterUpdate', 'afterSave')
  })
}

export async function createModels(schema: ModelSchema, models: AnyModel[]): Promise<void> {
  assertWritable(schema)
  for (const model of models) {
    if (stateOf(model).relations) beforeSave(model)
    if (hasHook(model, 'beforeSave', 'beforeCreate'))
      await runHook(model, 'beforeSave', 'beforeCreate')
  }
  await atomically(schema, models, async () => {
    await insertModels(database(), schema, models)
    for (const model of models) {
      if (stateOf(model).relations) await saveRelations(model)
      if (hasHook(model, 'afterCreate', 'afterSave'))
        await runHook(model, 'afterCreate', 'afterSave')
    }
  })
}

/** A single statement with nothing after it is atomic as it is. */
async function atomically(
  schema: ModelSchema,
  models: AnyModel[],
  write: () => Promise<void>,
): Promise<void> {
  const [model] = models
  if (!model) return
  const hasMore =
    hasHook(model, isStored(model) ? 'afterUpdate' : 'afterCreate', 'afterSave') ||
    hasChangedRelations(model)
  await (hasMore || models.length > 1 || schema.parent ? database().transaction(write) : write())
}
