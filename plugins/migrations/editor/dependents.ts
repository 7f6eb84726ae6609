import type { ColumnDefinition, Database, ForeignKeyDefinition } from '../../orm/index.js'
import { type InspectedTable, attachmentsOf, describe, referencesTo } from '../inspect/index.js'
import { refusal } from './options.js'
import { columnIn } from './rows.js'

export function isUnique({ primaryKey, indexes }: InspectedTable, column: string): boolean {
  const keys = [primaryKey, ...indexes.filter(({ unique }) => unique).map(({ columns }) => columns)]
  return keys.some((key) => key.length === 1 && key[0] === column)
}

export function checkTarget(
  table: InspectedTable,
  column: ColumnDefinition,
  key: ForeignKeyDefinition,
  parent: InspectedTable,
  typeHolds: boolean,
): void {
  const target = columnIn(parent, key.references.column)
  const refuse = (problem: string) =>
    refusal(table.name, `"${column.name}" refers to "${parent.name}.${target.name}", ${problem}.`)
  if (!isUnique(parent, target.name)) throw refuse('which is not unique')
  if (!typeHolds && target.type !== column.type) {
    throw refuse(
      `which is of type ${target.type}, not ${column.type}. Change that key, and its foreign keys follow`,
    )
  }
  if (key.onDelete === 'set null' && !column.nullable)
    throw refuse("and must be nullable for onDelete: 'set null'")
}

/** A key of SQLite's that has no name gives up the one that it goes by. */
export async function checkKeyName(
  db: Database,
  table: InspectedTable,
  name: string,
): Promise<void> {
  if (!table.foreignKeys.some((key) => key.name === name)) return
  const isUnnamed = (await attachmentsOf(db, table)).some(
    (each) => each.name === name && each.isUnnamed,
  )
  if (!isUnnamed) throw refusal(table.name, `"${name}" exists already.`)
}

export async function checkUnreferenced(
  db: Database,
  table: string,
  column: string,
): Promise<void> {
  const link = (await referencesTo(db, table)).find(({ target }) => target === column)
  if (link)
    throw refusal(
      table,
      `"${link.table}.${link.column}" refers to "${column}". Drop that foreign key first.`,
    )
}

export async function checkUnused(
  db: Database,
  table: InspectedTable,
  column: string,
  change: 'drop' | 'rename',
) {
  const all = await attachmentsOf(db, table)
  const user = all.find(
    ({ columns, blocks }) => columns.includes(column) && blocks?.includes(change),
  )
  if (!user) return
  throw refusal(
    table.name,
    `"${column}" is used by ${describe(user)}. Drop that first, and create it anew after.`,
  )
}
