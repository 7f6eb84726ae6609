import type { AnyModel } from '../../model/model-types.js'
import { schemaOfModel } from '../../model/instance/state.js'
import type { RelationSchema } from '../../schema/relation.js'
import { referenceTo, setKey } from '../keys.js'
import { isChanged, loadedValue, setLoaded } from '../loaded.js'
import { branchOf } from '../morph.js'
import { Membership } from './membership.js'

/** Whether `saveLinks` has anything to write. */
export function hasChangedLinks(model: AnyModel): boolean {
  return changed(model, 'belongsToMany').length > 0
}

/** Takes the keys of parents that had none yet when they were assigned. */
export function takeParentKeys(model: AnyModel): void {
  const branches = changed(model, 'morphTo').map((relation) => branchOf(model, relation))
  for (const relation of [...changed(model, 'belongsTo'), ...branches]) {
    const parent = loadedValue(model, relation) as AnyModel
    const key = referenceTo(parent, relation.targetKey, relation)
    setKey(model, relation.ownerKey, key)
    // It stays marked as assigned: after a rollback, the parent is saved again and gets another
    // key.
    setLoaded(model, relation, parent, { key, assigned: true })
  }
}

export async function saveLinks(model: AnyModel): Promise<void> {
  for (const relation of changed(model, 'belongsToMany'))
    await new Membership(model, relation).save()
}

function changed(model: AnyModel, kind: RelationSchema['kind']): RelationSchema[] {
  const { relations } = schemaOfModel(model)
  return [...relations.values()].filter(
    (relation) => relation.kind === kind && isChanged(model, relation),
  )
}
