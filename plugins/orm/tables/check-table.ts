import { MyelinError } from '../../../kernel/index.js'
import { precisionOf, scaleOf } from '../dialects/codecs/decimal.js'
import { checkedItems } from '../dialects/codecs/arrays.js'
import { lengthOf, storable } from '../dialects/codecs/values.js'
import { conflictIn } from '../schema/check-column.js'
import type { ColumnDefinition } from '../schema/column.js'
import { MAX_NAME_BYTES } from './names.js'
import type { TableDefinition } from './table-definition.js'

const within = (number: number, least: number, most: number) =>
  Number.isInteger(number) && number >= least && number <= most

const isText = (value: unknown) => typeof value === 'string' && value.trim() !== ''

/** Refuses what only some databases would take, so that it shows on the one used in development. */
export function checkTable(table: TableDefinition): void {
  checkNewNames(table)
  checkDescription(table)
}

/** For a table that is about to be made. */
export function checkNewNames(table: TableDefinition): void {
  checkLengths(table, [table, ...table.columns])
}

function checkLengths(table: TableDefinition, named: { name: string }[]): void {
  const long = named.find(({ name }) => Buffer.byteLength(name) > MAX_NAME_BYTES)
  if (long) throw refusal(table, `the name "${long.name}" is over ${MAX_NAME_BYTES} bytes long`)
}

const refusal = ({ name }: TableDefinition, problem: string) =>
  new MyelinError('E_TABLE', `Table "${name}": ${problem}.`)

/** The table may exist already, so it and its columns may have names of any length. */
export function checkDescription(table: TableDefinition): void {
  const refuse = (problem: string) => refusal(table, problem)
  const { checks = [] } = table
  for (const check of checks) {
    if (!isText(check.name) || !isText(check.sql))
      throw refuse('a check needs a name and its sql, as text that is not empty')
    if (checks.some((other) => other !== check && other.name === check.name))
      throw refuse(`two checks have the name "${check.name}"`)
  }
  checkLengths(table, [...table.indexes, ...checks])
  for (const column of table.columns) {
    const conflict = conflictIn(column)
    if (conflict) throw refuse(`the column "${column.name}" ${conflict}`)
    const need = unmetNeed(column)
    if (need) throw refuse(`the column "${column.name}" needs ${need}`)
    const named = { ...column, table: table.name }
    if (column.default == null) continue
    if (column.array) checkedItems(named, column.default, storable)
    else storable(named, column.default)
  }
  for (const index of table.indexes) {
    const stray = index.columns.find(
      (name) => !table.columns.some((column) => column.name === name),
    )
    if (stray)
      throw refuse(`the index "${index.name}" names "${stray}", which is not in this table`)
    if (index.where !== undefined && !isText(index.where))
      throw refuse(
        `the "where" of the index "${index.name}" must be SQL, as text that is not empty`,
      )
  }
}

function unmetNeed(column: ColumnDefinition): string | undefined {
  const { type } = column
  if (type === 'string' && !within(lengthOf(column), 1, 16_383))
    return 'a length from 1 to 16383, or the type text'
  if (type === 'binary' && column.length !== undefined && !within(column.length, 1, 65_532))
    return 'a length from 1 to 65532, or none'
  if (type === 'decimal' && !within(precisionOf(column), 1, 65)) return 'a precision from 1 to 65'
  if (type === 'decimal' && !within(scaleOf(column), 0, Math.min(30, precisionOf(column)))) {
    return 'a scale from 0 to 30 that is not over its precision'
  }
  if (column.autoIncrement && !(column.primary && (type === 'int' || type === 'bigint'))) {
    return 'to be an int or bigint key for autoIncrement'
  }
  return undefined
}
