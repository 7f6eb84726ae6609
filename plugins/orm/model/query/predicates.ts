import { QueryUsageError } from '../../errors/query-usage-error.js'
import {
  parseColumn,
  parseComparison,
  parseOperator,
  parseRaw,
  shown,
} from '../../query/grammar.js'
import { isJsonPath } from '../../query/json-path.js'
import { type Expression, type Keep, type Test, allOf, anyOf } from '../../query/query-data.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { type RelationSchema, branchFor } from '../../schema/relation.js'
import { Stateful, schemaOfModel } from '../instance/state.js'
import { keyOf } from '../instance/values.js'
import { jsonComparison, jsonMembership } from './json-predicates.js'
import { QueryBase } from './query-base.js'
import { subqueryTest } from './subqueries.js'

/** A condition whose arguments have been read. It becomes a test once its query is known. */
export type Predicate = (keep: Keep, schema: ModelSchema) => Test

/** Like `comparison`, for a column or a JSON path as it was written. */
export function comparisonOf(column: unknown, rest: readonly unknown[]): Predicate {
  return isJsonPath(column) ? jsonComparison(column, rest) : comparison(parseColumn(column), rest)
}

/** For the arguments after a column: a value, or an operator and a value. */
export function comparison(subject: Expression, rest: readonly unknown[]): Predicate {
  const operator = rest.length > 1 ? parseOperator(rest[0]) : '='
  const value = rest[rest.length > 1 ? 1 : 0]
  if (value === undefined) {
    throw new QueryUsageError(
      `"${subject.text}" is compared with undefined. Pass a value, or null to test for NULL.`,
    )
  }
  if (value instanceof QueryBase) {
    const { data } = value
    return (keep) => subqueryTest(subject, operator, data, keep)
  }
  return (keep, schema) => {
    const relation = relationOf(schema, subject)
    if ((relation || value === null) && operator !== '=' && operator !== '<>') {
      throw new QueryUsageError(
        `"${subject.text}" and ${shown(value)} can only be compared with = or !=.`,
      )
    }
    if (!relation)
      return { kind: 'compare', subject, operator, slot: value === null ? undefined : keep(value) }
    const test = relatedTo(relation, [value], keep)
    return operator === '=' ? test : { kind: 'not', test }
  }
}

export function membership(column: unknown, values: unknown): Predicate {
  if (isJsonPath(column)) return jsonMembership(column, values)
  const subject = parseColumn(column)
  if (values instanceof QueryBase) {
    const { data } = values
    return (keep) => subqueryTest(subject, 'in', data, keep)
  }
  if (!Array.isArray(values) && !(values instanceof Set)) {
    throw new QueryUsageError(
      `"${subject.text}" must be looked up in an array or a Set, not in ${shown(values)}.`,
    )
  }
  const list = [...values]
  if (list.includes(undefined))
    throw new QueryUsageError(`The list of values for "${subject.text}" holds undefined.`)
  return (keep, schema) => {
    const relation = relationOf(schema, subject)
    if (relation) return relatedTo(relation, list, keep)
    const hasNull = list.includes(null)
    const present = hasNull ? list.filter((value) => value !== null) : list
    return { kind: 'in', subject, hasNull, slot: present.length > 0 ? keep(present) : undefined }
  }
}

export function range(column: unknown, bounds: unknown): Predicate {
  if (!Array.isArray(bounds) || bounds.length !== 2) {
    throw new QueryUsageError(
      `The range of "${column}" must be [lowest, highest], not ${shown(bounds)}.`,
    )
  }
  return every([comparisonOf(column, ['>=', bounds[0]]), comparisonOf(column, ['<=', bounds[1]])])
}

export function columnComparison(left: unknown, operator: unknown, right: unknown): Test {
  return {
    kind: 'columns',
    left: parseColumn(left),
    operator: parseComparison(operator),
    right: parseColumn(right),
  }
}

export function raw(sql: unknown, values: unknown): Predicate {
  return (keep) => parseRaw(sql, values, keep)
}

export function every(predicates: readonly Predicate[]): Predicate {
  return (keep, schema) => allOf(predicates.map((predicate) => predicate(keep, schema)))
}

export function some(predicates: readonly Predicate[]): Predicate {
  return (keep, schema) => anyOf(predicates.map((predicate) => predicate(keep, schema)))
}

export function not(predicate: Predicate): Predicate {
  return (keep, schema) => ({ kind: 'not', test: predicate(keep, schema) })
}

function relationOf(schema: ModelSchema, { table, name, aggregate }: Expression) {
  return table === undefined && !aggregate ? schema.relations.get(name) : undefined
}

/** The test that a row is related to one of `models`, where null stands for no related row. */
function relatedTo(relation: RelationSchema, models: readonly unknown[], keep: Keep): Test {
  if (relation.branches) return relatedToAny(relation, models, keep)
  const { kind, target, ownerKey } = relation
  const key = kind === 'belongsTo' ? relation.targetKey : target.requireKey('a comparison')
  const values = models
    .filter((model) => model !== null)
    .map((model) => {
      const value = model instanceof target.type ? keyOf(model, key) : undefined
      if (value != null) return value
      throw new QueryUsageError(
        `"${relation.name}" must be compared with a saved ${target.name}, not ${shown(model)}.`,
      )
    })
  const slot = keep(values)
  const isAmong: Test =
    kind === 'belongsTo'
      ? { kind: 'keys', key: ownerKey, slot }
      : { kind: 'has', relation, test: { kind: 'keys', key, slot } }
  if (values.length === models.length) return isAmong
  const hasNone: Test[] =
    kind === 'belongsTo'
      ? ownerKey.map(({ property }) =>
          comparison(parseColumn(property), [null])(keep, relation.owner),
        )
      : [{ kind: 'not', test: { kind: 'has', relation } }]
  return anyOf(values.length > 0 ? [isAmong, ...hasNone] : hasNone)
}

/** Like `relatedTo`, for a morphTo. */
function relatedToAny(relation: RelationSchema, models: readonly unknown[], keep: Keep): Test {
  const branchOf = (model: unknown) =>
    (model instanceof Stateful && branchFor(relation, schemaOfModel(model))) ||
    relation.branches![0]
  const present = models.filter((model) => model !== null)
  const tests = [...new Set(present.map(branchOf))].map((branch) => {
    const { column, value } = branch.morph!
    const own = present.filter((model) => branchOf(model) === branch)
    return allOf([
      { kind: 'keys', key: [column], slot: keep([value]) },
      relatedTo(branch, own, keep),
    ])
  })
  if (present.length < models.length) tests.push(relatedTo(relation.branches![0], [null], keep))
  return anyOf(tests)
}
