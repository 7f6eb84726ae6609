import { Ddl, type ForeignKeyDefinition, type IndexDefinition } from '../../orm/index.js'
import { mentions } from '../inspect/definitions.js'
import type { TableChange } from './table-change.js'

export const sameList = (one: readonly unknown[], other: readonly unknown[]) =>
  one.length === other.length && one.every((each, at) => each === other[at])

export const named = <T extends { name: string }>(list: readonly T[] | undefined, name: string) =>
  list?.find((each) => each.name === name)

/** An index as a migration writes it, without a name that goes without saying. */
export function indexOptions(table: string, index: IndexDefinition) {
  const { name, columns, unique, where } = index
  const isUsual = name === Ddl.indexName(table, index)
  return { columns, ...(unique && { unique }), ...(where && { where }), ...(!isUsual && { name }) }
}

export function foreignKeyOptions(table: string, key: ForeignKeyDefinition) {
  const { name, references, onDelete, onUpdate } = key
  const endOf = ({ column, columns }: Pick<ForeignKeyDefinition, 'column' | 'columns'>) =>
    columns ? { columns } : { column }
  return {
    ...endOf(key),
    references: { table: references.table, ...endOf(references) },
    ...(onDelete && { onDelete }),
    ...(onUpdate && { onUpdate }),
    ...(name !== Ddl.constraintName(table, Ddl.columnsOf(key), 'foreign') && { name }),
  }
}

/** Whether two indexes are alike once the columns are renamed, whatever their own names. */
export function isSameIndex(change: TableChange, old: IndexDefinition, index: IndexDefinition) {
  const columns = old.columns.map((column) => change.newName(column))
  return (
    !old.unique === !index.unique && old.where === index.where && sameList(columns, index.columns)
  )
}

/** Whether an index is still wanted, and can stay in place while the columns change. */
export function indexStays(change: TableChange, name: string): boolean {
  const [old, index] = [change.from, change.to].map(({ indexes }) => named(indexes, name))
  if (!old || !index || !isSameIndex(change, old, index)) return false
  return !old.columns.some((column) => change.disturbs(column)) && holds(change, old.where)
}

/** The same of a check. */
export function checkStays(change: TableChange, name: string): boolean {
  const [old, check] = [change.from, change.to].map(({ checks }) => named(checks, name))
  return old !== undefined && old.sql === check?.sql && holds(change, old.sql)
}

/** A server respells a condition when one of its columns takes a new type. */
function holds(change: TableChange, condition = ''): boolean {
  return !change.from.columns.some(({ name }) => mentions(condition, name) && change.disturbs(name))
}

/** The same of a foreign key, which depends on the columns and the indexes at each of its ends. */
export function foreignKeyStays(
  changes: readonly TableChange[],
  change: TableChange,
  name: string,
): boolean {
  const [old, key] = [change.from, change.to].map(({ foreignKeys }) => named(foreignKeys, name))
  if (!old || !key || old.onDelete !== key.onDelete || old.onUpdate !== key.onUpdate) return false
  if (old.references.table !== key.references.table) return false
  const [oldTargets, targets] = [old, key].map(({ references }) => Ddl.columnsOf(references))
  const parent = named(changes, key.references.table)
  if (!endStays(change, Ddl.columnsOf(old), Ddl.columnsOf(key))) return false
  return parent ? endStays(parent, oldTargets, targets) : sameList(oldTargets, targets)
}

function endStays(change: TableChange, from: string[], to: string[]): boolean {
  if (!sameList(from, to)) return false
  if (from.some((column) => change.newName(column) !== column || change.disturbs(column)))
    return false
  // MySQL and PostgreSQL refuse to drop an index that a foreign key rests on.
  return change.from.indexes.every(
    ({ name, columns }) => columns[0] !== from[0] || indexStays(change, name),
  )
}
