import { kindOf } from '../../../dialects/base-dialect.js'
import { dialectOf } from '../../../dialects/index.js'
import { QueryUsageError } from '../../../errors/query-usage-error.js'
import type { ColumnDefinition } from '../../../schema/column.js'
import type { JsonTest } from '../../query-data.js'
import { compileLike } from '../like.js'
import type { Statement } from '../statement.js'
import type { SqlTerm } from '../terms.js'
import { PLACES } from './places.js'

/**
 * A missing value and JSON's null are like SQL's NULL: the test is neither true nor false. For a
 * value of another type than the operand it is false.
 */
export function compileJson(
  statement: Statement,
  column: SqlTerm,
  { path, against }: JsonTest,
  values: readonly unknown[],
): string {
  const name = [path.column.text, ...path.steps].join('->')
  if (column.type && kindOf(column.type) !== 'json')
    throw new QueryUsageError(
      `A path needs JSON, but "${column.type.name}" is of type ${kindOf(column.type)}.`,
    )
  const place = PLACES[statement.dialect.name](column.sql, path.steps, statement.bind)
  const isNull = () =>
    `COALESCE(${place.type()}, ${place.typeNames.null}) = ${place.typeNames.null}`
  if (!against) return isNull()

  const { type, operator, slot } = against
  const hasType = `${place.type()} IN (${place.typeNames[type]})`
  const as: ColumnDefinition = { name, type: type === 'number' ? 'float' : 'text' }
  const operand = type === 'boolean' ? (values[slot] as boolean[]).map(String) : values[slot]
  const test = compare(statement, as, place.value(type), operator, operand)
  return `CASE WHEN ${hasType} THEN ${test} WHEN NOT (${isNull()}) THEN 1 = 0 END`
}

function compare(
  statement: Statement,
  type: ColumnDefinition,
  sql: string,
  operator: string,
  operand: unknown,
): string {
  // No table has this column, so there is nothing to know of it.
  const dialect = dialectOf(statement.dialect.name)
  const { bind } = statement
  if (operator === 'in') return dialect.inList(type, sql, operand as unknown[], bind)
  if (operator.endsWith('like'))
    return compileLike(statement, { sql, readable: sql, comparable: sql, type }, operator, operand)
  // Read as the stored one is, a number is equal to itself in its last digit too.
  if (dialect.name === 'sqlite' && type.type === 'float')
    return `${sql} ${operator} json_extract(${bind(JSON.stringify(operand))}, '$')`
  const byCodePoint = dialect.name === 'postgres' && type.type === 'text' ? ' COLLATE "C"' : ''
  return `${sql}${byCodePoint} ${operator} ${bind(dialect.encodeOperand(type, operand))}`
}
