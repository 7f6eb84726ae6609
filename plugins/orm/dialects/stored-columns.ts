import type { ColumnDefinition } from '../schema/column.js'
import type { NumericAffinity } from './sqlite/affinity.js'

/** Gives the SQL of a text the type and collation of one column. */
export type Collate = (sql: string) => string

/**
 * What a dialect may ask about the columns as they are in one database, to write SQL that suits
 * them.
 */
export interface StoredColumns {
  /**
   * Whether each date in the column is known to be as Myelin stores it: in one spelling, and to the
   * millisecond.
   */
  isRegular(column: ColumnDefinition): boolean
  /** Undefined if only the very same texts are equal in the column. */
  collate(column: ColumnDefinition): Collate | undefined
  affinity(column: ColumnDefinition): NumericAffinity | undefined
  /** Such as `bit(8)`. Only MySQL tells it. */
  nativeType?(column: ColumnDefinition): string | undefined
  /** Whether PostgreSQL has a table by this whole name, so that its first part is no schema. */
  hasDotInName(table: string): boolean
}

export const UNKNOWN_COLUMNS: StoredColumns = {
  isRegular: () => false,
  collate: () => undefined,
  affinity: () => undefined,
  hasDotInName: () => false,
}
