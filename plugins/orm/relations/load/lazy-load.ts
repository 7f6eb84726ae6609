import { databaseFor } from '../../connection/binding.js'
import type { AnyModel } from '../../model/model-types.js'
import { isStored, schemaOfModel, siblingsOf } from '../../model/instance/state.js'
import { type RelationSchema, resolvePath } from '../../schema/relation.js'
import { type Constraint, fetchRelation } from './fetch.js'
import { isChanged, loadedValue, reachedBy, unload } from '../loaded.js'

/**
 * For each result, the latest load of each path, which the other models of that result wait for.
 */
const runs = new WeakMap<object, Map<string, Promise<void>>>()

/** Loads what is missing along each path, for the model and for all others of its result. */
export async function lazyLoad(model: AnyModel, paths: readonly string[]): Promise<void> {
  const schema = schemaOfModel(model)
  for (const steps of paths.flatMap((path) => resolvePath(schema, path)))
    await loadShared(model, steps)
}

/** Loads the last relation of a path afresh, narrowed, for this model alone. */
export async function loadNarrowed(
  model: AnyModel,
  path: string,
  constrain: Constraint,
): Promise<void> {
  for (const steps of resolvePath(schemaOfModel(model), path)) {
    const above = steps.slice(0, -1)
    if (above.length > 0) await loadShared(model, above)
    const relation = steps[above.length]
    const owners = above.reduce(reachedBy, [model]).filter((owner) => canHaveRows(owner, relation))
    await fetchRelation(owners, relation, (owner) => !isChanged(owner, relation), [constrain])
    forgetOnRollback(owners, relation)
  }
}

async function loadShared(model: AnyModel, steps: RelationSchema[]): Promise<void> {
  const siblings = siblingsOf(model) as readonly AnyModel[]
  const result = siblings.length > 1 ? siblings : model
  const byPath = runs.get(result) ?? new Map<string, Promise<void>>()
  runs.set(result, byPath)
  // A transaction must not wait for a load outside it, which may itself be waiting for that
  // transaction's connection.
  const id = [
    databaseFor(steps.at(-1)!.target).inTransaction(),
    steps[0].owner.table,
    ...steps.map(({ name, morph }) => name + (morph?.value ?? '')),
  ].join('.')

  const earlier = byPath.get(id)
  if (earlier) {
    await earlier
    if (isLoaded([model], steps)) return
  }
  const run = loadMissing(model, siblings, steps)
  byPath.set(id, run)
  try {
    await run
  } catch (error) {
    byPath.delete(id)
    throw error
  }
}

async function loadMissing(
  model: AnyModel,
  siblings: readonly AnyModel[],
  steps: RelationSchema[],
): Promise<void> {
  const above = steps.slice(0, -1)
  if (above.length > 0) await loadShared(model, above)

  const relation = steps[above.length]
  const isMissing = (owner: AnyModel) => loadedValue(owner, relation) === undefined
  const roots = [...new Set(siblings).add(model)].filter(
    (sibling) => sibling instanceof steps[0].owner.type,
  )
  const owners = above
    .reduce(reachedBy, roots)
    .filter((owner) => isMissing(owner) && canHaveRows(owner, relation))
  if (owners.length === 0) return

  await fetchRelation(owners, relation, isMissing)
  forgetOnRollback(owners, relation)
}

function canHaveRows(owner: AnyModel, relation: RelationSchema): boolean {
  return relation.kind === 'belongsTo' || isStored(owner) || relation.owner.cases !== undefined
}

function forgetOnRollback(owners: AnyModel[], relation: RelationSchema): void {
  databaseFor(relation.target).undoOnRollback(() => {
    for (const owner of owners) if (!isChanged(owner, relation)) unload(owner, relation)
  })
}

function isLoaded(models: AnyModel[], [relation, ...below]: RelationSchema[]): boolean {
  if (models.some((model) => loadedValue(model, relation) === undefined)) return false
  return below.length === 0 || isLoaded(reachedBy(models, relation), below)
}
