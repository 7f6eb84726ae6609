import { isDeepStrictEqual } from 'node:util'
import { RelationError } from '../errors/relation-error.js'
import { database } from '../model/binding.js'
import type { Model } from '../model/model.js'
import type { AnyModel, Attributes, RelatedModel, RelationName } from '../model/model-types.js'
import { schemaOfModel } from '../model/state.js'
import type { Query } from '../query/query.js'
import { relatedQuery } from '../query/related.js'
import type { RelationSchema } from '../schema/relation.js'
import { ownerKeyOf, referenceTo, setValue } from './keys.js'
import { loadedValue, setLoaded, unload } from './loaded.js'
import { Membership } from './membership.js'

type Members<R> = R | string | number | readonly (R | string | number)[]

interface Linking<R> {
  /** Links the models or keys that are not linked yet. */
  attach(members: Members<R>): Promise<void>
  /** Unlinks them, or all if there is no argument. The related rows stay. */
  detach(...members: [] | [Members<R>]): Promise<void>
  /** Leaves exactly these linked. */
  sync(members: Members<R>): Promise<void>
}

interface Creating<R> {
  /** Stores a new model that is related to this one. */
  create(attributes: Attributes<R>): Promise<R>
}

/**
 * A query that stays inside one model's relation. Only a many-to-many relation can attach, detach
 * and sync.
 */
export type RelationQuery<M, Name extends RelationName<M>> = Query<RelatedModel<M, Name>> &
  Creating<RelatedModel<M, Name>> &
  (M[Name & keyof M] extends readonly unknown[] ? Linking<RelatedModel<M, Name>> : unknown)

export function relationQuery<M extends AnyModel, Name extends RelationName<M>>(
  model: M,
  name: Name,
): RelationQuery<M, Name> {
  const relation = schemaOfModel(model).relation(name as string)
  const key = ownerKeyOf(model, relation)
  const whole = () => relatedQuery(relation, key === null ? [] : [key])
  const query = whole()

  const membership = (method: string) => {
    if (!relation.pivot) {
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
    attach: async (members) => membership('attach').attach(listOf(members)),
    detach: async (...members) =>
      membership('detach').detach(members.length === 0 ? 'all' : members.flatMap(listOf)),
    sync: async (members) => membership('sync').sync(listOf(members)),
    create: (attributes) => create(model, relation, attributes),
  }
  return Object.assign(query, writes) as unknown as RelationQuery<M, Name>
}

function listOf(members: unknown): unknown[] {
  return Array.isArray(members) ? members : [members]
}

async function create(
  model: AnyModel,
  relation: RelationSchema,
  attributes: object,
): Promise<AnyModel> {
  if (relation.kind === 'belongsTo') {
    const problem = `is a belongsTo, which cannot create(). Create the ${relation.target.name}, and assign it`
    throw new RelationError('E_RELATION_USAGE', relation, problem)
  }
  const key = referenceTo(model, relation.ownerColumn, relation)
  const created = (relation.target.type as unknown as typeof Model).fromArray(attributes)
  if (relation.pivot) {
    await database().transaction(async () => {
      await created.save()
      await new Membership(model, relation).attach([created])
    })
    return created
  }

  setValue(created, relation.targetColumn, key)
  await created.save()
  const loaded = loadedValue(model, relation)
  if (Array.isArray(loaded)) loaded.push(created)
  else if (loaded === null) setLoaded(model, relation, created)
  database().afterRollback(() => {
    if (Array.isArray(loaded) && loaded.includes(created)) loaded.splice(loaded.indexOf(created), 1)
    else if (loaded === null) unload(model, relation)
  })
  return created
}
