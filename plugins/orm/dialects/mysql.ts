import type { ColumnDefinition, ColumnType } from '../schema/column.js'
import { BaseDialect, kindOf } from './base-dialect.js'
import { precisionOf, scaleOf } from './codecs/decimal.js'
import type { Bind, Dialect, SqlValue } from './dialect.js'
import type { StoredColumns } from './stored-columns.js'
import type { Canonical } from './codecs/values.js'

/**
 * Makes case, accents and trailing spaces count, as they do elsewhere. MariaDB and MySQL have
 * different names for this collation, and each runs only its own comment.
 */
export const EXACT_COLLATION =
  '/*M! COLLATE utf8mb4_nopad_bin */ /*!80017 COLLATE utf8mb4_0900_bin */'
export const EXACT_TEXT = `CHARACTER SET utf8mb4 ${EXACT_COLLATION}`

const MAX_PLACEHOLDERS = 2048
const LIST_TYPES: Partial<Record<ColumnType, string>> = {
  int: 'BIGINT',
  bigint: 'BIGINT',
  float: 'DOUBLE',
  bool: 'INT',
  date: 'DATE',
  datetime: 'DATETIME(3)',
  time: 'TIME(6)',
}

const nextPowerOfTwo = (count: number) => 2 ** Math.ceil(Math.log2(count))

/** Whether it is a bigint that only a BIGINT UNSIGNED can hold. */
function needsUnsigned(column: ColumnDefinition, value: unknown): boolean {
  if (kindOf(column) !== 'bigint' || (typeof value !== 'string' && typeof value !== 'bigint'))
    return false
  return /^[1-9]\d{18,19}$/.test(String(value)) && BigInt(value) >> 63n === 1n
}

function wideDecimal(column: ColumnDefinition): string {
  return `DECIMAL(65,${Math.min(30, 65 - precisionOf(column) + scaleOf(column))})`
}

export class MysqlDialect extends BaseDialect {
  readonly name = 'mysql'
  readonly maxParameters = 65_535
  protected readonly doubleType = 'DOUBLE'

  knowing(columns: StoredColumns): Dialect {
    return new MysqlDialect(columns)
  }

  override quote(identifier: string): string {
    return `\`${identifier.includes('`') ? identifier.replaceAll('`', '``') : identifier}\``
  }

  placeholder(): string {
    return '?'
  }

  protected bindable(column: ColumnDefinition, value: Canonical): SqlValue {
    if (column.type === 'datetime') return (value as string).slice(0, -1).replace('T', ' ')
    return column.type === 'bool' ? Number(value) : value
  }

  /** Its own types take all that a model does. */
  protected override brokenLimit(): false {
    return false
  }

  readable(_column: ColumnDefinition, sql: string): string {
    return sql
  }

  comparable(column: ColumnDefinition, sql: string): string {
    if (column.type === 'json' || column.array) return `JSON_EXTRACT(${sql}, '$')`
    // A BIT is a number to MySQL, which would read the bytes that it is compared with as digits.
    if (sql !== '?')
      return column.type === 'binary' && this.#isOf(column, 'bit') ? `CAST(${sql} AS BINARY)` : sql
    // These are bound as text, which would be compared and added as a double.
    if (column.type === 'bigint') return 'CAST(? AS SIGNED)'
    // MySQL would take a bare placeholder in this cast for a date and time.
    if (column.type === 'time') return 'CAST(CAST(? AS CHAR) AS TIME(6))'
    return column.type === 'decimal' ? `CAST(? AS ${wideDecimal(column)})` : sql
  }

  override encodeOperand(column: ColumnDefinition, value: unknown): SqlValue {
    if (needsUnsigned(column, value)) return String(value)
    const operand = super.encodeOperand(column, value)
    if (column.type !== 'float' || typeof operand !== 'number') return operand
    // A FLOAT is compared as a double, and the nearest to 0.1 that it holds is not 0.1.
    const single = Math.fround(operand)
    return Number.isFinite(single) && this.#isOf(column, 'float') ? single : operand
  }

  #isOf(column: ColumnDefinition, nativeType: string): boolean {
    return this.stored.nativeType?.(column)?.startsWith(nativeType) ?? false
  }

  override compareTerm(
    column: ColumnDefinition,
    term: string,
    operator: string,
    value: unknown,
    bind: Bind,
  ): string {
    if (column.type !== 'bigint') return super.compareTerm(column, term, operator, value, bind)
    return `${term} ${operator} ${this.#operand(column, this.encodeOperand(column, value), bind)}`
  }

  #operand(column: ColumnDefinition, encoded: SqlValue, bind: Bind): string {
    const placeholder = bind(encoded)
    return needsUnsigned(column, encoded)
      ? `CAST(${placeholder} AS DECIMAL(20,0))`
      : this.comparable(column, placeholder)
  }

  inList(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string {
    if (kindOf(column) !== 'datetime' || this.stored.isRegular(column))
      return this.#among(column, sql, values, bind)
    const span = this.spanning(column, sql, values, bind)
    const milliseconds = `(${sql} - INTERVAL (MICROSECOND(${sql}) % 1000) MICROSECOND)`
    return `(${span} AND ${this.#among(column, milliseconds, values, bind)})`
  }

  textList(texts: readonly string[], bind: Bind): string {
    const columns = `place FOR ORDINALITY, item ${textType(texts)} PATH '$'`
    return `JSON_TABLE(${bind(JSON.stringify(texts))}, '$[*]' COLUMNS (${columns})) AS list`
  }

  #among(column: ColumnDefinition, sql: string, values: readonly unknown[], bind: Bind): string {
    const items = [...new Set(values.map((value) => this.encodeOperand(column, value)))]
    if (items.length > MAX_PLACEHOLDERS && kindOf(column) === 'binary')
      return `${this.comparable(column, sql)} IN (SELECT item FROM (${bytesList(items as Buffer[], bind)}) AS list)`
    if (items.length > MAX_PLACEHOLDERS && !column.array) {
      // MySQL may change the last digit of a number in JSON.
      const json = JSON.stringify(column.type === 'float' ? items.map(String) : items)
      const table = `JSON_TABLE(${bind(json)}, '$[*]' COLUMNS (item ${listType(column, items)} PATH '$'))`
      // Unlike a placeholder, the list has a collation of its own, which would win over the column's.
      const item = (!LIST_TYPES[column.type] && this.stored.collate(column)?.('item')) || 'item'
      // DISTINCT has the list built once and indexed. Without it, an UPDATE reads the JSON again for each row.
      return `${sql} IN (SELECT item FROM (SELECT DISTINCT ${item} AS item FROM ${table} AS items) AS list)`
    }
    // The last value is repeated, so that lists of all lengths share a dozen prepared statements.
    const placeholders = Array.from({ length: nextPowerOfTwo(items.length) }, (_, index) =>
      this.#operand(column, items[Math.min(index, items.length - 1)], bind),
    )
    return `${this.comparable(column, sql)} IN (${placeholders.join(', ')})`
  }
}

function bytesList(items: Buffer[], bind: Bind): string {
  const texts = items.map((bytes) => bytes.toString('hex'))
  const columns = `item ${textType(texts)} PATH '$'`
  const table = `JSON_TABLE(${bind(JSON.stringify(texts))}, '$[*]' COLUMNS (${columns}))`
  return `SELECT DISTINCT UNHEX(item) AS item FROM ${table} AS items`
}

function listType(column: ColumnDefinition, items: SqlValue[]): string {
  if (column.type === 'decimal') return wideDecimal(column)
  if (items.some((item) => needsUnsigned(column, item))) return 'DECIMAL(20,0)'
  return LIST_TYPES[column.type] ?? textType(items)
}

function textType(items: readonly SqlValue[]): string {
  const longest = items.reduce<number>((most, item) => Math.max(most, String(item).length), 64)
  return `${longest > 8192 ? 'LONGTEXT' : `VARCHAR(${nextPowerOfTwo(longest)})`} ${EXACT_TEXT}`
}
