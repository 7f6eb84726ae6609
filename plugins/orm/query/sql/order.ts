import type { Dialect } from '../../dialects/dialect.js'
import type { SqlTerm } from './terms.js'

/** One item of an ORDER BY. */
export function orderSql(dialect: Dialect, term: SqlTerm, descending: boolean): string {
  const movesNulls = dialect.name === 'postgres' && mayMoveNulls(term)
  const nulls = movesNulls ? ` NULLS ${descending ? 'LAST' : 'FIRST'}` : ''
  const key = term.field && term.type ? dialect.sortable(term.type, term.sql) : term.comparable
  return `${key} ${descending ? 'DESC' : 'ASC'}${nulls}`
}

/** PostgreSQL alone sorts NULL last. Told to do otherwise, it cannot use an ordinary index for the order. */
export function mayMoveNulls({ field }: SqlTerm): boolean {
  if (!field || field.source.optional) return true
  const { column, source } = field
  if (!column?.nullable || column.index || column.unique || !source.schema) return false
  const indexed = source.schema.lineage.some(({ indexes }) =>
    indexes.some((i) => i.columns.includes(column.name)),
  )
  const relations = [...source.schema.relations.values()]
  return (
    !indexed &&
    !relations.some(({ kind, ownerKey }) => kind === 'belongsTo' && ownerKey.includes(column))
  )
}
