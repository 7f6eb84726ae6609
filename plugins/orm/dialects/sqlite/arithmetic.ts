// SQLite has only 64-bit integers and doubles. A decimal is stored as text, and computed on in
// "units": its digits without the point. Where those may outgrow 64 bits they are cut into limbs of
// nine digits, which JavaScript puts together again.
import type { ColumnDefinition } from '../../schema/column.js'
import type { Aggregate, AggregateName } from '../base-dialect.js'
import { fromUnits, precisionOf, scaleOf, toUnits } from '../codecs/decimal.js'
import { INT_LIMIT } from '../codecs/values.js'

const LIMB_DIGITS = 9
const LIMB_BASE = 10n ** BigInt(LIMB_DIGITS)
/** Added to a limb, it makes it positive and ten digits long, so that it sorts as text. */
const LIMB_BIAS = 2n * LIMB_BASE
const EXACT_DIGITS = 18
const DOUBLE_DIGITS = 15

/**
 * Stops the statement with "integer overflow". It depends on `n` so that it is not evaluated ahead
 * of time.
 */
const OVERFLOW = 'abs(-9223372036854775807 - (n = n))'

/** A decimal as Myelin writes it, even if hand-made SQL stored 5 for 5.00. */
export function decimalText(column: ColumnDefinition, sql: string): string {
  const scale = scaleOf(column)
  const irregular = scale ? `NOT GLOB '*.${'[0-9]'.repeat(scale)}'` : `GLOB '*.*'`
  return `CASE WHEN ${sql} ${irregular} THEN ${printed(column, sql)} ELSE CAST(${sql} AS TEXT) END`
}

/** Beyond the digits that a double is sure of come zeros: printf() alone makes 9.95 into 9.9499…. */
function printed(column: ColumnDefinition, sql: string): string {
  const scale = scaleOf(column)
  if (!scale || precisionOf(column) <= DOUBLE_DIGITS) return `printf('%.${scale}f', ${sql})`
  const last = DOUBLE_DIGITS - 1
  const exponent = `substr(printf('%.${last}e', abs(${sql})), ${DOUBLE_DIGITS + 3})`
  const places = `max(1, min(${scale}, ${last} - ${exponent}))`
  return `printf('%.*f', ${places}, ${sql}) || substr('${'0'.repeat(scale)}', ${places} + 1)`
}

function unitsText(column: ColumnDefinition, sql: string): string {
  return column.type === 'decimal' ? `replace(${decimalText(column, sql)}, '.', '')` : sql
}

function limbCount(column: ColumnDefinition): number {
  return Math.ceil((column.type === 'decimal' ? precisionOf(column) : 19) / LIMB_DIGITS)
}

/** Most significant first, each with the sign of the whole. */
function limbs(column: ColumnDefinition, sql: string): string[] {
  const count = limbCount(column)
  const digits = `ltrim(${unitsText(column, sql)}, '-')`
  return Array.from({ length: count }, (_, index) => {
    const limb = `substr(${digits}, ${(index - count) * LIMB_DIGITS}, ${LIMB_DIGITS})`
    return `CAST(${limb} AS INTEGER) * (1 - 2 * (${sql} GLOB '-*'))`
  })
}

const spaced = (parts: string[]) => `(${parts.join(` || ' ' || `)})`

/** Text that sorts as the decimal does. */
export function sortKey(column: ColumnDefinition, sql: string): string {
  return spaced(limbs(column, sql).map((limb) => `(${LIMB_BIAS} + ${limb})`))
}

/** Text that falls among the column's sort keys where `decimal` falls among its values. */
export function operandKey(column: ColumnDefinition, decimal: string): string {
  const excess = 10n ** BigInt((decimal.split('.')[1]?.length ?? 0) - scaleOf(column))
  const isBetween = excess > 1n
  let units = toUnits(decimal) / excess - (isBetween && decimal[0] === '-' ? 1n : 0n)
  const parts = []
  for (let count = limbCount(column); count > 0; count--, units /= LIMB_BASE)
    parts.unshift(LIMB_BIAS + (units % LIMB_BASE))
  if (units !== 0n) return units < 0n ? '0' : '9'
  return parts.join(' ') + (isBetween ? '+' : '')
}

/** An aggregate of a bigint or a decimal, with no digit lost. */
export function exactAggregate(
  name: AggregateName,
  column: ColumnDefinition,
  sql: string,
): Aggregate {
  const scale = column.type === 'decimal' ? scaleOf(column) : 0
  const decoder = (bias: bigint) => (raw: string | number) => {
    const parts = String(raw).split(' ')
    const units = parts.reduce((high, limb) => high * LIMB_BASE + BigInt(limb) - bias, 0n)
    return fromUnits(units, scale)
  }
  if (name === 'min' || name === 'max') {
    const [readable, comparable] = [sortKey(column, sql), `CAST(${sql} AS NUMERIC)`].map(
      (term) => `${name.toUpperCase()}(${term})`,
    )
    return { readable, comparable, decode: decoder(LIMB_BIAS) }
  }
  const sums = limbs(column, sql).map((limb) => `SUM(${limb})`)
  // Summing the values as doubles would make 0.10 + 0.20 differ from 0.30.
  const units = sums.reduce((high, low) => `(${high} * ${LIMB_BASE} + ${low})`)
  const total = scale ? `(${units} / 1e${scale})` : units
  if (name === 'sum') return { readable: spaced(sums), comparable: total, decode: decoder(0n) }
  return {
    readable: `(${spaced(sums)} || '/' || COUNT(${sql}))`,
    comparable: `(1.0 * ${total} / COUNT(${sql}))`,
    decode(raw: string) {
      const [sum, count] = raw.split('/')
      return Number(decoder(0n)(sum)) / Number(count)
    },
  }
}

/**
 * The column plus `amount`, a placeholder for text in units. It fails, as on other databases, if
 * the sum does not fit.
 */
export function exactPlus(column: ColumnDefinition, sql: string, amount: string): string {
  if (column.type === 'decimal') return decimalPlus(column, sql, amount)
  const mostInt = (column.unsigned ? 2 * INT_LIMIT : INT_LIMIT) - 1
  const fits =
    column.type === 'int' ? `n BETWEEN ${-INT_LIMIT} AND ${mostInt}` : `typeof(n) = 'integer'`
  const sum = `SELECT CAST(${sql} AS INTEGER) + CAST(${amount} AS INTEGER) AS n`
  return checkedSum(column, sum, fits, 'n')
}

/** The `z` zeros that both fractions end in are set aside, so that a large scale costs no range. */
function decimalPlus(column: ColumnDefinition, sql: string, amount: string): string {
  const scale = scaleOf(column)
  const zerosOf = (units: string) => `length(${units}) - length(rtrim(${units}, '0'))`
  const shortened = (units: string) => `CAST(substr(${units}, 1, length(${units}) - z) AS INTEGER)`
  const texts = `SELECT ${unitsText(column, sql)} AS x, CAST(${amount} AS TEXT) AS y`
  const zeros = `SELECT x, y, min(${scale}, ${zerosOf('x')}, ${zerosOf('y')}) AS z FROM (${texts})`
  const terms = `SELECT z, ${shortened('x')} AS a, ${shortened('y')} AS b FROM (${zeros})`
  const sum = `SELECT z, a, b, a + b AS n FROM (${terms})`
  // A CAST stops at the largest integer, so each term is checked as well as the sum.
  const largest = 'max(abs(a), abs(b), abs(n))'
  const fits = `${largest} < 1${'0'.repeat(EXACT_DIGITS)} AND (${largest} = 0 OR length(${largest}) + z <= ${precisionOf(column)})`
  if (!scale) return checkedSum(column, sum, fits, 'n')
  const digits = `(printf('%0*d', ${scale + 1} - z, abs(n)) || substr('${'0'.repeat(scale)}', 1, z))`
  const unsigned = `substr(${digits}, 1, length(${digits}) - ${scale}) || '.' || substr(${digits}, -${scale})`
  return checkedSum(column, sum, fits, `iif(n < 0, '-', '') || ${unsigned}`)
}

/** `sum` is a query for `n`, which `fits` tests and `result` spells. */
function checkedSum(column: ColumnDefinition, sum: string, fits: string, result: string): string {
  const test = column.unsigned ? `${fits} AND n >= 0` : fits
  return `(SELECT CASE WHEN ${test} THEN ${result} ELSE ${OVERFLOW} END FROM (${sum}) WHERE n IS NOT NULL)`
}

/** The number `sql`. It fails if that is negative. */
export function notNegative(sql: string): string {
  return `(SELECT CASE WHEN n < 0 THEN ${OVERFLOW} ELSE n END FROM (SELECT ${sql} AS n))`
}
