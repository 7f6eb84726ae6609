import { MyelinError } from '../../../../kernel/index.js'
import { isParent } from '../../schema/relation.js'
import { type Stateful, isStored, schemaOfModel } from './state.js'
import { fieldsOf } from './values.js'

/** Mass assignment. */
export function fillModel(model: Stateful, values: unknown): void {
  const schema = schemaOfModel(model)
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw new MyelinError(
      'E_MODEL_WRITE',
      `${schema.name} is filled from an object of values by column.`,
    )
  }
  const fields = fieldsOf(model)
  const given = values as Record<string, unknown>
  for (const name of Object.keys(given)) {
    const column = schema.findColumn(name)
    const value = given[name]
    if (value === undefined) continue
    if (column) {
      // A stored model takes the version that a form sends back, for its next write to check.
      const isTaken = isStored(model)
        ? column === schema.version || !(column.readOnly || column.primary)
        : !column.readOnly
      if (isTaken) fields[column.property] = value
      continue
    }
    const relation = schema.relations.get(name)
    if (
      !relation ||
      !isParent(relation) ||
      (isStored(model) && relation.ownerKey.every(({ primary }) => primary))
    )
      continue
    // A model cannot have come from a request, but null can.
    if (
      (relation.branches ?? [relation]).some(({ target }) => value instanceof target.type) ||
      (value === null && !relation.ownerKey.some(({ readOnly }) => readOnly))
    )
      fields[name] = value
  }
}
