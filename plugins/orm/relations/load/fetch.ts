import { identityIn } from '../../catalog/keys.js'
import { databaseFor } from '../../connection/binding.js'
import { RelationError } from '../../errors/relation-error.js'
import { keyOf } from '../../model/instance/values.js'
import type { AnyModel } from '../../model/model-types.js'
import { type Query, queryWith } from '../../model/query/query.js'
import { type OwnedModels, readByOwner } from '../../model/read/models.js'
import { byOwners, changed, ownColumn } from '../../query/query-data.js'
import { distinctValues, runsOf } from '../../schema/key.js'
import { type RelationSchema, isCollection, searchedKey } from '../../schema/relation.js'
import { ownerKeyOf } from '../keys.js'
import { loadedValue, setLoaded } from '../loaded.js'
import { appliesTo } from '../morph.js'

export type Constraint = (query: Query<AnyModel>) => unknown

/**
 * Loads one relation of the models with one query. `wanted` is asked once the rows have come,
 * because a model may have been given a value meanwhile.
 */
export async function fetchRelation(
  given: readonly AnyModel[],
  relation: RelationSchema,
  wanted: (model: AnyModel) => boolean,
  constraints: readonly Constraint[] = [],
): Promise<void> {
  const { kind, owner, target, ownerKey, targetKey } = relation
  if (owner.cases) {
    const problem = `cannot be loaded, as all requests share an enum's cases. Call relation('${relation.name}').get()`
    throw new RelationError('E_RELATION_USAGE', relation, problem)
  }
  const models = relation.morph ? given.filter((model) => appliesTo(model, relation)) : given
  const keys = models.map((model) => ownerKeyOf(model, relation))
  if (kind === 'belongsTo' && target.cases && constraints.length === 0) {
    for (const [index, model] of models.entries()) {
      setLoaded(model, relation, loadedValue(model, relation) ?? null, { key: keys[index] })
    }
    return
  }

  const found = await readRelated(relation, distinctValues(ownerKey, keys), constraints)
  const everyKey = () => [...keys, ...found.ownerKeys]
  const searched = searchedKey(relation)
  // The usual key needs no text.
  const isInt = searched.length === 1 && searched[0].type === 'int' && ownerKey[0].type === 'int'
  const identity = isInt
    ? Number
    : await identityIn(databaseFor(target), searched, everyKey, ownerKey)
  const groups = groupsOf(found, identity)
  for (let index = 0; index < models.length; index++) {
    const model = models[index]
    if (!wanted(model)) continue
    const key = keys[index]
    const group = (key !== null && groups.get(identity(key))) || []
    if (isCollection(relation)) {
      setLoaded(
        model,
        relation,
        [...group],
        kind === 'belongsToMany' ? { linked: group } : undefined,
      )
    } else {
      const related = group[0] ?? null
      const showsItsKey =
        kind === 'hasOne' || (related !== null && keyOf(related, targetKey) === key)
      setLoaded(model, relation, related, showsItsKey ? undefined : { key })
    }
  }
}

async function readRelated(
  relation: RelationSchema,
  ownerKeys: unknown[],
  constraints: readonly Constraint[],
): Promise<OwnedModels> {
  const results: OwnedModels[] = []
  for (const some of runsOf(relation.ownerKey, ownerKeys)) {
    const query = queryWith(byOwners(relation, some))
    for (const constrain of constraints) await constrain(query)
    const { shape } = query.data
    const byKey = relation.kind === 'belongsTo' ? [] : relation.target.key
    const ties = byKey.map(
      (column) => ({ kind: 'order', by: ownColumn(shape, column), descending: false }) as const,
    )
    const sorted = changed(query.data, { orders: [...shape.orders, ...ties] })
    results.push(await readByOwner(sorted, query.loads))
    // The owners are about to hold rows that a later query may hide, as one for another tenant does.
    // So it must not be given these same objects.
    const isScoped = shape.schema.scopes.length > 0 || relation.pivot?.schema?.scopes.length
    if (isScoped || shape.visibility.deleted !== 'hidden')
      databaseFor(relation.owner).clearIdentityMap()
  }
  if (results.length === 1) return results[0]
  return {
    models: results.flatMap(({ models }) => models),
    ownerKeys: results.flatMap(({ ownerKeys }) => ownerKeys),
  }
}

function groupsOf({ models, ownerKeys }: OwnedModels, identity: (key: unknown) => unknown) {
  const groups = new Map<unknown, AnyModel[]>()
  for (let index = 0; index < models.length; index++) {
    const id = identity(ownerKeys[index])
    const model = models[index] as AnyModel
    const group = groups.get(id)
    if (group) group.push(model)
    else groups.set(id, [model])
  }
  return groups
}
