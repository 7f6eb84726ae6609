import { MyelinError } from '../../../../kernel/index.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { databaseFor } from '../../connection/binding.js'
import { hasHook, runHook } from '../instance/hooks.js'
import { asLatestSave } from '../instance/previous.js'
import { relations } from '../relations.js'
import { type InsertOptions, insertModels } from './insert.js'
import { type Stateful, isChanged, isStored, schemaOfModel, stateOf } from '../instance/state.js'
import { updateModel } from './update.js'
import { checkAssignedVersion } from './version.js'

export function assertWritable({ cases, name, options }: ModelSchema): void {
  if (options.view) throw new MyelinError('E_MODEL_WRITE', `${name} is a view, and is only read.`)
  if (cases)
    throw new MyelinError(
      'E_MODEL_WRITE',
      `${name} is an enum. Change its cases in code, and migrate.`,
    )
}

export function isDirty(model: Stateful): boolean {
  return (
    schemaOfModel(model).columns.some((column) => isChanged(model, column)) ||
    relations.hasChangedLinks(model)
  )
}

export async function saveModel(model: Stateful): Promise<void> {
  const schema = schemaOfModel(model)
  assertWritable(schema)
  if (!isStored(model)) return createModels(schema, [model])
  return asLatestSave([model], () => saveChanges(schema, model))
}

async function saveChanges(schema: ModelSchema, model: Stateful): Promise<void> {
  checkAssignedVersion(model)
  relations.takeParentKeys(model)
  if (!isDirty(model)) return
  await runHook(model, 'beforeSave', 'beforeUpdate')
  await atomically(schema, [model], async () => {
    await updateModel(databaseFor(schema), schema, model)
    await relations.saveLinks(model)
    await runHook(model, 'afterUpdate', 'afterSave')
  })
}

export async function createModels(
  schema: ModelSchema,
  models: Stateful[],
  options?: InsertOptions,
): Promise<void> {
  assertWritable(schema)
  return asLatestSave(models, () => saveNew(schema, models, options))
}

async function saveNew(schema: ModelSchema, models: Stateful[], options?: InsertOptions) {
  for (const model of models) {
    if (stateOf(model).relations) relations.takeParentKeys(model)
    if (hasHook(model, 'beforeSave', 'beforeCreate'))
      await runHook(model, 'beforeSave', 'beforeCreate')
  }
  await atomically(schema, models, async () => {
    await insertModels(databaseFor(schema), schema, models, options)
    for (const model of models) {
      if (stateOf(model).relations) await relations.saveLinks(model)
      if (hasHook(model, 'afterCreate', 'afterSave'))
        await runHook(model, 'afterCreate', 'afterSave')
    }
  })
}

/** A single statement with nothing after it is atomic as it is. */
async function atomically(
  schema: ModelSchema,
  models: Stateful[],
  write: () => Promise<void>,
): Promise<void> {
  const [model] = models
  if (!model) return
  const hasMore =
    hasHook(model, isStored(model) ? 'afterUpdate' : 'afterCreate', 'afterSave') ||
    relations.hasChangedLinks(model)
  await (hasMore || models.length > 1 || schema.parts.length > 1
    ? databaseFor(schema).transaction(write)
    : write())
}
