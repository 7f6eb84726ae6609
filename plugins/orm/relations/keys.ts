import { RelationError } from '../errors/relation-error.js'
import { database } from '../model/binding.js'
import type { AnyModel } from '../model/model-types.js'
import { isStored } from '../model/state.js'
import { fieldsOf, keyText } from '../model/values.js'
import type { ColumnSchema } from '../schema/column.js'
import type { RelationSchema } from '../schema/relation.js'

export function valueOf(model: AnyModel, column: ColumnSchema): unknown {
  return fieldsOf(model)[column.property]
}

export function setValue(model: AnyModel, column: ColumnSchema, value: unknown): void {
  fieldsOf(model)[column.property] = value
}

export function isSameKey(column: ColumnSchema, a: unknown, b: unknown): boolean {
  return a === b || (a != null && b != null && keyText(column, a) === keyText(column, b))
}

/**
 * Like `keyText`, for a key that may come from outside. It throws if the column cannot hold such a
 * value.
 */
export function checkedKeyText(column: ColumnSchema, value: unknown): string {
  return keyText(column, database().dialect.encodeOperand(column, value))
}

/** The value by which a model finds its related rows. Null finds none. */
export function ownerKeyOf(model: AnyModel, relation: RelationSchema): unknown {
  const key = valueOf(model, relation.ownerColumn)
  if (key === undefined && isStored(model)) throw notSelected(relation, model, relation.ownerColumn)
  return key ?? null
}

/** The value by which other rows refer to `model`, on either side of the relation. */
export function referenceTo(
  model: AnyModel,
  column: ColumnSchema,
  relation: RelationSchema,
): unknown {
  const { name } = model.constructor
  if (!isStored(model)) {
    throw new RelationError(
      'E_RELATION_KEY',
      relation,
      `needs a stored ${name}. Save the ${name} first`,
    )
  }
  const key = valueOf(model, column)
  if (key === undefined) throw notSelected(relation, model, column)
  if (key === null)
    throw new RelationError(
      'E_RELATION_KEY',
      relation,
      `needs ${name}.${column.property}, which is null`,
    )
  return key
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

export function notSelected(
  relation: RelationSchema,
  model: AnyModel,
  column: ColumnSchema,
): RelationError {
  const problem = `needs ${model.constructor.name}.${column.property}, which was not selected. Add it to select()`
  return new RelationError('E_RELATION_KEY', relation, problem)
}
