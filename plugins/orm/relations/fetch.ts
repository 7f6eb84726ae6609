import { type Spelling, spellingIn } from '../catalog/keys.js'
import { RelationError } from '../errors/relation-error.js'
import { database } from '../model/binding.js'
import type { AnyModel } from '../model/model-types.js'
import { keyText } from '../model/values.js'
import type { Query } from '../query/query.js'
import { type OwnedModels, getByOwner, relatedQuery } from '../query/related.js'
import { type RelationSchema, pivotColumnsOf } from '../schema/relation.js'
import { ownerKeyOf, valueOf } from './keys.js'
import { isCollection, loadedValue, setLoaded } from './loaded.js'

export type Constraint = (query: Query<AnyModel>) => unknown

/**
 * Loads one relation of the models with one query. `wanted` is asked once the rows have come,
 * because a model may have been given a value meanwhile.
 */
export async function fetchRelation(
  models: readonly AnyModel[],
  relation: RelationSchema,
  wanted: (model: AnyModel) => boolean,
  constraints: readonly Constraint[] = [],
): Promise<void> {
  const { kind, owner, target, ownerColumn, targetColumn } = relation
  if (owner.cases) {
    const problem = `cannot be loaded, as all requests share an enum's cases. Call relation('${relation.name}').get()`
    throw new RelationError('E_RELATION_USAGE', relation, problem)
  }
  const keys = models.map((model) => ownerKeyOf(model, relation))
  if (kind === 'belongsTo' && target.cases && constraints.length === 0) {
    for (const [index, model] of models.entries()) {
      setLoaded(model, relation, loadedValue(model, relation) ?? null, { key: keys[index] })
    }
    return
  }

  const query = queryFor(relation, keys, constraints)
  const found = query ? await getByOwner(query) : { models: [], ownerKeys: [] }
  const searched = relation.pivot ? pivotColumnsOf(relation).owner : targetColumn
  const spelling = await spellingIn(database(), searched, () =>
    [...keys, ...found.ownerKeys]
      .filter((key) => key !== null)
      .map((key) => keyText(ownerColumn, key)),
  )
  const groups = groupsOf(relation, found, spelling)
  for (let index = 0; index < models.length; index++) {
    const model = models[index]
    if (!wanted(model)) continue
    const key = keys[index]
    const group = (key !== null && groups.get(spelling(keyText(ownerColumn, key)))) || []
    if (isCollection(relation)) {
      setLoaded(model, relation, [...group], relation.pivot && { linked: group })
    } else {
      const related = group[0] ?? null
      const showsItsKey =
        kind === 'hasOne' || (related !== null && valueOf(related, targetColumn) === key)
      setLoaded(model, relation, related, showsItsKey ? undefined : { key })
    }
  }
}

/** Undefined if no model has a key. */
function queryFor(
  relation: RelationSchema,
  keys: unknown[],
  constraints: readonly Constraint[],
): Query | undefined {
  const distinct = new Set(keys)
  distinct.delete(null)
  if (distinct.size === 0) return undefined

  const query = relatedQuery(relation, [...distinct])
  for (const constrain of constraints) constrain(query)
  if (relation.kind !== 'belongsTo') query.orderBy(relation.target.key.property as 'id')
  return query
}

function groupsOf(
  { ownerColumn }: RelationSchema,
  { models, ownerKeys }: OwnedModels,
  spelling: Spelling,
): Map<string, AnyModel[]> {
  const groups = new Map<string, AnyModel[]>()
  for (let index = 0; index < models.length; index++) {
    const text = spelling(keyText(ownerColumn, ownerKeys[index]))
    const group = groups.get(text)
    if (group) group.push(models[index])
    else groups.set(text, [models[index]])
  }
  return groups
}
