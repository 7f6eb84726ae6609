import { Ddl, type ForeignKeyDefinition, type TableDefinition } from '../../../orm/index.js'
import { named, sameList } from '../../diff/constraints.js'
import { isOwnName } from '../../inspect/definitions.js'
import type { AdoptedTable } from './adopted-table.js'

/** A foreign key whose columns the models at both its ends have. Tables go by their listed names. */
export interface Link {
  key: ForeignKeyDefinition
  child: string
  columns: string[]
  parent: string
  targets: string[]
  /** Why a relation cannot declare the key itself, if it cannot. */
  obstacle?: string
}

export const isSameSet = (one: readonly string[], other: readonly string[]): boolean =>
  one.length === other.length && one.every((name) => other.includes(name))

/** The primary key, if there is one, and the unique indexes over all rows. */
export function uniqueKeysOf({ primaryKey, indexes }: TableDefinition): string[][] {
  const whole = indexes.filter(({ unique, where }) => unique && !where)
  return [primaryKey, ...whole.map(({ columns }) => columns)].filter(({ length }) => length)
}

export function isUnique(table: TableDefinition, columns: string[]): boolean {
  return uniqueKeysOf(table).some((key) => key.every((name) => columns.includes(name)))
}

export function isIndexed({ primaryKey, indexes }: TableDefinition, columns: string[]): boolean {
  const whole = indexes.filter(({ where }) => !where).map((index) => index.columns)
  return [primaryKey, ...whole].some((names) => isSameSet(names.slice(0, columns.length), columns))
}

/** Whether Myelin made the key, so that a diff would drop it if no model declared it. */
export function isOwnKey({ attachments }: AdoptedTable, { name }: ForeignKeyDefinition): boolean {
  const attachment = attachments.find((each) => each.kind === 'foreign key' && each.name === name)
  return isOwnName(name) && !attachment?.isUnnamed
}

/** Gives the reason instead, if there can be no relation. `declared` has the tables with models. */
export function linkOf(
  child: string,
  key: ForeignKeyDefinition,
  declared: ReadonlyMap<string, TableDefinition>,
): Link | string {
  const parent = key.references.table
  const [columns, targets] = [Ddl.columnsOf(key), Ddl.columnsOf(key.references)]
  const [from, to] = [declared.get(child), declared.get(parent)]
  if (!from || !to) return 'one of the tables has no model to import'
  const own = columns.map((name) => named(from.columns, name))
  const other = targets.map((name) => named(to.columns, name))
  if ([...own, ...other].includes(undefined)) return 'a model lacks one of the columns'

  const link = { key, child, columns, parent, targets }
  const order = uniqueKeysOf(to).find((names) => isSameSet(names, targets))
  if (!order || !sameList(order, targets))
    return { ...link, obstacle: 'the other model has no such unique key' }
  if (own.some((column, at) => column!.type !== other[at]!.type))
    return { ...link, obstacle: 'the types of its two ends differ' }
  if ([key.onDelete, key.onUpdate].includes('set null') && own.some((column) => !column!.nullable))
    return { ...link, obstacle: 'it would set a required column to null' }
  return link
}
