import { isTemporal } from '../../dialects/codecs/datetime.js'
import type { Dialect } from '../../dialects/dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { withoutCast } from '../../schema/cast.js'
import type { ColumnDefinition } from '../../schema/column.js'
import type { Expression } from '../query-data.js'
import type { Field, Sources } from './sources.js'

/** A column or an aggregate, as SQL for each of its uses. */
export interface SqlTerm {
  sql: string
  readable: string
  comparable: string
  /** The type of the values that it is compared with, if that is known. */
  type?: ColumnDefinition
  decode?: (raw: never) => unknown
  /** Unless it is an aggregate. */
  field?: Field
}

const NUMERIC = ['int', 'bigint', 'float', 'decimal']

export function isNumeric(column: ColumnDefinition): boolean {
  return NUMERIC.includes(column.type)
}

/** A column as it must be grouped, so that one date is one group however it is spelt. */
export function groupable(dialect: Dialect, sql: string, column?: ColumnDefinition): string {
  return column && isTemporal(column) ? dialect.sortable(column, sql) : sql
}

export function fieldTerm(dialect: Dialect, field: Field): SqlTerm {
  const { sql, column } = field
  if (!column) return { sql, readable: sql, comparable: sql, field }
  const readable = dialect.readable(column, sql)
  const comparable = dialect.comparable(column, sql)
  return { sql, readable, comparable, type: column, decode: dialect.decoder(column), field }
}

export function termOf(dialect: Dialect, sources: Sources, expression: Expression): SqlTerm {
  if (!expression.aggregate) return fieldTerm(dialect, sources.field(expression))
  return aggregateTerm(
    dialect,
    expression,
    expression.name === '*' ? { sql: '*' } : sources.field(expression),
  )
}

export function aggregateTerm(
  dialect: Dialect,
  { aggregate = 'count', distinct, text }: Expression,
  { sql: inner, column }: Pick<Field, 'sql' | 'column'>,
): SqlTerm {
  const argument = distinct ? `DISTINCT ${groupable(dialect, inner, column)}` : inner
  const sql = `${aggregate.toUpperCase()}(${argument})`
  const plain = { sql, readable: sql, comparable: sql }
  if (aggregate === 'count') return { ...plain, type: { name: text, type: 'int' }, decode: Number }

  const adds = aggregate === 'sum' || aggregate === 'avg'
  if (!column)
    return adds ? { ...plain, type: { name: text, type: 'float' }, decode: Number } : plain
  if (adds ? !isNumeric(column) : column.type === 'json') {
    throw new QueryUsageError(
      `${text} has no meaning, because "${column.name}" is of type ${column.type}.`,
    )
  }
  const own = adds ? withoutCast(column) : column
  const type = aggregate === 'avg' ? { name: text, type: 'float' as const } : own
  return { sql, type, ...dialect.aggregate(aggregate, column, inner) }
}
