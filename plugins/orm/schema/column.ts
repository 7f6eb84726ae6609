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
  'binary',
  'time',
] as const

/**
 * In JavaScript, `bigint`, `decimal`, `date` (as 2026-01-31) and `time` (as 13:45:00) are strings,
 * `datetime` is a Date, and `binary` is a Buffer.
 */
export type ColumnType = (typeof COLUMN_TYPES)[number]

/** What a database needs to know of a column. It is plain data. */
export interface ColumnDefinition {
  name: string
  type: ColumnType
  nullable?: boolean
  /** A value of the column's type. */
  default?: unknown
  /** A default that the database works out, such as `CURRENT_TIMESTAMP`. */
  defaultSql?: string
  /** The SQL by which the database computes the column from others, such as `price * qty`. */
  generatedAs?: string
  /** Computes a `generatedAs` column when it is read, where the database can. */
  virtual?: boolean
  /** The most characters of a `string`, 255 by default, or the most bytes of a `binary`. */
  length?: number
  /** All the digits of a `decimal`: 18 by default. */
  precision?: number
  /** The digits of a `decimal` after its point: 2 by default. */
  scale?: number
  /** Of an `enum`. */
  values?: readonly string[]
  /** Stores an `enum` in the database's own enum type. A string names that type on PostgreSQL. */
  nativeEnum?: boolean | string
  /** Of a number: it is never negative. */
  unsigned?: boolean
  /** It holds a list of values of its type. */
  array?: boolean
  primary?: boolean
  autoIncrement?: boolean
  /** The column's earlier name, so that a migration keeps its data. */
  renamedFrom?: string
}

const SHAPE = ['length', 'precision', 'scale', 'values', 'nativeEnum', 'unsigned', 'array'] as const

export type ColumnShape = Pick<ColumnDefinition, 'type' | (typeof SHAPE)[number]>

/** The options that make up a column's type. Spread over another column, they replace all of its. */
export function shapeOf(column: ColumnDefinition): ColumnShape {
  return { type: column.type, ...Object.fromEntries(SHAPE.map((key) => [key, column[key]])) }
}

/** Converts between the value of a column's type and that of its property. Neither is given null. */
export interface Cast<Value = unknown, Stored = unknown> {
  read(stored: Stored): Value
  write(value: Value): Stored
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
  cast?: Cast
}
