import type { ColumnDefinition } from '../schema/column.js'
import { type Aggregate, type AggregateName, BaseDialect } from './base-dialect.js'
import { precisionOf } from './decimal.js'
import type { Bind, SqlValue } from './dialect.js'
import { decimalText, exactAggregate, exactPlus, operandKey, sortKey } from './sqlite-arithmetic.js'
import type { Canonical } from './values.js'

const outgrowsDouble = (column: ColumnDefinition) => column.type === 'decimal' && precisionOf(column) > 15

export class SqliteDialect extends BaseDialect {
  readonly name = 'sqlite'
  readonly maxParameters = 32_766
  protected readonly doubleType = 'REAL'

  placeholder(): string {
    return '?'
  }

  protected bindable(column: ColumnDefinition, value: Canonical): SqlValue {
    return column.type === 'bool' ? Number(value) : value
  }

  readable(column: ColumnDefinition, sql: string): string {
    // The driver gives every integer as a double.
    return column.type === 'bigint' ? `CAST(${sql} AS TEXT)` : sql
  }

  comparable(column: ColumnDefinition, sql: string): string {
    if (column.type === 'decimal') return `CAST(${sql} AS NUMERIC)`
    return column.type === 'bigint' && sql === '?' ? 'CAST(? AS INTEGER)' : sql
  }

  override sortable(column: ColumnDefinition, sql: string): string {
    return outgrowsDouble(column) ? sortKey(column, sql) : super.sortable(column, sql)
  }

  override compare(column: ColumnDefinition, sql: string, operator: string, value: unknown, bind: Bind): string {
    if (!outgrowsDouble(column)) return super.compare(column, sql, operator, value, bind)
    return `${sortKey(column, sql)} ${operator} ${bind(operandKey(column, this.encodeOperand(column, value) as string))}`
  }

  inList(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string {
    const items = values.map((value) => this.encodeOperand(column, value))
    const list = bind(column.type === 'bigint' ? `[${items.join(',')}]` : JSON.stringify(items))
    return `${column.type === 'decimal' ? decimalText(column, sql) : sql} IN (SELECT value FROM json_each(${list}))`
  }

  protected override add(column: ColumnDefinition, sql: string, amount: Canonical, bind: Bind): string {
    if (column.type === 'float') return super.add(column, sql, amount, bind)
    return exactPlus(column, sql, bind(String(amount).replace('.', '')))
  }

  protected override summarize(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    const exact = column.type === 'decimal' || (column.type === 'bigint' && (name === 'sum' || name === 'avg'))
    return exact ? exactAggregate(name, column, sql) : super.summarize(name, column, sql)
  }
}
