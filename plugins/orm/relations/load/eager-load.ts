import type { AnyModel } from '../../model/model-types.js'
import type { EagerLoad } from '../../model/relations.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { type RelationSchema, resolvePath } from '../../schema/relation.js'
import { type Constraint, fetchRelation } from './fetch.js'
import { isChanged, reachedBy } from '../loaded.js'

type Tree = Map<RelationSchema, { constraints: Constraint[]; below: Tree }>

/** Runs one query for each relation, however many of the paths pass through it. */
export function eagerLoad(
  schema: ModelSchema,
  models: readonly AnyModel[],
  loads: readonly EagerLoad[],
): Promise<void> {
  const root: Tree = new Map()
  for (const { path, constrain } of loads) {
    for (const steps of resolvePath(schema, path)) {
      let node = { constraints: [] as Constraint[], below: root }
      for (const step of steps) {
        if (!node.below.has(step)) node.below.set(step, { constraints: [], below: new Map() })
        node = node.below.get(step)!
      }
      if (constrain) node.constraints.push(constrain as Constraint)
    }
  }
  return loadTree(models, root)
}

async function loadTree(models: readonly AnyModel[], tree: Tree): Promise<void> {
  if (models.length === 0) return
  for (const [relation, { constraints, below }] of tree) {
    // The identity map can give back a model with changes that are not saved yet.
    await fetchRelation(models, relation, (model) => !isChanged(model, relation), constraints)
    if (below.size > 0) await loadTree(reachedBy(models, relation), below)
  }
}
