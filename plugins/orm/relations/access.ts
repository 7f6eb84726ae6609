import { RelationError } from '../errors/relation-error.js'
import type { AnyModel } from '../model/model-types.js'
import { isStored } from '../model/instance/state.js'
import { keyOf } from '../model/instance/values.js'
import { keyName } from '../schema/key.js'
import { type RelationSchema, isCollection } from '../schema/relation.js'
import { checkTarget, notSelected, setKey } from './keys.js'
import { type RelationValue, loadedValue, noteOf, setLoaded } from './loaded.js'

export function readRelation(model: AnyModel, relation: RelationSchema): RelationValue {
  const value = loadedValue(model, relation)
  if (value !== undefined) return value
  if (
    !isStored(model) &&
    (relation.kind !== 'belongsTo' || keyOf(model, relation.ownerKey) == null)
  ) {
    if (!isCollection(relation)) return null
    const members: AnyModel[] = []
    if (relation.kind === 'belongsToMany') setLoaded(model, relation, members, { linked: [] })
    return members
  }
  const { name } = relation
  const problem = `is not loaded. Add with('${name}') to the query, or await load('${name}') on the model`
  throw new RelationError('E_RELATION_NOT_LOADED', relation, problem)
}

export function writeRelation(model: AnyModel, relation: RelationSchema, value: unknown): void {
  if (relation.kind === 'belongsTo') return assignParent(model, relation, value)
  if (relation.kind === 'belongsToMany') return assignMembers(model, relation, value)
  const { name, target, targetKey } = relation
  const problem = `cannot be assigned. Set ${target.name}.${keyName(targetKey)}, or call relation('${name}').create()`
  throw new RelationError('E_RELATION_USAGE', relation, problem)
}

function assignParent(model: AnyModel, relation: RelationSchema, parent: unknown): void {
  if (parent !== null) checkTarget(relation, parent)
  const key = parent && keyOf(parent, relation.targetKey)
  const assigned = parent !== null && !relation.target.cases && (!isStored(parent) || key === null)
  if (key === undefined && !assigned) throw notSelected(relation, parent!, relation.targetKey)
  setKey(model, relation.ownerKey, key ?? null)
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
