import { RelationError } from '../errors/relation-error.js'
import type { AnyModel } from '../model/model-types.js'
import { isStored } from '../model/state.js'
import type { RelationSchema } from '../schema/relation.js'
import { checkTarget, notSelected, setValue, valueOf } from './keys.js'
import { type RelationValue, isCollection, loadedValue, noteOf, setLoaded } from './loaded.js'

export function readRelation(model: AnyModel, relation: RelationSchema): RelationValue {
  const value = loadedValue(model, relation)
  if (value !== undefined) return value
  if (
    !isStored(model) &&
    (relation.kind !== 'belongsTo' || valueOf(model, relation.ownerColumn) == null)
  ) {
    if (!isCollection(relation)) return null
    const members: AnyModel[] = []
    if (relation.pivot) setLoaded(model, relation, members, { linked: [] })
    return members
  }
  const { name } = relation
  const problem = `is not loaded. Add with('${name}') to the query, or await load('${name}') on the model`
  throw new RelationError('E_RELATION_NOT_LOADED', relation, problem)
}

export function writeRelation(model: AnyModel, relation: RelationSchema, value: unknown): void {
  if (relation.kind === 'belongsTo') return assignParent(model, relation, value)
  if (relation.pivot) return assignMembers(model, relation, value)
  const { name, target, targetColumn } = relation
  const problem = `cannot be assigned. Set ${target.name}.${targetColumn.property}, or call relation('${name}').create()`
  throw new RelationError('E_RELATION_USAGE', relation, problem)
}

function assignParent(model: AnyModel, relation: RelationSchema, parent: unknown): void {
  if (parent !== null) checkTarget(relation, parent)
  const key = parent && valueOf(parent, relation.targetColumn)
  const assigned = parent !== null && !relation.target.cases && (!isStored(parent) || key === null)
  if (key === undefined && !assigned) throw notSelected(relation, parent!, relation.targetColumn)
  setValue(model, relation.ownerColumn, key ?? null)
  setLoaded(model, relation, parent, { key: key ?? null, assigned })
}

function assignMembers(model: AnyModel, relation: RelationSchema, members: unknown): void {
  if (!Array.isArray(members)) {
    throw new RelationError(
      'E_RELATION_USAGE',
      relation,
      `takes an array of ${relation.target.name} models`,
    )
  }
  for (const member of members) checkTarget(relation, member)
  setLoaded(model, relation, [...members], noteOf(model, relation))
}
