import { isDeepStrictEqual } from 'node:util'
import { RelationError } from '../errors/relation-error.js'
import { databaseFor } from '../connection/binding.js'
import { schemaOfModel } from '../model/instance/state.js'
import type { Model } from '../model/model.js'
import type { AnyModel } from '../model/model-types.js'
import { type Query, queryWith } from '../model/query/query.js'
import type { Creating, Linking } from '../model/query/relation-query.js'
import { byOwners } from '../query/query-data.js'
import type { RelationSchema } from '../schema/relation.js'
import { ownerKeyOf, referenceTo, setKey } from './keys.js'
import { loadedValue, setLoaded, unload } from './loaded.js'
import { branchOf, setType } from './morph.js'
import { Membership } from './write/membership.js'

export function relationQuery(model: AnyModel, name: string): Query {
  const named = schemaOfModel(model).relation(name)
  const relation = named.branches ? branchOf(model, named) : named
  const key = ownerKeyOf(model, relation)
  const whole = () => queryWith(byOwners(relation, key === null ? [] : [key]))
  const query = whole()

  const membership = (method: string) => {
    if (relation.kind !== 'belongsToMany') {
      throw new RelationError(
        'E_RELATION_USAGE',
        relation,
        `is a ${relation.kind}. Only a belongsToMany can ${method}()`,
      )
    }
    if (!isDeepStrictEqual(query.toSql(), whole().toSql())) {
      const problem = `cannot ${method}() on a narrowed query. Get the models first, and pass them to ${method}()`
      throw new RelationError('E_RELATION_USAGE', relation, problem)
    }
    return new Membership(model, relation)
  }
  const writes: Linking<AnyModel> & Creating<AnyModel> = {
    attach: async (members, values) => membership('attach').attach(listOf(members), values),
    detach: async (...members) =>
      membership('detach').detach(members.length === 0 ? 'all' : members.flatMap(listOf)),
    sync: async (members, values) => membership('sync').sync(listOf(members), values),
    create: (attributes) => create(model, relation, attributes),
  }
  return Object.assign(query, writes)
}

function listOf(members: unknown): unknown[] {
  return Array.isArray(members) ? members : [members]
}

async function create(
  model: AnyModel,
  relation: RelationSchema,
  attributes: object,
): Promise<AnyModel> {
  if (relation.kind === 'belongsTo' || relation.kind === 'hasManyThrough') {
    const problem = `is a ${relation.kind}, which cannot create(). Create the ${relation.target.name}, and assign it`
    throw new RelationError('E_RELATION_USAGE', relation, problem)
  }
  const key = referenceTo(model, relation.ownerKey, relation)
  const created = (relation.target.type as unknown as typeof Model).fromArray(attributes)
  if (relation.pivot) {
    await databaseFor(relation.target).transaction(async () => {
      await created.save()
      await new Membership(model, relation).attach([created])
    })
    return created
  }

  setKey(created, relation.targetKey, key)
  setType(created, relation)
  await created.save()
  const loaded = loadedValue(model, relation)
  if (Array.isArray(loaded)) loaded.push(created)
  else if (loaded === null) setLoaded(model, relation, created)
  databaseFor(relation.target).undoOnRollback(() => {
    if (Array.isArray(loaded) && loaded.includes(created)) loaded.splice(loaded.indexOf(created), 1)
    else if (loaded === null) unload(model, relation)
  })
  return created
}
