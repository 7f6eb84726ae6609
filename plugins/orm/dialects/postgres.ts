import { InvalidValueError } from '../errors/invalid-value-error.js'
import type { ColumnDefinition } from '../schema/column.js'
import { type Aggregate, type AggregateName, BaseDialect, kindOf } from './base-dialect.js'
import { POSTGRES_ARRAY, postgresArray } from './codecs/arrays.js'
import type { Bind, Dialect, SqlValue } from './dialect.js'
import type { StoredColumns } from './stored-columns.js'
import { type Canonical, INT_LIMIT } from './codecs/values.js'

export class PostgresDialect extends BaseDialect {
  readonly name = 'postgres'
  readonly maxParameters = 65_535
  protected readonly doubleType = 'DOUBLE PRECISION'
  protected override readonly arrayFormat = POSTGRES_ARRAY

  knowing(columns: StoredColumns): Dialect {
    return new PostgresDialect(columns)
  }

  override quoteTable(name: string): string {
    const dot = name.indexOf('.')
    if (dot < 0 || this.stored.hasDotInName(name)) return this.quote(name)
    return `${this.quote(name.slice(0, dot))}.${this.quote(name.slice(dot + 1))}`
  }

  placeholder(position: number): string {
    return `$${position}`
  }

  protected bindable(_column: ColumnDefinition, value: Canonical): SqlValue {
    return value
  }

  override encode(column: ColumnDefinition, value: unknown): SqlValue {
    const encoded = super.encode(column, value)
    if (column.unsigned && kindOf(column) === 'int' && (encoded as number) >= INT_LIMIT)
      throw new InvalidValueError(column, `takes a number up to ${INT_LIMIT - 1} on postgres`)
    return encoded
  }

  readable(_column: ColumnDefinition, sql: string): string {
    return sql
  }

  comparable(column: ColumnDefinition, sql: string): string {
    // Left to take the column's type, an operand out of its range would be an error. An index
    // serves both types.
    return kindOf(column) === 'int' && sql[0] === '$' ? `${sql}::bigint` : sql
  }

  inList(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string {
    const items = values.map((value) => this.encodeOperand(column, value))
    // A list of arrays cannot be one array.
    if (column.array) return `${sql} IN (${items.map((item) => bind(item)).join(', ')})`
    if (column.type === 'int') {
      // PostgreSQL hashes a long list only if it has the column's very type, which may be wider
      // than the model says.
      const fits = items.every((number) => number === ((number as number) | 0))
      return `${sql} = ANY(${bind(`{${items.join(',')}}`)}${fits ? '' : '::bigint[]'})`
    }
    if (column.type !== 'datetime' || this.stored.isRegular(column))
      return `${sql} = ANY(${bind(postgresArray(items))})`
    const span = this.spanning(column, sql, values, bind)
    return `(${span} AND date_trunc('milliseconds', ${sql}) = ANY(${bind(postgresArray(items))}))`
  }

  textList(texts: readonly string[], bind: Bind): string {
    return `unnest(${bind(postgresArray(texts))}::text[]) WITH ORDINALITY AS list (item, place)`
  }

  protected override add(
    column: ColumnDefinition,
    sql: string,
    amount: Canonical,
    bind: Bind,
  ): string {
    const sum = super.add(column, sql, amount, bind)
    if (!column.unsigned) return sum
    // PostgreSQL has no unsigned types, so a cast that cannot succeed stops the statement.
    const failure = `CAST('out of range for an unsigned column' || left((${sum})::text, 0) AS integer)`
    return `CASE WHEN ${sum} < 0 THEN ${failure} ELSE ${sum} END`
  }

  protected override summarize(
    name: AggregateName,
    column: ColumnDefinition,
    sql: string,
  ): Aggregate {
    // Neither type has a MIN or a MAX.
    if (column.type === 'uuid') return super.summarize(name, column, `${sql}::text COLLATE "C"`)
    if (column.type !== 'bool') return super.summarize(name, column, sql)
    const call = `${name === 'min' ? 'BOOL_AND' : 'BOOL_OR'}(${sql})`
    return { readable: call, comparable: call, decode: Boolean }
  }
}
