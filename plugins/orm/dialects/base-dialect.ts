import { InvalidValueError } from '../errors/invalid-value-error.js'
import type { ColumnDefinition } from '../schema/column.js'
import { decodeDatetime } from './datetime.js'
import { decimalDecoder } from './decimal.js'
import type { Bind, Dialect, DialectName, SqlValue } from './dialect.js'
import { type Canonical, canonical, storable } from './values.js'

export type AggregateName = Parameters<Dialect['aggregate']>[0]
export type Aggregate = ReturnType<Dialect['aggregate']>
export type Decoder = ReturnType<Dialect['decoder']>

const NUMERIC = new Set(['int', 'bigint', 'float', 'decimal'])

// SQLite gives a number for JSON that is one, from a column that was declared without text affinity.
const decodeJson = (raw: string | number): unknown => (typeof raw === 'string' ? JSON.parse(raw) : raw)

/** What the databases agree on. */
export abstract class BaseDialect implements Dialect {
  abstract readonly name: DialectName
  abstract readonly maxParameters: number
  protected abstract readonly doubleType: string

  abstract comparable(column: ColumnDefinition, sql: string): string
  abstract inList(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string
  abstract placeholder(position: number): string
  abstract readable(column: ColumnDefinition, sql: string): string
  protected abstract bindable(column: ColumnDefinition, value: Canonical): SqlValue

  quote(identifier: string): string {
    return `"${identifier.replaceAll('"', '""')}"`
  }

  encode(column: ColumnDefinition, value: unknown): SqlValue {
    return value === null ? null : this.bindable(column, storable(column, value))
  }

  encodeOperand(column: ColumnDefinition, value: unknown): SqlValue {
    return value === null ? null : this.bindable(column, canonical(column, value))
  }

  decoder(column: ColumnDefinition): Decoder {
    switch (column.type) {
      case 'datetime':
        return decodeDatetime
      case 'json':
        return decodeJson
      case 'decimal':
        return decimalDecoder(column)
      case 'bigint':
        return String
      case 'bool':
        return Boolean
      default:
        return undefined
    }
  }

  sortable(column: ColumnDefinition, sql: string): string {
    return this.comparable(column, sql)
  }

  compare(column: ColumnDefinition, sql: string, operator: string, value: unknown, bind: Bind): string {
    const operand = this.comparable(column, bind(this.encodeOperand(column, value)))
    return `${this.comparable(column, sql)} ${operator} ${operand}`
  }

  plus(column: ColumnDefinition, sql: string, amount: unknown, bind: Bind): string {
    if (!NUMERIC.has(column.type))
      throw new InvalidValueError(column, `is of type ${column.type}: nothing can be added`)
    return this.add(column, sql, storable(column, amount), bind)
  }

  protected add(column: ColumnDefinition, sql: string, amount: Canonical, bind: Bind): string {
    return `${sql} + ${this.comparable(column, bind(amount))}`
  }

  aggregate(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    const possible = name === 'sum' || name === 'avg' ? NUMERIC.has(column.type) : column.type !== 'json'
    if (!possible) throw new InvalidValueError(column, `is of type ${column.type}, which has no ${name}`)
    return this.summarize(name, column, sql)
  }

  protected summarize(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    if (name === 'avg') {
      // Each database's own AVG keeps a different number of digits.
      const mean = `(CAST(SUM(${sql}) AS ${this.doubleType}) / COUNT(${sql}))`
      return { readable: mean, comparable: mean, decode: Number }
    }
    const call = `${name.toUpperCase()}(${sql})`
    const decode = column.type === 'int' ? Number : (this.decoder(column) ?? ((raw: unknown) => raw))
    return { readable: this.readable(column, call), comparable: call, decode }
  }
}
