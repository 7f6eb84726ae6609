import type { ColumnDefinition } from '../schema/column.js'

export interface IndexDefinition {
  name: string
  columns: string[]
  unique?: boolean
}

export interface ForeignKeyDefinition {
  name: string
  column: string
  references: { table: string; column: string }
  /** No action by default. */
  onDelete?: 'cascade' | 'set null' | 'restrict'
}

/** A table as plain data, the same for every database. */
export interface TableDefinition {
  name: string
  columns: ColumnDefinition[]
  primaryKey: string[]
  indexes: IndexDefinition[]
  foreignKeys: ForeignKeyDefinition[]
  /** Of an enum table, by column name. */
  rows?: Record<string, unknown>[]
}
