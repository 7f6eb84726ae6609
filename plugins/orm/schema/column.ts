export const COLUMN_TYPES = [
  'string',
  'text',
  'int',
  'bigint',
  'float',
  'decimal',
  'bool',
  'date',
  'datetime',
  'json',
  'uuid',
  'enum',
] as const

/**
 * In JavaScript, `bigint`, `decimal` and `date` (as 2026-01-31) are strings, and `datetime` is a
 * Date.
 */
export type ColumnType = (typeof COLUMN_TYPES)[number]

/** What a database needs to know of a column. It is plain data. */
export interface ColumnDefinition {
  name: string
  type: ColumnType
  nullable?: boolean
  /** A value of the column's type. */
  default?: unknown
  /** The most characters of a `string`: 255 by default. */
  length?: number
  /** All the digits of a `decimal`: 18 by default. */
  precision?: number
  /** The digits of a `decimal` after its point: 2 by default. */
  scale?: number
  /** Of an `enum`. */
  values?: readonly string[]
  primary?: boolean
  autoIncrement?: boolean
  /** The column's earlier name, so that a migration keeps its data. */
  renamedFrom?: string
}

/** A column of a model. */
export interface ColumnSchema extends ColumnDefinition {
  property: string
  /** The table that holds it, which for a sub-type may be its parent's. */
  table: string
  unique?: boolean
  index?: boolean
  readOnly?: boolean
  hidden?: boolean
  /** Makes the value for a new row that has none. The database knows nothing of it. */
  generate?: () => unknown
}
