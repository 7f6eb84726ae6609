import type {
  CheckDefinition,
  Database,
  ForeignKeyDefinition,
  IndexDefinition,
} from '../../orm/index.js'
import type { InspectedColumn, InspectedTable, Reference } from '../inspect/index.js'

/** Runs a statement that changes something, and reports it. */
export type Apply = (sql: string) => Promise<void>

export interface NewColumn extends InspectedColumn {
  /** SQL for the end of its definition. */
  clauses?: string
}

export interface ColumnChange {
  table: InspectedTable
  before: InspectedColumn
  after: InspectedColumn
  /** An SQL literal that replaces nulls. */
  fill?: string
  /**
   * Set if some values are spelt differently in the new type: the number under which they are
   * staged.
   */
  staged?: number
  /** The checks that held it to its old values and must go, by name. */
  staleChecks: string[]
  /** Whether it needs a check for its new values. */
  addsCheck: boolean
}

/**
 * One kind of database's way to make each change. The editor has checked the names and the data by
 * then.
 */
export interface Alterer {
  addColumn(table: InspectedTable, column: NewColumn, fill?: string): Promise<void>
  /** The first is the change that was asked for. The others follow it through `links`. */
  changeColumns(changes: ColumnChange[], links: Reference[]): Promise<void>
  renameColumn(table: InspectedTable, column: InspectedColumn, to: string): Promise<void>
  dropColumn(table: InspectedTable, column: InspectedColumn): Promise<void>
  addIndex(table: InspectedTable, index: IndexDefinition): Promise<void>
  dropIndex(table: InspectedTable, name: string): Promise<void>
  addForeignKey(table: InspectedTable, key: ForeignKeyDefinition): Promise<void>
  dropForeignKey(table: InspectedTable, key: ForeignKeyDefinition): Promise<void>
  addCheck(table: InspectedTable, check: CheckDefinition): Promise<void>
  dropCheck(table: InspectedTable, name: string): Promise<void>
}

export async function textRows(
  db: Database,
  sql: string,
  ...values: string[]
): Promise<string[][]> {
  return (await db.execute(sql, values)).rows as string[][]
}

/**
 * The table's primary key once the column has joined or left it. Undefined if it stays as it is.
 */
export function newKey(
  { primaryKey }: InspectedTable,
  name: string,
  primary = false,
): string[] | undefined {
  if (primaryKey.includes(name) === primary) return undefined
  return primary ? [...primaryKey, name] : primaryKey.filter((other) => other !== name)
}

export const keySql = (db: Database, key: string[]): string =>
  `PRIMARY KEY (${key.map((name) => db.dialect.quote(name)).join(', ')})`
