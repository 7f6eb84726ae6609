import { Query } from '../query/query.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { database } from './binding.js'
import { identityOf } from './identity-map.js'
import type { AnyModel } from './model-types.js'

export async function findModel(schema: ModelSchema, key: string | number | bigint): Promise<AnyModel | null> {
  const known = typeof key === 'object' ? undefined : database().identityMap?.get(identityOf(schema, key))
  return known instanceof schema.type ? known : new Query<AnyModel>(schema).find(key)
}
