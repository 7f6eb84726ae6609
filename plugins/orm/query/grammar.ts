import { inspect } from 'node:util'
import { QueryUsageError } from '../errors/query-usage-error.js'
import type { AggregateName, Expression, Keep, RawSql } from './query-data.js'

const NAME = String.raw`[\p{L}_$][\p{L}\p{N}_$]*`
const TABLE_NAME = String.raw`${NAME}(?:\.${NAME})?`
const COLUMN = new RegExp(String.raw`^(?:(${TABLE_NAME})\.)?(${NAME}|\*)$`, 'u')
const AGGREGATE = /^(count|sum|avg|min|max) ?\( ?(distinct )?([^ ()]+) ?\)$/i
const ALIASED = new RegExp(`^(.+) as (${NAME})$`, 'iu')
const TABLE = new RegExp(`^(${TABLE_NAME})(?: (?:as )?(${NAME}))?$`, 'iu')
const COMPARISONS = ['=', '!=', '<>', '<', '<=', '>', '>=']
const OPERATORS = [...COMPARISONS, 'like', 'not like', 'ilike', 'not ilike']

/** A value as an error message shows it: short, and on one line. */
export function shown(value: unknown): string {
  return inspect(value, { depth: 0, maxStringLength: 80, maxArrayLength: 5, breakLength: Infinity })
}

function tidy(text: unknown): string {
  return typeof text === 'string' ? text.trim().replace(/\s+/g, ' ') : ''
}

function readColumn(text: string): Expression | undefined {
  const match = COLUMN.exec(text)
  return match ? { kind: 'expression', text, table: match[1], name: match[2] } : undefined
}

function readTerm(text: string): Expression | undefined {
  const match = AGGREGATE.exec(text)
  if (!match) return readColumn(text)
  const aggregate = match[1].toLowerCase() as AggregateName
  const distinct = match[2] !== undefined
  const column = readColumn(match[3])
  if (!column || (distinct && aggregate !== 'count')) return undefined
  if (column.name === '*' && (aggregate !== 'count' || distinct || column.table)) return undefined
  return { ...column, text, aggregate, distinct }
}

export function isStar(expression: Expression): boolean {
  return expression.name === '*' && !expression.aggregate
}

/** Reads `column` or `table.column`. */
export function parseColumn(text: unknown): Expression {
  const column = typeof text === 'string' ? readColumn(text) : undefined
  if (column && !isStar(column)) return column
  throw new QueryUsageError(
    `${shown(text)} is not a column name. For other SQL, use a method that ends in Raw.`,
  )
}

/** Reads a column, or an aggregate of one. */
export function parseTerm(text: unknown): Expression {
  const term = readTerm(tidy(text))
  return term?.aggregate ? term : parseColumn(text)
}

/** Reads a term with an optional alias, `*` or `table.*`. Undefined for any other SQL. */
export function readSelection(text: unknown): Expression | undefined {
  const [, source = tidy(text), alias] = ALIASED.exec(tidy(text)) ?? []
  const term = readTerm(source)
  return term && !(alias && isStar(term)) ? { ...term, alias } : undefined
}

export function parseSelection(text: unknown): Expression {
  const selection = readSelection(text)
  if (selection) return selection
  throw new QueryUsageError(
    `select() takes columns and aggregates, not ${shown(text)}. For other SQL, use selectRaw().`,
  )
}

/** Reads `users`, `users u` or `users as u`. */
export function parseTable(text: unknown): { table: string; alias: string } {
  const match = TABLE.exec(tidy(text))
  if (!match)
    throw new QueryUsageError(
      `${shown(text)} is not a table name with an optional alias, such as "users u".`,
    )
  return { table: match[1], alias: match[2] ?? match[1] }
}

export function parseOperator(text: unknown, allowed = OPERATORS): string {
  const operator = tidy(text).toLowerCase()
  if (!allowed.includes(operator)) {
    throw new QueryUsageError(
      `${shown(text)} is not an operator. Use one of: ${allowed.join(', ')}.`,
    )
  }
  return operator === '!=' ? '<>' : operator
}

export function parseComparison(text: unknown): string {
  return parseOperator(text, COMPARISONS)
}

export function isDescending(direction: unknown): boolean {
  const word = tidy(direction).toLowerCase()
  if (word !== 'asc' && word !== 'desc') {
    throw new QueryUsageError(`${shown(direction)} is not a sort direction. Use "asc" or "desc".`)
  }
  return word === 'desc'
}

/** Reads a number from 0 up, or its digits. Undefined for anything else. */
export function readCount(value: unknown): number | undefined {
  const count = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value
  return typeof count === 'number' && Number.isSafeInteger(count) && count >= 0 ? count : undefined
}

export function parseCount(method: string, value: unknown, least = 0): number {
  const count = readCount(value)
  if (count !== undefined && count >= least) return count
  throw new QueryUsageError(
    `${method}() takes a whole number from ${least} up, not ${shown(value)}.`,
  )
}

export function parseRaw(sql: unknown, values: unknown = [], keep: Keep): RawSql {
  if (typeof sql !== 'string' || !sql.trim() || !Array.isArray(values)) {
    throw new QueryUsageError(
      `A Raw method takes SQL and a list of values, not ${shown(sql)} and ${shown(values)}.`,
    )
  }
  return { kind: 'raw', sql, slot: values.length > 0 ? keep([...values]) : undefined }
}
