import type { Schema } from 'joi'
import { alternativesOf, declaredKeys, itemsOf, metaOf } from './joi-internals.js'

/** Whether a value is marked as secret. A list is one value, so a mark within it counts for all. */
export function isSecret(schema: Schema | undefined): boolean {
  if (!schema) return false
  if (metaOf(schema, 'secret')) return true
  return alternativesOf(schema).some(isSecret) || itemsOf(schema).some(holdsSecret)
}

function holdsSecret(schema: Schema): boolean {
  const parts = [...declaredKeys(schema).values(), ...alternativesOf(schema)]
  return isSecret(schema) || parts.some(holdsSecret)
}
