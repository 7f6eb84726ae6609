import type { Schema } from 'joi'
import { declaredKeys } from './yaml/node.js'

/** A value given with Joi's `meta()`, such as `{ secret: true }`. */
export function metaOf(schema: Schema | undefined, key: 'env' | 'secret' | 'file'): unknown {
  return (schema?.$_terms.metas as Record<string, unknown>[] | undefined)?.find(
    (meta) => key in meta,
  )?.[key]
}

/** Whether a value is marked as secret. A list is one value, so a mark anywhere in its items counts for all of it. */
export function isSecret(schema: Schema | undefined): boolean {
  if (!schema) return false
  return (
    Boolean(metaOf(schema, 'secret')) ||
    choicesOf(schema).some(isSecret) ||
    itemsOf(schema).some(holdsSecret)
  )
}

function holdsSecret(schema: Schema): boolean {
  return (
    isSecret(schema) || [...declaredKeys(schema).values(), ...choicesOf(schema)].some(holdsSecret)
  )
}

function choicesOf(schema: Schema): Schema[] {
  return ((schema.$_terms.matches ?? []) as { schema?: Schema }[]).flatMap(
    (match) => match.schema ?? [],
  )
}

function itemsOf(schema: Schema): Schema[] {
  return schema.$_terms.items ?? []
}
