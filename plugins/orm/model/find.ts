import { MyelinError } from '../../../kernel/index.js'
import { Query } from '../query/query.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { database } from './binding.js'
import { identityOf } from './identity-map.js'
import type { AnyModel } from './model-types.js'

export async function findModel(schema: ModelSchema, key: unknown): Promise<AnyModel | null> {
  if (typeof key !== 'string' && typeof key !== 'number' && typeof key !== 'bigint') {
    const given = key == null ? key : `a value of type ${typeof key}`
    throw new MyelinError('E_QUERY', `${schema.name}.find() takes a key as text or a number, but got ${given}.`)
  }
  const db = database()
  const known = db.identityMap?.get(identityOf(schema, key))
  if (known instanceof schema.type) return known
  try {
    db.dialect.encodeOperand(schema.key, key)
  } catch {
    // A key from a URL may be anything. One that the column cannot hold is in no row.
    return null
  }
  return new Query<AnyModel>(schema).where(schema.key.property as 'id', key).first()
}
