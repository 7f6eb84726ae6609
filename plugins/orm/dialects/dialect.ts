import type { ColumnDefinition } from '../schema/column.js'
import type { StoredColumns } from './stored-columns.js'

export type DialectName = 'sqlite' | 'postgres' | 'mysql'

/** What is bound to a statement. */
export type SqlValue = string | number | boolean | Buffer | null

/**
 * @internal Binds a value, and gives its placeholder. Call it in the order in which the
 * placeholders appear.
 */
export type Bind = (value: SqlValue) => string

/**
 * How one database spells SQL and stores each column type. It needs no connection, and loads no
 * library.
 */
export interface Dialect {
  name: DialectName
  /** @internal The most values that one statement can bind. */
  maxParameters: number
  /**
   * @internal The same dialect for the columns of one database. Without them, its SQL may use no
   * index.
   */
  knowing(columns: StoredColumns): Dialect
  quote(identifier: string): string
  /** On PostgreSQL, `billing.invoices` is a table in a schema. Elsewhere a dot is part of the name. */
  quoteTable(name: string): string
  /** The placeholder of the nth value, from 1. */
  placeholder(position: number): string
  /**
   * Checks a value against its column, alike on every database, and gives what to bind. Text that
   * spells a value of the type, such as "12" for an int, is taken. It throws InvalidValueError.
   * Null passes.
   */
  encode(column: ColumnDefinition, value: unknown): SqlValue
  /**
   * @internal Like `encode`, for a value to compare with: it need not fit the column's length,
   * scale, range or enum values.
   */
  encodeOperand(column: ColumnDefinition, value: unknown): SqlValue
  /**
   * Turns a non-null result of `readable` into the column's JavaScript type, and throws
   * InvalidValueError for one that it does not understand. Undefined if there is nothing to do.
   */
  decoder(column: ColumnDefinition): ((raw: never) => unknown) | undefined
  /** `sql` as it must be selected, so that the driver loses nothing. */
  readable(column: ColumnDefinition, sql: string): string
  /**
   * @internal `sql` (a column, or a placeholder of `encodeOperand`) as it must be compared with any
   * other term.
   */
  comparable(column: ColumnDefinition, sql: string): string
  /**
   * @internal The column `sql` as it must be sorted. Unlike `comparable`, it is exact for a decimal
   * of any size.
   */
  sortable(column: ColumnDefinition, sql: string): string
  /**
   * @internal The column `sql` as it must be tested for equality with another column, so that an
   * index can serve.
   */
  joinable(column: ColumnDefinition, sql: string): string
  /**
   * @internal The test of the column `sql` against a non-null value. It is as exact as `sortable`.
   * `isNegated` says that the test stands inside a NOT.
   */
  compare(
    column: ColumnDefinition,
    sql: string,
    operator: string,
    value: unknown,
    bind: Bind,
    isNegated?: boolean,
  ): string
  /** @internal Like `compare`, for any term of the column's type that is `comparable` already. */
  compareTerm(
    column: ColumnDefinition,
    term: string,
    operator: string,
    value: unknown,
    bind: Bind,
  ): string
  /**
   * @internal The test that the column `sql` is one of one or more non-null values. It takes a list
   * of any length.
   */
  inList(
    column: ColumnDefinition,
    sql: string,
    values: readonly unknown[],
    bind: Bind,
    isNegated?: boolean,
  ): string
  /** @internal A table of these texts, with the columns `item` and `place`, which counts from 1. */
  textList(texts: readonly string[], bind: Bind): string
  /**
   * @internal The column `sql` plus an amount, exact for bigint and decimal, as a value to store.
   */
  plus(column: ColumnDefinition, sql: string, amount: unknown, bind: Bind): string
  /**
   * @internal An aggregate over the column `sql`: how to select it, sort by it, and read its
   * non-null result.
   */
  aggregate(
    name: 'sum' | 'avg' | 'min' | 'max',
    column: ColumnDefinition,
    sql: string,
  ): { readable: string; comparable: string; decode(raw: never): unknown }
}
