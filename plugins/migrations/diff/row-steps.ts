import type { ColumnDefinition } from '../../orm/index.js'
import { fits, sameValue, typeOf } from './columns.js'
import { type Step, step } from './step.js'
import type { TableChange } from './table-change.js'

type Row = Record<string, unknown>

const valueIn = (row: Row, column: ColumnDefinition) =>
  (row[column.name] === undefined ? column.default : row[column.name]) ?? null
const keyOf = (row: Row, names: string[]) =>
  Object.fromEntries(names.map((name) => [name, row[name]]))
const identityOf = (row: Row, names: string[]) => names.map((name) => String(row[name])).join(', ')

/**
 * The steps for the rows of an enum table: those to run before its columns change, and those to run
 * after.
 */
export function rowSteps(change: TableChange): { before: Step[]; after: Step[] } {
  const { name: table, from, to } = change
  const before: Step[] = []
  const after: Step[] = []
  if (!from.rows || !to.rows) return { before, after }

  const unmatched = new Map(to.rows.map((row) => [identityOf(row, to.primaryKey), row]))
  for (const old of from.rows) {
    const identity = identityOf(old, from.primaryKey)
    const where = keyOf(old, from.primaryKey)
    const row = unmatched.get(identity)
    unmatched.delete(identity)
    if (row) {
      const { early, late } = updatesOf(change, old, row)
      if (early.length) before.push(step('updateRows', table, where, Object.fromEntries(early)))
      if (late.length)
        after.push(step('updateRows', table, keyOf(row, to.primaryKey), Object.fromEntries(late)))
    } else {
      before.unshift({
        ...step('deleteRows', table, where),
        loss: `Deletes the row ${identity} of "${table}"`,
      })
    }
  }
  if (unmatched.size) after.push(step('insertRows', table, [...unmatched.values()]))
  return { before, after }
}

function updatesOf({ kept, added, to: table }: TableChange, old: Row, row: Row) {
  const early: [string, unknown][] = []
  const late: [string, unknown][] = []
  for (const [from, to] of kept) {
    if (table.primaryKey.includes(to.name)) continue
    const [was, value] = [valueIn(old, from), valueIn(row, to)]
    if (was === value || (typeOf(from) === typeOf(to) && sameValue(to, was, value))) continue
    // The old value may not fit a column that narrows.
    if (value !== null && !fits(from, to) && fits(to, from)) early.push([from.name, value])
    else late.push([to.name, value])
  }
  for (const column of added) {
    const value = valueIn(row, column)
    if (!sameValue(column, column.default, value)) late.push([column.name, value])
  }
  return { early, late }
}
