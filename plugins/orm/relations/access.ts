import { RelationError } from '../errors/relation-error.js'
import type { AnyModel } from '../model/model-types.js'
import { Stateful, isStored, schemaOfModel } from '../model/instance/state.js'
import { keyOf } from '../model/instance/values.js'
import { keyName } from '../schema/key.js'
import { type RelationSchema, branchFor, isCollection, isParent } from '../schema/relation.js'
import { checkTarget, notSelected, setKey } from './keys.js'
import { type RelationValue, loadedValue, noteOf, setLoaded } from './loaded.js'
import { setType } from './morph.js'

export function readRelation(model: AnyModel, relation: RelationSchema): RelationValue {
  const value = loadedValue(model, relation)
  if (value !== undefined) return value
  if (!isStored(model) && (!isParent(relation) || keyOf(model, relation.ownerKey) == null)) {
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
  if (relation.kind === 'morphTo') return assignMorph(model, relation, value)
  if (relation.kind === 'belongsToMany') return assignMembers(model, relation, value)
  const { name, target, targetKey } = relation
  const creating = relation.pivot ? '' : `, or call relation('${name}').create()`
  const problem = `cannot be assigned. Set ${target.name}.${keyName(targetKey)}${creating}`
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

function assignMorph(model: AnyModel, relation: RelationSchema, parent: unknown): void {
  const branches = relation.branches!
  const branch =
    parent === null
      ? branches[0]
      : parent instanceof Stateful && branchFor(relation, schemaOfModel(parent))
  if (!branch) {
    const names = branches.map(({ target }) => target.name).join(', ')
    const problem = `holds ${names} models, but was given ${Object(parent).constructor?.name}`
    throw new RelationError('E_RELATION_USAGE', relation, problem)
  }
  assignParent(model, branch, parent)
  setType(model, branch, parent === null)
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
