import { type ColumnType, type Database, QueryError } from '../../../orm/index.js'
import { type Attachment, type InspectedTable, attachmentsOf } from '../../inspect/index.js'
import { inspectTable, inspectView, listTables, listViews } from '../../inspect/index.js'
import { select } from '../../inspect/inspector.js'
import { typesOfValues } from './stored-values.js'
import { traitsOf } from './traits.js'

const BOOKKEEPING = /^myelin_/
/** Where a virtual table, such as a full-text index, keeps its data. */
const SQLITE_SHADOWS = `SELECT name FROM pragma_table_list WHERE type = 'shadow'`

/** A table or a view, with all that the database tells of it. */
export interface FoundTable {
  table: InspectedTable
  attachments: Attachment[]
  traits: string[]
  /** As `typesOfValues` gives them. */
  storedTypes: Map<string, ColumnType | undefined>
}

/** The tables and then the views, without those that Myelin or the database keeps for itself. */
export async function listUsersTables(db: Database): Promise<string[]> {
  const shadows = db.dialect.name === 'sqlite' ? (await select(db, SQLITE_SHADOWS)).flat() : []
  const names = [...(await listTables(db)), ...(await listViews(db))]
  return names.filter((name) => !BOOKKEEPING.test(name) && !shadows.includes(name))
}

/**
 * Gives the reason instead, if the database refuses, as for a view of a column that is gone. A view
 * on a server may take any time to give a row, so it is read only if `hasOddValues` says that the
 * tables have some.
 */
export async function readTable(
  db: Database,
  name: string,
  hasOddValues: boolean,
): Promise<FoundTable | string> {
  try {
    const table = (await inspectTable(db, name)) ?? (await inspectView(db, name))
    if (!table?.columns.length) return 'the database shows no columns of it'
    const attachments = table.view ? [] : await attachmentsOf(db, table)
    const traits = table.view ? [] : await traitsOf(db, table)
    const isRead = !table.view || hasOddValues || db.dialect.name === 'sqlite'
    const storedTypes = isRead ? await typesOfValues(db, table) : new Map()
    return { table, attachments, traits, storedTypes }
  } catch (error) {
    if (error instanceof QueryError) return `it cannot be read: ${error.message}`
    throw error
  }
}
