import { types } from 'node:util'
import { relations } from '../relations.js'
import { type Stateful, schemaOfModel, stateOf } from './state.js'

const ancestors: Stateful[] = []

/** A model may override it. */
const toJson = (model: object) => (model as { toJSON(): unknown }).toJSON()

function inBase64(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inBase64)
  return types.isUint8Array(value) ? Buffer.from(value).toString('base64') : value
}

/**
 * A model's visible values and loaded relations. One that is met again inside itself comes without
 * relations.
 */
export function serialize(model: Stateful): Record<string, unknown> {
  const data: Record<string, unknown> = { ...model }
  for (const { property } of schemaOfModel(model).byteColumns)
    if (data[property]) data[property] = inBase64(data[property])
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
