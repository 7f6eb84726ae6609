import { type Database, Ddl, type DialectName, type ForeignKeyDefinition } from '../../orm/index.js'
import { columnOf } from './column.js'
import { isOwnName } from './definitions.js'
import type {
  InspectedColumn,
  InspectedTable,
  InspectedView,
  Inspector,
  NativeCheck,
  NativeForeignKey,
  Reference,
} from './inspector.js'
import { mysql } from './mysql.js'
import { postgres } from './postgres.js'
import { sqlite } from './sqlite.js'

export { type Attachment, attachmentsOf, describe } from './attachments/index.js'
export { familyOf, readAs, strictTypeOf, withoutList } from './column.js'
export { modelOptionsOf } from './model-options.js'
export type {
  InspectedCheck,
  InspectedColumn,
  InspectedTable,
  InspectedView,
  Reference,
} from './inspector.js'

const INSPECTORS: Record<DialectName, Inspector> = { sqlite, postgres, mysql }
const ACTIONS = ['cascade', 'set null', 'restrict'] as const

const byName = (one: { name: string }, other: { name: string }) => (one.name < other.name ? -1 : 1)

/**
 * The names of the tables, sorted, without views and the database's own. On PostgreSQL, one has its
 * schema in front if that is not in the search path, or if its own name has a dot.
 */
export async function listTables(db: Database): Promise<string[]> {
  return (await INSPECTORS[db.dialect.name].listTables(db)).sort()
}

/** The names of the views, as `listTables` gives those of the tables. */
export async function listViews(db: Database): Promise<string[]> {
  return (await INSPECTORS[db.dialect.name].listViews(db)).sort()
}

/**
 * The name under which the table or view that a model calls so is listed, if it exists. It always
 * suits `quoteTable`, and is the one that foreign keys are read with.
 */
export function listedName(db: Database, name: string): Promise<string | undefined> {
  return INSPECTORS[db.dialect.name].listedName(db, name)
}

export async function inspectView(db: Database, name: string): Promise<InspectedView | undefined> {
  const view = await INSPECTORS[db.dialect.name].readView(db, name)
  if (!view) return undefined
  const columns = view.columns.map((column) => columnOf(db.dialect, column, false))
  return { name, ...view, columns, primaryKey: [], indexes: [], foreignKeys: [], view: true }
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
  const { columns: native, primaryKey, indexes, foreignKeys, checks, ...modes } = table
  const columns = native.map((column) =>
    columnOf(db.dialect, column, primaryKey.includes(column.name)),
  )
  return {
    name,
    ...modes,
    columns,
    primaryKey,
    indexes: indexes
      .map(({ unique, where, ...index }) => ({
        ...index,
        ...(unique && { unique }),
        ...(where && { where }),
      }))
      .sort(byName),
    foreignKeys: foreignKeys.map(foreignKeyOf).sort(byName),
    ...checksOf(checks, columns),
  }
}

/** The columns that refer to those of a table. */
export function referencesTo(db: Database, table: string): Promise<Reference[]> {
  return INSPECTORS[db.dialect.name].referencesTo(db, table)
}

function foreignKeyOf(key: NativeForeignKey): ForeignKeyDefinition {
  const [onDelete, onUpdate] = [key.onDelete, key.onUpdate].map((action) =>
    ACTIONS.find((known) => known === action.toLowerCase()),
  )
  return {
    name: key.name,
    ...Ddl.keyEnds(key.columns, key.table, key.targets),
    ...(onDelete && { onDelete }),
    ...(onUpdate && { onUpdate }),
  }
}

function checksOf(all: NativeCheck[], columns: InspectedColumn[]) {
  const found: Pick<InspectedTable, 'checks' | 'enumChecks'> = {}
  for (const { name, sql, hasOptions, listed } of all.toSorted(byName)) {
    const isEnum = columns.some((column) => column.name === listed && column.type === 'enum')
    if (isEnum && isOwnName(name)) continue
    const list = (found[isEnum ? 'enumChecks' : 'checks'] ??= [])
    list.push({ name, sql, ...(hasOptions && { hasOptions }) })
  }
  return found
}
