import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import type { RelationSchema } from '../../schema/relation.js'
import type { QueryData } from '../query-data.js'
import type { ConditionCompiler } from './compile-conditions.js'
import { type SqlOf, keyIn, keysEqual } from './keys.js'
import type { Source } from './sources.js'

/** How deep subqueries may nest, which ends default scopes that refer to each other. */
const MAX_DEPTH = 32

/**
 * The tests that keep a table's rows to those that its model shows: of its sub-type, not deleted,
 * and inside its default scopes. Every table of every statement that a query makes passes here.
 */
export function fencesOf(conditions: ConditionCompiler, source: Source): string[] {
  const { schema, visibility } = source
  if (!schema || !(schema.sharesTable || schema.hidesRows)) return []
  const { statement, sources } = conditions
  if (!source.whole && schema.parts.length > 1) return [existsAsWhole(conditions, source, schema)]

  const sqlOf: SqlOf = (column) => sources.sqlOf(column, source)
  const fences = []
  if (schema.sharesTable) {
    const types = schema.family.map(({ discriminatorValue }) => discriminatorValue)
    fences.push(keyIn(statement, [schema.discriminator!], types, sqlOf))
  }
  if (schema.deletedAt && visibility.deleted !== 'shown')
    fences.push(`${sqlOf(schema.deletedAt)} IS ${visibility.deleted === 'only' ? 'NOT ' : ''}NULL`)
  for (const scope of schema.scopes) {
    if (visibility.lifted.includes(scope.name)) continue
    if (sources.depth > MAX_DEPTH) {
      throw new QueryUsageError(
        `The default scope ${schema.name}.${scope.name} leads back to itself. Call withoutScope() in its whereHas().`,
      )
    }
    const { shape, values } = scope.conditionsFor(schema) as QueryData
    if (shape.where.length > 0)
      fences.push(`(${conditions.within(sources.around(source), values).links(shape.where)})`)
  }
  return fences
}

/** A sub-type's table is joined alone, but what hides its rows is in its parent's. */
function existsAsWhole(conditions: ConditionCompiler, source: Source, schema: ModelSchema): string {
  const whole = conditions.sources.nested(schema, source.visibility)
  const { key } = schema.parts.at(-1)!
  const isSame = keysEqual(key, whole.own, key, (column) =>
    conditions.sources.sqlOf(column, source),
  )
  const tests = [isSame, ...fencesOf(conditions.within(whole), whole.main)]
  return `EXISTS (SELECT 1 FROM ${whole.tables} WHERE ${tests.join(' AND ')})`
}

/** The tests, apart from keys, that a row and its link must pass to be in a relation. */
export function relationFences(conditions: ConditionCompiler, relation: RelationSchema): string[] {
  const { statement, sources } = conditions
  const { morph, kind, pivot } = relation
  const fences = sources.pivot ? fencesOf(conditions, sources.pivot) : []
  if (morph && kind !== 'belongsTo')
    fences.push(
      keyIn(statement, [morph.column], [morph.value], pivot ? sources.ofPivot : sources.own),
    )
  return fences
}
