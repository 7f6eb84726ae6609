import { RelationError } from '../errors/relation-error.js'
import { fieldsOf } from '../model/instance/values.js'
import type { AnyModel } from '../model/model-types.js'
import { shown } from '../query/grammar.js'
import type { RelationSchema } from '../schema/relation.js'

/** What a model's type column holds, for a morphTo or one of its branches. */
export function typeOf(model: AnyModel, relation: RelationSchema): unknown {
  return fieldsOf(model)[(relation.branches?.[0] ?? relation).morph!.column.property]
}

/** Stores the type that goes with a polymorphic relation's foreign key, if it is one. */
export function setType(model: AnyModel, { morph }: RelationSchema, isEmpty = false): void {
  if (morph) fieldsOf(model)[morph.column.property] = isEmpty ? null : morph.value
}

export function isBranch({ kind, morph }: RelationSchema): boolean {
  return kind === 'belongsTo' && morph !== undefined
}

/** The branch that a model's type column names, or with no type, the first. */
export function findBranch(model: AnyModel, relation: RelationSchema): RelationSchema | undefined {
  const type = typeOf(model, relation)
  return relation.branches!.find(({ morph }) => type === null || morph!.value === type)
}

/** Like `findBranch`, but it throws for a type that the morphTo does not list. */
export function branchOf(model: AnyModel, relation: RelationSchema): RelationSchema {
  const branch = findBranch(model, relation)
  if (branch) return branch
  const type = typeOf(model, relation)
  const morphs = relation.branches!.map(({ morph }) => morph!)
  const column = `${relation.owner.name}.${morphs[0].column.property}`
  const problem =
    type === undefined
      ? `needs ${column}, which was not selected or set`
      : `lists ${morphs.map(({ value }) => shown(value)).join(', ')}, but ${column} is ${shown(type)}`
  throw new RelationError('E_RELATION_KEY', relation, problem)
}

/** Whether a relation can be loaded on a model: a branch is only for models of its type. */
export function appliesTo(model: AnyModel, relation: RelationSchema): boolean {
  return !isBranch(relation) || branchOf(model, relation.morph!.of!) === relation
}
