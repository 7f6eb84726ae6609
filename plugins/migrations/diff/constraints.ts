import { Ddl, type ForeignKeyDefinition, type IndexDefinition } from '../../orm/index.js'
import type { TableChange } from './table-change.js'

const sameList = (one: readonly unknown[], other: readonly unknown[]) =>
  one.length === other.length && one.every((each, at) => each === other[at])

/** An index as a migration writes it, without a name that goes without saying. */
export function indexOptions(table: string, { name, columns, unique }: IndexDefinition) {
  const usual = Ddl.constraintName(table, columns, unique ? 'unique' : 'index')
  return { columns, ...(unique && { unique }), ...(name !== usual && { name }) }
}

export function foreignKeyOptions(
  table: string,
  { name, column, references, onDelete }: ForeignKeyDefinition,
) {
  const usual = Ddl.constraintName(table, [column], 'foreign')
  return { column, references, ...(onDelete && { onDelete }), ...(name !== usual && { name }) }
}

/** Whether an index is still wanted, and can stay in place while the columns change. */
export function indexStays(change: TableChange, name: string): boolean {
  const [old, index] = [change.from, change.to].map(({ indexes }) =>
    indexes.find((each) => each.name === name),
  )
  if (!old || !index || !old.unique !== !index.unique) return false
  const columns = old.columns.map((column) => change.newName(column))
  return sameList(columns, index.columns) && !old.columns.some((column) => change.disturbs(column))
}

/** The same of a foreign key, which depends on the column and the indexes at each of its ends. */
export function foreignKeyStays(
  changes: readonly TableChange[],
  change: TableChange,
  name: string,
): boolean {
  const [old, key] = [change.from, change.to].map(({ foreignKeys }) =>
    foreignKeys.find((each) => each.name === name),
  )
  if (
    !old ||
    !key ||
    old.onDelete !== key.onDelete ||
    old.references.table !== key.references.table
  )
    return false
  const target = changes.find((each) => each.name === key.references.table)
  if (!endStays(change, old.column, key.column)) return false
  if (!target) return old.references.column === key.references.column
  return endStays(target, old.references.column, key.references.column)
}

function endStays(change: TableChange, from: string, to: string): boolean {
  if (from !== to || change.newName(from) !== to || change.disturbs(from)) return false
  // MySQL and PostgreSQL refuse to drop an index that a foreign key rests on.
  return change.from.indexes.every(
    ({ name, columns }) => columns[0] !== from || indexStays(change, name),
  )
}
