import { MyelinError } from '../../../kernel/index.js'
import type { Database, TableDefinition } from '../../orm/index.js'
import { inspectTable, listTables } from '../inspect/index.js'
import { diffTables, type TablesDiff } from './diff-tables.js'
import { TableChange } from './table-change.js'

/** How the names end that Myelin gives. Any other index or foreign key was made by hand. */
const GENERATED = /__(index|unique|foreign)$/

/** Compares the wanted tables with their namesakes in the database, and with no others. */
export async function diffDatabase(db: Database, tables: readonly TableDefinition[]): Promise<TablesDiff> {
  const changes: TableChange[] = []
  for (const table of tables) {
    const current = await inspectTable(db, table.name)
    if (current && db.dialect.name === 'mysql') assumeRestrict(current, table)
    if (current) changes.push(new TableChange({ ...current, rows: table.rows && (await rowsOf(db, current)) }, table))
  }
  await checkOutsiders(db, changes)
  const wanted = tables.map((table) => withHandMade(changes, table))
  return diffTables(
    changes.map(({ from }) => from),
    wanted,
  )
}

/** MySQL does not tell `restrict` from no action, so a key that reads as no action is whichever is wanted. */
function assumeRestrict(current: TableDefinition, wanted: TableDefinition): void {
  for (const key of current.foreignKeys) {
    if (wanted.foreignKeys.some(({ name, onDelete }) => name === key.name && onDelete === 'restrict')) {
      key.onDelete ??= 'restrict'
    }
  }
}

async function rowsOf(db: Database, { name, columns }: TableDefinition): Promise<Record<string, unknown>[]> {
  const { dialect } = db
  const selected = columns.map((column) => dialect.readable(column, dialect.quote(column.name)))
  const { rows } = await db.execute(`SELECT ${selected.join(', ')} FROM ${dialect.quote(name)} ORDER BY 1`, [])
  const decoders = columns.map((column) => dialect.decoder(column))
  const decode = (raw: unknown, at: number) => (raw !== null && decoders[at] ? decoders[at](raw as never) : raw)
  return rows.map((row) => Object.fromEntries(columns.map((column, at) => [column.name, decode(row[at], at)])))
}

/** Adds the hand-made indexes and foreign keys whose columns survive. */
function withHandMade(changes: TableChange[], table: TableDefinition): TableDefinition {
  const change = changes.find(({ name }) => name === table.name)
  if (!change) return table
  const declared = [...table.indexes, ...table.foreignKeys].map(({ name }) => name)
  const isHandMade = ({ name }: { name: string }) => !GENERATED.test(name) && !declared.includes(name)
  const indexes = change.from.indexes.filter(isHandMade).flatMap((index) => {
    const columns = index.columns.flatMap((name) => change.newName(name) ?? [])
    return columns.length === index.columns.length ? [{ ...index, columns }] : []
  })
  const foreignKeys = change.from.foreignKeys.filter(isHandMade).flatMap((key) => {
    const target = changes.find(({ name }) => name === key.references.table)
    const column = change.newName(key.column)
    const referred = target ? target.newName(key.references.column) : key.references.column
    return column && referred ? [{ ...key, column, references: { ...key.references, column: referred } }] : []
  })
  return { ...table, indexes: [...table.indexes, ...indexes], foreignKeys: [...table.foreignKeys, ...foreignKeys] }
}

/** A table that no model owns is never changed, so what it refers to must hold still. */
async function checkOutsiders(db: Database, changes: TableChange[]): Promise<void> {
  for (const name of await listTables(db)) {
    if (changes.some((change) => change.name === name)) continue
    for (const { references, name: key } of (await inspectTable(db, name))?.foreignKeys ?? []) {
      if (!changes.find((change) => change.name === references.table)?.disturbs(references.column)) continue
      throw new MyelinError(
        'E_DIFF',
        `"${references.table}.${references.column}" would change, but "${name}", which no model owns, refers to it. ` +
          `First drop the foreign key "${key}" in a migration of your own.`,
      )
    }
  }
}
