import { QueryUsageError } from '../errors/query-usage-error.js'
import { database } from '../model/binding.js'
import type { AnyModel } from '../model/model-types.js'
import type { RelationSchema } from '../schema/relation.js'
import { Query } from './query.js'
import { decoded, run, toModels } from './read.js'

export interface OwnedModels {
  models: AnyModel[]
  ownerKeys: unknown[]
}

/**
 * The rows of a relation for these values of its `ownerColumn`. No condition that is added can
 * reach beyond them.
 */
export function relatedQuery(relation: RelationSchema, ownerKeys: readonly unknown[]): Query {
  const query = new Query(relation.target)
  query.state.owners = { relation, keys: ownerKeys }
  return query
}

/**
 * Runs a `relatedQuery`, and gives the owner's key of each model too. A limit or offset counts for
 * each owner.
 */
export async function getByOwner({ state }: Query): Promise<OwnedModels> {
  const { owners } = state
  if (!owners)
    throw new QueryUsageError(`This query on ${state.schema.name} does not belong to a relation.`)
  const db = database()
  const { parts, selection, result } = await run(db, state, (select) => select.byOwner(owners))
  const { added, ownerAt } = parts
  const { pivot, ownerColumn, targetColumn } = owners.relation
  const decode = db.dialect.decoder(pivot ? ownerColumn : targetColumn)
  const ownerKeys = result.rows.map((row) => decoded(decode, row.at(ownerAt)))
  const models = toModels(db, state, selection, result, added)
  return { models: Array.isArray(models) ? models : await models, ownerKeys }
}
