import { type ColumnDefinition, type Database, Ddl } from '../../orm/index.js'
import { type InspectedTable, inspectTable, referencesTo } from '../inspect/index.js'
import type { Apply } from './alterer.js'
import { enforcesKeys } from './atomically.js'
import { type Row, checkKnown, refusal } from './options.js'

export const namesOf = ({ columns }: InspectedTable): string[] => columns.map(({ name }) => name)

export function columnIn(table: InspectedTable, name: string): InspectedTable['columns'][number] {
  checkKnown(table.name, 'column', name, namesOf(table))
  return table.columns.find((column) => column.name === name)!
}

export function literal(
  db: Database,
  table: string,
  column: ColumnDefinition,
  value: unknown,
): string {
  const placed = { ...column, table }
  return Ddl.literalSql(db.dialect, placed, value)
}

function cells(db: Database, table: InspectedTable, row: Row): [column: string, value: string][] {
  return Object.entries(row).map(([name, value]) => [
    db.dialect.quote(name),
    literal(db, table.name, takenAs(columnIn(table, name), value), value),
  ])
}

/** Text for an array, a time or bytes is in the database's own spelling, and goes to it as it is. */
function takenAs(column: ColumnDefinition, value: unknown): ColumnDefinition {
  const isSpelt = column.array || column.type === 'time' || column.type === 'binary'
  return isSpelt && typeof value === 'string' ? { name: column.name, type: 'text' } : column
}

export function insertSql(db: Database, table: InspectedTable, row: Row): string {
  const given = cells(
    db,
    table,
    Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined)),
  )
  const into = `INSERT INTO ${db.dialect.quoteTable(table.name)}`
  if (!given.length && db.dialect.name !== 'mysql') return `${into} DEFAULT VALUES`
  return `${into} (${given.map(([name]) => name).join(', ')}) VALUES (${given.map(([, value]) => value).join(', ')})`
}

export function whereSql(db: Database, table: InspectedTable, where: Row): string {
  const tests = cells(db, table, where).map(
    ([name, value]) => `${name} ${value === 'NULL' ? 'IS' : '='} ${value}`,
  )
  return tests.join(' AND ') || '1 = 1'
}

export function updateSql(db: Database, table: InspectedTable, where: Row, values: Row): string {
  const changes = cells(db, table, values).map(([name, value]) => `${name} = ${value}`)
  if (!changes.length) throw refusal(table.name, 'updateRows() needs at least one value.')
  return `UPDATE ${db.dialect.quoteTable(table.name)} SET ${changes.join(', ')} WHERE ${whereSql(db, table, where)}`
}

/**
 * Deletes rows. While SQLite's foreign keys are off, it does for their children what the keys
 * would.
 */
export async function deleteWhere(db: Database, apply: Apply, table: string, where: string) {
  const { dialect } = db
  const quoted = (names: string[]) => names.map((name) => dialect.quote(name))
  const from = `FROM ${dialect.quoteTable(table)} WHERE ${where}`
  const actions: (() => Promise<void>)[] = []
  for (const link of (await enforcesKeys(db)) ? [] : await referencesTo(db, table)) {
    const { foreignKeys } = (await inspectTable(db, link.table))!
    const key = foreignKeys.find(({ name, column }) => name === link.name && column === link.column)
    if (!key) continue
    const [columns, targets] = [key, key.references].map((end) => quoted(Ddl.columnsOf(end)))
    const { rows } = await db.execute(`SELECT ${targets.map((name) => `quote(${name})`)} ${from}`)
    if (!rows.length) continue
    const children = `(${columns}) IN (VALUES ${rows.map((row) => `(${row})`)})`
    if (key.onDelete === 'cascade') actions.push(() => deleteWhere(db, apply, link.table, children))
    if (key.onDelete === 'set null') {
      const nulls = columns.map((name) => `${name} = NULL`).join(', ')
      actions.push(() =>
        apply(`UPDATE ${dialect.quoteTable(link.table)} SET ${nulls} WHERE ${children}`),
      )
    }
  }
  await apply(`DELETE ${from}`)
  for (const action of actions) await action()
}
