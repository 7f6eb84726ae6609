import type { ColumnDefinition } from '../../schema/column.js'
import { type Aggregate, type AggregateName, BaseDialect, kindOf } from '../base-dialect.js'
import { isTemporal } from '../codecs/datetime.js'
import { precisionOf } from '../codecs/decimal.js'
import type { Bind, Dialect, SqlValue } from '../dialect.js'
import { assertSurvivesAffinity } from './affinity.js'
import {
  decimalText,
  exactAggregate,
  exactPlus,
  notNegative,
  operandKey,
  sortKey,
} from './arithmetic.js'
import { nearDates, regularDate, regularTime } from './dates.js'
import { type StoredColumns, UNKNOWN_COLUMNS } from '../stored-columns.js'
import type { Canonical } from '../codecs/values.js'

const outgrowsDouble = (column: ColumnDefinition) =>
  kindOf(column) === 'decimal' && precisionOf(column) > 15
const inBothCases = (uuid: SqlValue) => [uuid, String(uuid).toUpperCase()]

export class SqliteDialect extends BaseDialect {
  readonly name = 'sqlite'
  readonly maxParameters = 32_766
  protected readonly doubleType = 'REAL'

  knowing(columns: StoredColumns): Dialect {
    return new SqliteDialect(columns)
  }

  placeholder(): string {
    return '?'
  }

  override encode(column: ColumnDefinition, value: unknown): SqlValue {
    const encoded = super.encode(column, value)
    if (this.stored !== UNKNOWN_COLUMNS)
      assertSurvivesAffinity(column, encoded, () => this.stored.affinity(column))
    return encoded
  }

  protected bindable(column: ColumnDefinition, value: Canonical): SqlValue {
    return column.type === 'bool' ? Number(value) : value
  }

  readable(column: ColumnDefinition, sql: string): string {
    // The driver gives every integer as a double.
    return kindOf(column) === 'bigint' ? `CAST(${sql} AS TEXT)` : sql
  }

  comparable(column: ColumnDefinition, sql: string): string {
    if (column.array) return sql
    if (column.type === 'decimal') return `CAST(${sql} AS NUMERIC)`
    if (column.type === 'time' && sql !== '?') return regularTime(sql)
    if (isTemporal(column) && sql !== '?') return regularDate(column, sql)
    return column.type === 'bigint' && sql === '?' ? 'CAST(? AS INTEGER)' : sql
  }

  override sortable(column: ColumnDefinition, sql: string): string {
    if (outgrowsDouble(column)) return sortKey(column, sql)
    return isTemporal(column) && this.stored.isRegular(column) ? sql : this.comparable(column, sql)
  }

  override joinable(column: ColumnDefinition, sql: string): string {
    return isTemporal(column) && !this.stored.isRegular(column) ? regularDate(column, sql) : sql
  }

  override compare(
    column: ColumnDefinition,
    sql: string,
    operator: string,
    value: unknown,
    bind: Bind,
    isNegated = false,
  ): string {
    if (outgrowsDouble(column)) {
      return `${sortKey(column, sql)} ${operator} ${bind(operandKey(column, this.encodeOperand(column, value) as string))}`
    }
    if (kindOf(column) === 'uuid' && (operator === '=' || operator === '<>')) {
      const cases = inBothCases(this.encodeOperand(column, value)).map((text) => bind(text))
      return `${sql} ${operator === '=' ? '' : 'NOT '}IN (${cases.join(', ')})`
    }
    if (!isTemporal(column)) return super.compare(column, sql, operator, value, bind)
    if (this.stored.isRegular(column)) return this.compareTerm(column, sql, operator, value, bind)
    const exact = () => super.compare(column, sql, operator, value, bind)
    // Inside a NOT, a value that is no date must stay NULL, where the test for the index would make
    // it false.
    if (isNegated || operator === '<>') return exact()
    const instant = Date.parse(this.encodeOperand(column, value) as string)
    const [first, last] = [
      operator[0] === '<' ? undefined : instant,
      operator[0] === '>' ? undefined : instant,
    ]
    return `(${nearDates(sql, first, last, bind)} AND ${exact()})`
  }

  protected override compareInstant(
    term: string,
    operator: string,
    instant: string,
    bind: Bind,
  ): string {
    return `${term} ${operator} ${bind(instant)}`
  }

  inList(
    column: ColumnDefinition,
    sql: string,
    values: readonly unknown[],
    bind: Bind,
    isNegated = false,
  ): string {
    const encoded = values.map((value) => this.encodeOperand(column, value))
    const kind = kindOf(column)
    if (kind === 'binary') {
      const texts = JSON.stringify(encoded.map((bytes) => (bytes as Buffer).toString('hex')))
      return `${sql} IN (SELECT unhex(value) FROM json_each(${bind(texts)}))`
    }
    const items = kind === 'uuid' ? encoded.flatMap(inBothCases) : encoded
    const list = kind === 'bigint' ? `[${items.join(',')}]` : JSON.stringify(items)
    const among = (term: string) => `${term} IN (SELECT value FROM json_each(${bind(list)}))`
    if (kind === 'decimal') return among(decimalText(column, sql))
    if (kind === 'time') return among(regularTime(sql))
    if (!isTemporal(column) || this.stored.isRegular(column)) return among(sql)
    if (isNegated) return among(regularDate(column, sql))
    const sorted = (items as string[]).toSorted()
    const near = nearDates(sql, Date.parse(sorted[0]), Date.parse(sorted.at(-1)!), bind)
    return `(${near} AND ${among(regularDate(column, sql))})`
  }

  textList(texts: readonly string[], bind: Bind): string {
    return `(SELECT value AS item, key + 1 AS place FROM json_each(${bind(JSON.stringify(texts))}))`
  }

  protected override add(
    column: ColumnDefinition,
    sql: string,
    amount: Canonical,
    bind: Bind,
  ): string {
    if (column.type === 'float') {
      const sum = super.add(column, sql, amount, bind)
      return column.unsigned ? notNegative(sum) : sum
    }
    return exactPlus(column, sql, bind(String(amount).replace('.', '')))
  }

  protected override summarize(
    name: AggregateName,
    column: ColumnDefinition,
    sql: string,
  ): Aggregate {
    if (isTemporal(column) || column.type === 'time')
      return super.summarize(name, column, this.sortable(column, sql))
    const exact =
      column.type === 'decimal' || (column.type === 'bigint' && (name === 'sum' || name === 'avg'))
    return exact ? exactAggregate(name, column, sql) : super.summarize(name, column, sql)
  }
}
