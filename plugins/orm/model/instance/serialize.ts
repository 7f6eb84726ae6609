import { relations } from '../relations.js'
import { type Stateful, schemaOfModel, stateOf } from './state.js'

const ancestors: Stateful[] = []

/** A model may override it. */
const toJson = (model: object) => (model as { toJSON(): unknown }).toJSON()

/**
 * A model's visible values and loaded relations. One that is met again inside itself comes without
 * relations.
 */
export function serialize(model: Stateful): Record<string, unknown> {
  const data: Record<string, unknown> = { ...model }
  const { relations: loaded } = stateOf(model)
  if (!loaded || ancestors.includes(model)) return data
  ancestors.push(model)
  try {
    for (const name of Object.keys(loaded)) {
      const related = relations.loadedValue(model, schemaOfModel(model).relation(name))
      if (related === undefined) continue
      data[name] = Array.isArray(related) ? related.map(toJson) : related && toJson(related)
    }
  } finally {
    ancestors.pop()
  }
  return data
}
