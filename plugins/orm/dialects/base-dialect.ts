import { InvalidValueError } from '../errors/invalid-value-error.js'
import type { ColumnDefinition } from '../schema/column.js'
import { decoderOf } from './decoders.js'
import type { Bind, Dialect, DialectName, SqlValue } from './dialect.js'
import { type StoredColumns, UNKNOWN_COLUMNS } from './stored-columns.js'
import { type Canonical, canonical, storable } from './values.js'

export type AggregateName = Parameters<Dialect['aggregate']>[0]
export type Aggregate = ReturnType<Dialect['aggregate']>

const NUMERIC = new Set(['int', 'bigint', 'float', 'decimal'])

const lastMicrosecond = (instant: string) => instant.replace(/\.\d{3}/, '$&999')

/** What the databases agree on. */
export abstract class BaseDialect implements Dialect {
  abstract readonly name: DialectName
  abstract readonly maxParameters: number
  protected abstract readonly doubleType: string

  constructor(protected readonly stored: StoredColumns = UNKNOWN_COLUMNS) {}

  abstract knowing(columns: StoredColumns): Dialect
  abstract textList(texts: readonly string[], bind: Bind): string
  abstract comparable(column: ColumnDefinition, sql: string): string
  abstract inList(
    column: ColumnDefinition,
    sql: string,
    values: readonly unknown[],
    bind: Bind,
  ): string
  abstract placeholder(position: number): string
  abstract readable(column: ColumnDefinition, sql: string): string
  protected abstract bindable(column: ColumnDefinition, value: Canonical): SqlValue

  quote(identifier: string): string {
    return `"${identifier.replaceAll('"', '""')}"`
  }

  quoteTable(name: string): string {
    return this.quote(name)
  }

  encode(column: ColumnDefinition, value: unknown): SqlValue {
    return value === null ? null : this.bindable(column, storable(column, value))
  }

  encodeOperand(column: ColumnDefinition, value: unknown): SqlValue {
    return value === null ? null : this.bindable(column, canonical(column, value))
  }

  decoder(column: ColumnDefinition): (raw: never) => unknown {
    return decoderOf(column)
  }

  sortable(column: ColumnDefinition, sql: string): string {
    return this.comparable(column, sql)
  }

  joinable(_column: ColumnDefinition, sql: string): string {
    return sql
  }

  compare(
    column: ColumnDefinition,
    sql: string,
    operator: string,
    value: unknown,
    bind: Bind,
  ): string {
    return this.compareTerm(column, this.comparable(column, sql), operator, value, bind)
  }

  compareTerm(
    column: ColumnDefinition,
    term: string,
    operator: string,
    value: unknown,
    bind: Bind,
  ): string {
    const operand = this.encodeOperand(column, value)
    if (column.type === 'datetime')
      return this.compareInstant(term, operator, operand as string, bind)
    return `${term} ${operator} ${this.comparable(column, bind(operand))}`
  }

  /**
   * A Date stands for its whole millisecond, since every microsecond in that is read as the same
   * Date.
   */
  protected compareInstant(term: string, operator: string, instant: string, bind: Bind): string {
    if (operator === '<' || operator === '>=') return `${term} ${operator} ${bind(instant)}`
    if (operator === '>' || operator === '<=')
      return `${term} ${operator} ${bind(lastMicrosecond(instant))}`
    return `${term} ${operator === '=' ? '' : 'NOT '}BETWEEN ${bind(instant)} AND ${bind(lastMicrosecond(instant))}`
  }

  /**
   * The test that `sql` is from the first to the last of these instants, which an index can serve.
   */
  protected spanning(
    column: ColumnDefinition,
    sql: string,
    values: readonly unknown[],
    bind: Bind,
  ): string {
    const instants = values.map((value) => this.encodeOperand(column, value) as string).sort()
    return `${sql} BETWEEN ${bind(instants[0])} AND ${bind(lastMicrosecond(instants.at(-1)!))}`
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
    const possible =
      name === 'sum' || name === 'avg' ? NUMERIC.has(column.type) : column.type !== 'json'
    if (!possible)
      throw new InvalidValueError(column, `is of type ${column.type}, which has no ${name}`)
    return this.summarize(name, column, sql)
  }

  protected summarize(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    if (name === 'avg') {
      // Each database's own AVG keeps a different number of digits.
      const mean = `(CAST(SUM(${sql}) AS ${this.doubleType}) / COUNT(${sql}))`
      return { readable: mean, comparable: mean, decode: Number }
    }
    const call = `${name.toUpperCase()}(${sql})`
    return { readable: this.readable(column, call), comparable: call, decode: this.decoder(column) }
  }
}
