import { loadedValue } from '../relations/loaded.js'
import type { AnyModel } from './model-types.js'
import { schemaOfModel, stateOf } from './state.js'

const ancestors: AnyModel[] = []

/**
 * A model's visible values and loaded relations. One that is met again inside itself comes without
 * relations.
 */
export function serialize(model: AnyModel): Record<string, unknown> {
  const data: Record<string, unknown> = { ...model }
  const { relations } = stateOf(model)
  if (!relations || ancestors.includes(model)) return data
  ancestors.push(model)
  try {
    for (const name of Object.keys(relations)) {
      const related = loadedValue(model, schemaOfModel(model).relation(name))
      if (related === undefined) continue
      data[name] = Array.isArray(related)
        ? related.map((item) => item.toJSON())
        : related && related.toJSON()
    }
  } finally {
    ancestors.pop()
  }
  return data
}
