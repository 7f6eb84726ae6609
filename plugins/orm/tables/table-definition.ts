import type { ColumnDefinition } from '../schema/column.js'

export interface IndexDefinition {
  name: string
  columns: string[]
  unique?: boolean
  /** An SQL condition. Only the rows that meet it are indexed. */
  where?: string
}

export interface CheckDefinition {
  name: string
  /** An SQL condition that no row may fail. */
  sql: string
}

export interface ForeignKeyDefinition {
  name: string
  /** The first, if it has several. */
  column: string
  /** All of them, if it has several. */
  columns?: string[]
  references: { table: string; column: string; columns?: string[] }
  /** No action by default. */
  onDelete?: 'cascade' | 'set null' | 'restrict'
  /** No action by default. */
  onUpdate?: 'cascade' | 'set null' | 'restrict'
}

/** A table as plain data, the same for every database. */
export interface TableDefinition {
  /** On PostgreSQL, what stands before the first dot is a schema. */
  name: string
  columns: ColumnDefinition[]
  /** Empty if it has none. */
  primaryKey: string[]
  indexes: IndexDefinition[]
  foreignKeys: ForeignKeyDefinition[]
  checks?: CheckDefinition[]
  /** Of an enum table, by column name. */
  rows?: Record<string, unknown>[]
  /** It is a view, which Myelin neither creates nor changes. */
  view?: boolean
  /** It is a pivot that no model describes, so the real one may have more columns or another key. */
  implied?: boolean
  renamedFrom?: string
  /** The columns that migrations leave as they are in an existing table. */
  exclude?: string[]
}
