import type { Database, TableDefinition } from '../../orm/index.js'
import { type Attachment, attachmentsOf, inspectTable } from '../inspect/index.js'
import { diffTables, type TablesDiff } from './diff-tables.js'
import { alignColumns } from './hand-made/columns.js'
import { setIndexesAside, setKeysAside } from './hand-made/constraints.js'
import { checkDependents } from './hand-made/dependents.js'
import { checkLinks, checkSigns, linksOf, markFollowers } from './hand-made/links.js'
import type { TableChange } from './table-change.js'

/**
 * Compares the wanted tables with their namesakes in the database. What no model declares stays, or
 * it throws.
 */
export async function diffDatabase(
  db: Database,
  tables: readonly TableDefinition[],
): Promise<TablesDiff> {
  const { dialect } = db
  const found = new Map<TableChange, Attachment[]>()
  for (const table of tables) {
    const current = await inspectTable(db, table.name)
    if (!current) continue
    if (dialect.name === 'mysql') assumeRestrict(current, table)
    const attachments = await attachmentsOf(db, current)
    const change = alignColumns(dialect, current, table, attachments)
    change.from.rows = table.rows && (await rowsOf(db, change.from))
    found.set(change, attachments)
  }
  const changes = [...found.keys()]
  const wanted = tables.map((table) => changes.find(({ name }) => name === table.name)?.to ?? table)

  for (const [change, attachments] of found) setKeysAside(changes, change, attachments)
  const links = await linksOf(db, changes)
  markFollowers(changes, links)
  await checkLinks(db, changes, links)
  if (dialect.name === 'mysql') checkSigns(changes, wanted)
  for (const [change, attachments] of found) {
    const referred = links
      .filter((link) => link.staysInPlace && link.parent === change.name)
      .map((link) => link.target)
    setIndexesAside(dialect, change, attachments, referred)
    checkDependents(change, attachments)
  }
  const current = changes.map(({ from }) => from)
  return diffTables(current, wanted, dialect.name)
}

/**
 * MySQL does not tell `restrict` from no action, so a key that reads as no action is whichever is
 * wanted.
 */
function assumeRestrict(current: TableDefinition, wanted: TableDefinition): void {
  for (const key of current.foreignKeys) {
    if (
      wanted.foreignKeys.some(({ name, onDelete }) => name === key.name && onDelete === 'restrict')
    ) {
      key.onDelete ??= 'restrict'
    }
  }
}

async function rowsOf(
  db: Database,
  { name, columns }: TableDefinition,
): Promise<Record<string, unknown>[]> {
  const { dialect } = db
  const selected = columns.map((column) => dialect.readable(column, dialect.quote(column.name)))
  const { rows } = await db.execute(
    `SELECT ${selected.join(', ')} FROM ${dialect.quote(name)} ORDER BY 1`,
    [],
  )
  const decoders = columns.map((column) => dialect.decoder(column))
  const decode = (raw: unknown, at: number) =>
    raw !== null && decoders[at] ? decoders[at](raw as never) : raw
  return rows.map((row) =>
    Object.fromEntries(columns.map((column, at) => [column.name, decode(row[at], at)])),
  )
}
