import type { ColumnDefinition, Database, ForeignKeyDefinition, IndexDefinition } from '../../orm/index.js'
import type { InspectedColumn, InspectedTable } from '../inspect/index.js'

/** Runs a statement that changes something, and reports it. */
export type Apply = (sql: string) => Promise<void>

/** A column that a foreign key holds to another table's. */
export interface Reference {
  table: string
  column: string
  target: string
  /** Of the constraint. On SQLite, its number in the table. */
  name: string
}

export interface ColumnChange {
  table: InspectedTable
  before: InspectedColumn
  after: InspectedColumn
  /** An SQL literal that replaces nulls. */
  fill?: string
  /** Set if some values are spelt differently in the new type: the number under which they are staged. */
  staged?: number
}

/** One kind of database's way to make each change. The editor has checked the names and the data by then. */
export interface Alterer {
  references(table: string): Promise<Reference[]>
  /** The views and triggers whose SQL the database would leave broken, each as its kind, name and SQL. */
  dependents(table: string, change: 'drop' | 'rename'): Promise<string[][]>
  addColumn(table: InspectedTable, column: ColumnDefinition, fill?: string): Promise<void>
  /** The first is the change that was asked for. The others follow it through `links`. */
  changeColumns(changes: ColumnChange[], links: Reference[]): Promise<void>
  renameColumn(table: InspectedTable, column: InspectedColumn, to: string): Promise<void>
  dropColumn(table: InspectedTable, column: InspectedColumn): Promise<void>
  addIndex(table: InspectedTable, index: IndexDefinition): Promise<void>
  dropIndex(table: InspectedTable, name: string): Promise<void>
  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition): Promise<void>
  dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition): Promise<void>
}

export async function textRows(db: Database, sql: string, ...values: string[]): Promise<string[][]> {
  return (await db.execute(sql, values)).rows as string[][]
}

export async function referencesFrom(db: Database, sql: string, parent: string): Promise<Reference[]> {
  return (await textRows(db, sql, parent)).map(([table, column, target, name]) => ({ table, column, target, name }))
}

/** The table's primary key once the column has joined or left it. Undefined if it stays as it is. */
export function newKey({ primaryKey }: InspectedTable, name: string, primary = false): string[] | undefined {
  if (primaryKey.includes(name) === primary) return undefined
  return primary ? [...primaryKey, name] : primaryKey.filter((other) => other !== name)
}

export const keySql = (db: Database, key: string[]): string =>
  `PRIMARY KEY (${key.map((name) => db.dialect.quote(name)).join(', ')})`
