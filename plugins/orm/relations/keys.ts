import { identityIn } from '../catalog/keys.js'
import { databaseFor } from '../connection/binding.js'
import { RelationError } from '../errors/relation-error.js'
import { isStored } from '../model/instance/state.js'
import { fieldsOf, keyOf } from '../model/instance/values.js'
import type { AnyModel } from '../model/model-types.js'
import { shown } from '../query/grammar.js'
import { type Key, emptiable, keyName, keyValue, partAt } from '../schema/key.js'
import type { RelationSchema } from '../schema/relation.js'
import { isBranch, typeOf } from './morph.js'

/** Makes a foreign key refer to a row, or with null, to none. */
export function setKey(model: AnyModel, key: Key, value: unknown): void {
  const columns = value === null ? emptiable(key) : key
  columns.forEach(({ property }, at) => (fieldsOf(model)[property] = partAt(key, value, at)))
}

/**
 * The key of a related row, which may come from outside, as it is bound. It throws if the columns
 * cannot hold such a value.
 */
export function checkedKey(relation: RelationSchema, value: unknown): unknown {
  const key = relation.targetKey
  if (key.length > 1 && (!Array.isArray(value) || value.length !== key.length)) {
    const problem = `takes each key as a list of ${keyName(key)}, not ${shown(value)}`
    throw new RelationError('E_RELATION_USAGE', relation, problem)
  }
  const { dialect } = databaseFor(relation.target)
  return keyValue(key, (column, at) => dialect.encodeOperand(column, partAt(key, value, at)))
}

/** The value by which a model finds its related rows. Null finds none. */
export function ownerKeyOf(model: AnyModel, relation: RelationSchema): unknown {
  const value = keyOf(model, relation.ownerKey)
  if (value === undefined && isStored(model)) throw notSelected(relation, model, relation.ownerKey)
  return isBranch(relation) && typeOf(model, relation) === null ? null : (value ?? null)
}

/** The value by which other rows refer to `model`, on either side of the relation. */
export function referenceTo(model: AnyModel, key: Key, relation: RelationSchema): unknown {
  const { name } = model.constructor
  const refusal = (problem: string) => new RelationError('E_RELATION_KEY', relation, problem)
  if (!isStored(model)) throw refusal(`needs a stored ${name}. Save the ${name} first`)
  const value = keyOf(model, key)
  if (value === undefined) throw notSelected(relation, model, key)
  if (value === null) throw refusal(`needs ${name}.${keyName(key)}, which is null`)
  return value
}

export function checkTarget(relation: RelationSchema, value: unknown): asserts value is AnyModel {
  if (value instanceof relation.target.type) return
  const given = value == null ? String(value) : Object(value).constructor?.name
  throw new RelationError(
    'E_RELATION_USAGE',
    relation,
    `holds ${relation.target.name} models, but was given ${given}`,
  )
}

export function notSelected(relation: RelationSchema, model: AnyModel, key: Key): RelationError {
  const problem = `needs ${model.constructor.name}.${keyName(key)}, which was not selected. Add it to select()`
  return new RelationError('E_RELATION_KEY', relation, problem)
}

/** Like `identityIn`, for keys of related rows that may come from outside, such as "07" for 7. */
export async function linkIdentity(
  relation: RelationSchema,
  key: Key,
  valuesOf: () => unknown[],
): Promise<(value: unknown) => string> {
  const checked = (value: unknown) => checkedKey(relation, value)
  const identity = await identityIn(databaseFor(relation.target), key, () =>
    valuesOf().map(checked),
  )
  return (value) => identity(checked(value))
}
