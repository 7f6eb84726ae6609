import type { AnyModel } from '../model/model-types.js'
import { loadedRelations, stateOf } from '../model/instance/state.js'
import { keyOf } from '../model/instance/values.js'
import { isSameKey } from '../schema/key.js'
import { type RelationSchema, isParent } from '../schema/relation.js'
import { findBranch } from './morph.js'

export type RelationValue = AnyModel | AnyModel[] | null

/** What the value of a relation cannot tell by itself. */
export interface Note {
  /** Of a belongsTo: the foreign key that the value goes with. */
  key?: unknown
  /** Of a belongsTo: it was assigned a model, whose key `save()` has yet to take. */
  assigned?: boolean
  /**
   * Of a belongsToMany: the members that are known to be linked. Without it, `save()` replaces all
   * links.
   */
  linked?: readonly AnyModel[]
}

const notes = new WeakMap<AnyModel, Map<string, Note>>()

export function noteOf(model: AnyModel, relation: RelationSchema): Note | undefined {
  return notes.get(model)?.get(relation.name)
}

export function setLoaded(
  model: AnyModel,
  relation: RelationSchema,
  value: RelationValue,
  note?: Note,
): void {
  loadedRelations(model)[relation.name] = value
  const own = notes.get(model)
  if (!note) own?.delete(relation.name)
  else if (own) own.set(relation.name, note)
  else notes.set(model, new Map([[relation.name, note]]))
}

export function unload(model: AnyModel, relation: RelationSchema): void {
  delete loadedRelations(model)[relation.name]
  notes.get(model)?.delete(relation.name)
}

export function unloadAll(model: AnyModel): void {
  stateOf(model).relations = undefined
  notes.delete(model)
}

/**
 * Undefined if the relation is not loaded, as a belongsTo no longer is once its foreign key has
 * changed.
 */
export function loadedValue(model: AnyModel, relation: RelationSchema): RelationValue | undefined {
  const { kind, ownerKey, targetKey, target } = relation
  if (kind === 'morphTo') {
    const branch = findBranch(model, relation)
    return branch && loadedValue(model, branch)
  }
  const value = loadedRelations(model)[relation.name] as RelationValue | undefined
  if (kind !== 'belongsTo') return value

  if (relation.morph) {
    const branch = findBranch(model, relation.morph.of!)
    // The other branches have nothing to load.
    if (branch !== relation) return branch && null
    if (value && !(value instanceof target.type)) return undefined
  }
  const key = keyOf(model, ownerKey)
  if (value !== undefined) {
    if (value && key != null && isSameKey(targetKey, key, keyOf(value, targetKey))) return value
    const note = noteOf(model, relation)
    if (note && isSameKey(targetKey, key, note.key)) return value
  }
  if (!target.cases || key === undefined) return undefined
  return (
    (target.cases as AnyModel[]).find((candidate) =>
      isSameKey(targetKey, key, keyOf(candidate, targetKey)),
    ) ?? null
  )
}

/** Whether the relation holds a change that only `save()` would store. */
export function isChanged(model: AnyModel, relation: RelationSchema): boolean {
  if (isParent(relation)) {
    return noteOf(model, relation)?.assigned === true && loadedValue(model, relation) !== undefined
  }
  const members =
    relation.kind === 'belongsToMany' && (loadedValue(model, relation) as AnyModel[] | undefined)
  if (!members) return false
  const linked = noteOf(model, relation)?.linked
  if (!linked) return true
  const present = new Set(members)
  return present.size !== new Set(linked).size || linked.some((member) => !present.has(member))
}

/** The distinct models that are loaded in this relation of any of `models`. */
export function reachedBy(models: readonly AnyModel[], relation: RelationSchema): AnyModel[] {
  const reached = new Set<AnyModel>()
  for (const model of models) {
    const value = loadedValue(model, relation)
    if (Array.isArray(value)) value.forEach((member) => reached.add(member))
    else if (value) reached.add(value)
  }
  return [...reached]
}

/** Changes an array in place, so that whoever holds it sees the change. */
export function refill(array: AnyModel[], members: readonly AnyModel[]): void {
  array.length = members.length
  members.forEach((member, index) => (array[index] = member))
}
