import type { ColumnDefinition } from '../schema/column.js'
import { type Aggregate, type AggregateName, BaseDialect } from './base-dialect.js'
import type { Bind, Dialect, SqlValue } from './dialect.js'
import type { StoredColumns } from './stored-columns.js'
import { type Canonical, canonical } from './values.js'

function arrayOf(items: readonly Canonical[]): string {
  return `{${items.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`).join(',')}}`
}

export class PostgresDialect extends BaseDialect {
  readonly name = 'postgres'
  readonly maxParameters = 65_535
  protected readonly doubleType = 'DOUBLE PRECISION'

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

  readable(_column: ColumnDefinition, sql: string): string {
    return sql
  }

  comparable(column: ColumnDefinition, sql: string): string {
    // Left to take the column's type, an operand out of its range would be an error. An index
    // serves both types.
    return column.type === 'int' && sql[0] === '$' ? `${sql}::bigint` : sql
  }

  inList(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string {
    const items = values.map((value) => canonical(column, value))
    if (column.type === 'int') {
      // PostgreSQL hashes a long list only if it has the column's very type, which may be wider
      // than the model says.
      const fits = items.every((number) => number === ((number as number) | 0))
      return `${sql} = ANY(${bind(`{${items.join(',')}}`)}${fits ? '' : '::bigint[]'})`
    }
    if (column.type !== 'datetime' || this.stored.isRegular(column))
      return `${sql} = ANY(${bind(arrayOf(items))})`
    const span = this.spanning(column, sql, values, bind)
    return `(${span} AND date_trunc('milliseconds', ${sql}) = ANY(${bind(arrayOf(items))}))`
  }

  textList(texts: readonly string[], bind: Bind): string {
    return `unnest(${bind(arrayOf(texts))}::text[]) WITH ORDINALITY AS list (item, place)`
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
