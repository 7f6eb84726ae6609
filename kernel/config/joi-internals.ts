// Joi's `describe()` gives data, not schemas that can validate. So this file, and no other, reads
// the `$_terms` that Joi documents only for extensions.
import type { Schema } from 'joi'

interface PatternTerm {
  regex?: RegExp
  schema?: Schema
  rule: Schema
}

/** A value given with Joi's `meta()`, such as `{ secret: true }`. */
export function metaOf(schema: Schema | undefined, key: 'env' | 'secret' | 'file'): unknown {
  const metas: Record<string, unknown>[] = schema?.$_terms.metas ?? []
  return metas.find((meta) => key in meta)?.[key]
}

export function alternativesOf(schema: Schema | undefined): Schema[] {
  const matches: { schema?: Schema }[] = schema?.$_terms.matches ?? []
  return matches.flatMap((match) => match.schema ?? [])
}

/** The schemas that the items of an array may have. */
export function itemsOf(schema: Schema): Schema[] {
  return schema.$_terms.items ?? []
}

/** An object schema itself, or the object among alternatives. */
export function objectIn(schema: Schema | undefined): Schema | undefined {
  return [schema, ...alternativesOf(schema)].find((option) => option?.type === 'object')
}

/** The named members of an object schema. */
export function declaredKeys(schema: Schema | undefined): Map<string, Schema> {
  if (schema?.type !== 'object') return new Map()
  const members: { key: string; schema: Schema }[] = schema.$_terms.keys ?? []
  return new Map(members.map((member) => [member.key, member.schema]))
}

/** The schema of one member of an object, whether it is named or falls under a pattern. */
export function memberSchema(schema: Schema | undefined, key: string): Schema | undefined {
  const object = objectIn(schema)
  const patterns: PatternTerm[] = object?.$_terms.patterns ?? []
  const fits = (term: PatternTerm) => term.regex?.test(key) ?? !term.schema?.validate(key).error
  return declaredKeys(object).get(key) ?? patterns.find(fits)?.rule
}
