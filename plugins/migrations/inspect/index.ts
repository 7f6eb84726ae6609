import type { Database, DialectName, ForeignKeyDefinition } from '../../orm/index.js'
import { columnOf } from './column.js'
import type { InspectedTable, Inspector, NativeForeignKey, Reference } from './inspector.js'
import { mysql } from './mysql.js'
import { postgres } from './postgres.js'
import { sqlite } from './sqlite.js'

export { type Attachment, attachmentsOf, describe } from './attachments/index.js'
export { familyOf, readAs, strictTypeOf, withoutList } from './column.js'
export type { InspectedColumn, InspectedTable, Reference } from './inspector.js'

const INSPECTORS: Record<DialectName, Inspector> = { sqlite, postgres, mysql }
const ACTIONS = ['cascade', 'set null', 'restrict'] as const

const byName = (one: { name: string }, other: { name: string }) => (one.name < other.name ? -1 : 1)

/** The names of the tables, sorted, without views and the database's own. */
export async function listTables(db: Database): Promise<string[]> {
  return (await INSPECTORS[db.dialect.name].listTables(db)).sort()
}

/**
 * A table as it is now. Lengths, precisions and scales are always given; flags only when they are
 * true.
 */
export async function inspectTable(
  db: Database,
  name: string,
): Promise<InspectedTable | undefined> {
  const table = await INSPECTORS[db.dialect.name].readTable(db, name)
  if (!table) return undefined
  const { columns, primaryKey, indexes, foreignKeys, ...modes } = table
  return {
    name,
    ...modes,
    columns: columns.map((column) =>
      columnOf(db.dialect, column, primaryKey.includes(column.name)),
    ),
    primaryKey,
    indexes: indexes
      .map(({ unique, ...index }) => ({ ...index, ...(unique && { unique }) }))
      .sort(byName),
    foreignKeys: foreignKeys.map(foreignKeyOf).sort(byName),
  }
}

/** The columns that refer to those of a table. */
export function referencesTo(db: Database, table: string): Promise<Reference[]> {
  return INSPECTORS[db.dialect.name].referencesTo(db, table)
}

function foreignKeyOf({ action, ...key }: NativeForeignKey): ForeignKeyDefinition {
  const onDelete = ACTIONS.find((known) => known === action.toLowerCase())
  return { ...key, ...(onDelete && { onDelete }) }
}
