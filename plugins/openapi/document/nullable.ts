import type { JsonSchema } from '../../dto/index.js'

/**
 * For a schema that takes one thing or null, that thing, with the notes of the whole. Any other is
 * itself.
 */
export function withoutNull(schema: JsonSchema): JsonSchema {
  const { anyOf, ...notes } = schema
  const options = (anyOf as JsonSchema[] | undefined)?.filter(({ type }) => type !== 'null')
  return options?.length === 1 ? { ...options[0], ...notes } : schema
}
