import { InvalidValueError } from '../errors/invalid-value-error.js'
import { castOf } from '../schema/cast.js'
import type { ColumnDefinition } from '../schema/column.js'
import { type ArrayFormat, JSON_ARRAY, arrayDecoder, checkedItems } from './codecs/arrays.js'
import { type Decode, decoderOf } from './codecs/decoders.js'
import { isTimeOfDay } from './codecs/time.js'
import type { Bind, Dialect, DialectName, SqlValue } from './dialect.js'
import { type StoredColumns, UNKNOWN_COLUMNS } from './stored-columns.js'
import { type Canonical, canonical, isNumber, storable } from './codecs/values.js'

export type AggregateName = Parameters<Dialect['aggregate']>[0]
export type Aggregate = ReturnType<Dialect['aggregate']>

const MAX_SIGNED_BIGINT = 2n ** 63n - 1n

/** The type of a column's whole value, which for an array is not that of its items. */
export const kindOf = ({ type, array }: ColumnDefinition) => (array ? 'array' : type)

/** A property's value as the column's type has it. */
function uncast(column: ColumnDefinition, value: unknown): unknown {
  const cast = castOf(column)
  return cast && value !== null && value !== undefined ? cast.write(value) : value
}

function thenCast(column: ColumnDefinition, decode: Decode): Decode {
  const cast = castOf(column)
  return cast ? (raw) => cast.read(decode(raw)) : decode
}

const lastMicrosecond = (instant: string) => instant.replace(/\.\d{3}/, '$&999')

/** What the databases agree on. */
export abstract class BaseDialect implements Dialect {
  abstract readonly name: DialectName
  abstract readonly maxParameters: number
  protected abstract readonly doubleType: string
  protected readonly arrayFormat: ArrayFormat = JSON_ARRAY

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
    // Asking first is several times as quick as replacing nothing.
    return `"${identifier.includes('"') ? identifier.replaceAll('"', '""') : identifier}"`
  }

  quoteTable(name: string): string {
    return this.quote(name)
  }

  encode(column: ColumnDefinition, value: unknown): SqlValue {
    return this.#encoded(column, value, storable)
  }

  encodeOperand(column: ColumnDefinition, value: unknown): SqlValue {
    return this.#encoded(column, value, canonical)
  }

  #encoded(column: ColumnDefinition, given: unknown, check: typeof canonical): SqlValue {
    const value = uncast(column, given)
    if (value === null) return null
    if (!column.array) return this.bindable(column, this.#inRange(column, check(column, value)))
    const items = checkedItems(column, value, (item, each) =>
      this.#inRange(item, check(item, each)),
    )
    return this.arrayFormat.write(column, items)
  }

  #inRange(column: ColumnDefinition, value: Canonical): Canonical {
    const limit = (column.unsigned || column.type === 'time') && this.brokenLimit(column, value)
    if (limit) throw new InvalidValueError(column, `takes ${limit} on ${this.name}`)
    return value
  }

  /** What this database takes in an unsigned or a time column, if that is not this value. */
  protected brokenLimit({ type }: ColumnDefinition, value: Canonical): string | false {
    if (type === 'time') return !isTimeOfDay(value as string) && 'a time from 00:00:00 to 24:00:00'
    const isOver = type === 'bigint' && BigInt(value as string) > MAX_SIGNED_BIGINT
    return isOver && `a number up to ${MAX_SIGNED_BIGINT}`
  }

  decoder(column: ColumnDefinition): (raw: never) => unknown {
    return thenCast(
      column,
      column.array ? arrayDecoder(column, this.arrayFormat) : decoderOf(column),
    )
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
    if (column.array && operator !== '=' && operator !== '<>')
      throw new InvalidValueError(column, 'is an array, which is compared only with = or !=')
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
    if (kindOf(column) === 'datetime')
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
    if (!isNumber(column) || column.array)
      throw new InvalidValueError(column, `is of type ${kindOf(column)}: nothing can be added`)
    // An amount may be negative where a value may not.
    const signed = column.unsigned ? { ...column, unsigned: false } : column
    return this.add(column, sql, storable(signed, amount), bind)
  }

  protected add(column: ColumnDefinition, sql: string, amount: Canonical, bind: Bind): string {
    return `${sql} + ${this.comparable(column, bind(amount))}`
  }

  aggregate(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    const possible =
      name === 'sum' || name === 'avg'
        ? isNumber(column)
        : column.type !== 'json' && column.type !== 'binary'
    if (!possible || column.array)
      throw new InvalidValueError(column, `is of type ${kindOf(column)}, which has no ${name}`)
    const aggregate = this.summarize(name, column, sql)
    if (name === 'sum' || name === 'avg') return aggregate
    return { ...aggregate, decode: thenCast(column, aggregate.decode as Decode) }
  }

  protected summarize(name: AggregateName, column: ColumnDefinition, sql: string): Aggregate {
    if (name === 'avg') {
      // Each database's own AVG keeps a different number of digits.
      const mean = `(CAST(SUM(${sql}) AS ${this.doubleType}) / COUNT(${sql}))`
      return { readable: mean, comparable: mean, decode: Number }
    }
    const call = `${name.toUpperCase()}(${sql})`
    return { readable: this.readable(column, call), comparable: call, decode: decoderOf(column) }
  }
}
