import { keyText } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import {
  type Stateful,
  isChanged,
  schemaOfModel,
  setSiblings,
  setStoredValue,
  stateOf,
  storedValue,
} from './state.js'
import { fieldsOf, keyOf } from './values.js'

export function identityOf(schema: ModelSchema, key: unknown): string {
  return `${schema.lineage[0].table}:${keyText(schema.key, key)}`
}

export function identityOfModel(model: Stateful): string {
  const schema = schemaOfModel(model)
  return identityOf(schema, keyOf(model, schema.key))
}

/**
 * Swaps each model for the one that the scope already has of that row, brought up to date but for
 * its unsaved changes.
 */
export function identify(identities: Map<string, object>, fresh: Stateful[]): Stateful[] {
  const models = fresh.map((model) => {
    const identity = identityOfModel(model)
    const known = identities.get(identity) as Stateful | undefined
    if (known?.constructor !== model.constructor) {
      identities.set(identity, model)
      return model
    }
    const { columns, version } = schemaOfModel(known)
    const untouched = columns.filter((column) => !isChanged(known, column))
    for (const column of untouched) {
      // Unsaved changes go with the version that they were made to.
      if (column === version && untouched.length < columns.length) continue
      fieldsOf(known)[column.property] = fieldsOf(model)[column.property]
      setStoredValue(known, column, storedValue(model, column))
    }
    stateOf(known).isStored = true
    return known
  })
  setSiblings(models)
  return models
}
