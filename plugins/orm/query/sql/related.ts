import { type RelationSchema, searchedKey } from '../../schema/relation.js'
import type { RelatedAggregate, RelatedRows } from '../query-data.js'
import type { ConditionCompiler } from './compile-conditions.js'
import { fencesOf, relationFences } from './fences.js'
import { type SqlOf, keyIn, keysEqual } from './keys.js'
import type { Sources } from './sources.js'
import { type SqlTerm, aggregateTerm } from './terms.js'

/** The FROM and WHERE of a subquery of the rows that are related to the query's row. */
export function relatedRows(
  outer: ConditionCompiler,
  { relation, test, visibility }: RelatedRows,
): { body: string; sources: Sources } {
  const { statement } = outer
  const { kind, pivot, ownerKey, morph } = relation
  statement.hasSubquery = true
  const sources = outer.sources.nested(relation.target, visibility)
  sources.joinPivot(relation)
  const inner = outer.within(sources)
  const joinable = (sqlOf: SqlOf): SqlOf => {
    return (column) => statement.dialect.joinable(column, sqlOf(column))
  }
  const searched = joinable(pivot ? sources.ofPivot : sources.own)
  const tests = [
    keysEqual(searchedKey(relation), searched, ownerKey, joinable(outer.sources.own)),
    ...relationFences(inner, relation),
    ...fencesOf(inner, sources.main),
  ]
  if (morph && kind === 'belongsTo')
    tests.push(keyIn(statement, [morph.column], [morph.value], outer.sources.own))
  if (test) tests.push(inner.test(test))
  return { body: `FROM ${sources.tables} WHERE ${tests.join(' AND ')}`, sources }
}

/** The tests that a row is in the relation of an owner with one of these keys. */
export function ownedBy(
  conditions: ConditionCompiler,
  relation: RelationSchema,
  keys: readonly unknown[],
): string[] {
  const { statement, sources } = conditions
  const { pivot, targetKey } = relation
  const owned = keyIn(statement, searchedKey(relation), keys, pivot ? sources.ofPivot : sources.own)
  if (!pivot || sources.pivot) return [owned, ...relationFences(conditions, relation)]
  // Unlike a join, this gives a row once however often it is linked.
  const targets = targetKey.map(sources.own).join(', ')
  const linked = pivot.targetKey.map(sources.ofPivot).join(', ')
  const subquery = `SELECT ${linked} FROM ${sources.pivotTable(pivot)} WHERE ${owned}`
  return [`${targetKey.length > 1 ? `(${targets})` : targets} IN (${subquery})`]
}

/** It binds its values now, so one of its forms must be written next, and only once. */
export function relatedTerm(outer: ConditionCompiler, item: RelatedAggregate): SqlTerm {
  const { dialect } = outer.statement
  const { body, sources } = relatedRows(outer, item)
  if (!item.of) {
    const sql = `EXISTS (SELECT 1 ${body})`
    return { sql, readable: sql, comparable: sql, type: { name: item.name, type: 'bool' } }
  }
  const term = aggregateTerm(
    dialect,
    item.of,
    item.of.name === '*' ? { sql: '*' } : sources.field(item.of),
  )
  const select = (sql: string, zero: string) =>
    item.of!.aggregate === 'count'
      ? `(SELECT ${sql} ${body})`
      : `(SELECT COALESCE(${sql}, ${zero}) ${body})`
  const comparable = select(term.comparable, '0')
  const readable = select(term.readable, dialect.name === 'sqlite' ? "'0'" : '0')
  return { sql: comparable, readable, comparable, type: term.type }
}
