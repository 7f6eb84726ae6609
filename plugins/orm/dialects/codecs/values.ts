import { types } from 'node:util'
import { messageOf } from '../../../../kernel/index.js'
import { InvalidValueError } from '../../errors/invalid-value-error.js'
import type { ColumnDefinition, ColumnType } from '../../schema/column.js'
import { isDay, parseDatetime } from './datetime.js'
import { normalizeDecimal, precisionOf, scaleOf } from './decimal.js'
import { normalizeTime } from './time.js'

/**
 * A value in the one spelling that its type has. A `datetime` is ISO 8601 in UTC, and `json` is its
 * text.
 */
export type Canonical = string | number | boolean | Buffer

export const INT_LIMIT = 2 ** 31
export const isNumber = ({ type }: ColumnDefinition): boolean =>
  type === 'int' || type === 'bigint' || type === 'float' || type === 'decimal'
export const lengthOf = (column: ColumnDefinition): number => column.length ?? 255

const INTEGER = /^[+-]?\d{1,100}$/
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i
const UNSTORABLE_ESCAPE = /(?<!\\)(\\\\)*\\u(0000|d[89a-f])/
const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 1, '1', 'true'].map((spelling) => [spelling, true] as const),
  ...[false, 0, '0', 'false'].map((spelling) => [spelling, false] as const),
])

interface Reader {
  expected: string
  /** Undefined if the value is not of the type. */
  read(value: unknown, column: ColumnDefinition): Canonical | undefined
}

const text: Reader = {
  expected: 'text',
  read(value, column) {
    if (typeof value !== 'string') return undefined
    if (value.includes('\0') || !value.isWellFormed()) throw unstorableText(column)
    return value
  },
}

const READERS: Record<ColumnType, Reader> = {
  string: text,
  text,
  enum: text,
  int: {
    expected: 'a whole number',
    read(value) {
      const number = typeof value === 'bigint' || matches(value, INTEGER) ? Number(value) : value
      if (typeof number !== 'number' || !Number.isInteger(number)) return undefined
      // An operand this far out of range compares the same when it is brought in to what every
      // driver can bind.
      return Math.max(Number.MIN_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, number)) || 0
    },
  },
  bigint: {
    expected: 'a whole number of 64 bits, as a string or a BigInt when it is over 2^53',
    read(value, { unsigned }) {
      if (typeof value !== 'bigint' && !Number.isSafeInteger(value) && !matches(value, INTEGER))
        return undefined
      const whole = BigInt(value as bigint | number | string)
      const fits = BigInt.asIntN(64, whole) === whole || (unsigned && whole >> 64n === 0n)
      return fits ? String(whole) : undefined
    },
  },
  float: {
    expected: 'a finite number',
    read(value) {
      const number = typeof value === 'string' && normalizeDecimal(value, 0) ? Number(value) : value
      return Number.isFinite(number) ? (number as number) || 0 : undefined
    },
  },
  decimal: {
    expected: 'a decimal number, such as "125.00"',
    read(value, column) {
      const exact = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER
      if (!exact && typeof value !== 'string' && typeof value !== 'bigint') return undefined
      return normalizeDecimal(String(value), scaleOf(column))
    },
  },
  bool: { expected: 'true or false', read: (value) => BOOLEANS.get(value) },
  date: {
    expected: 'a day such as "2026-01-31", or a Date at midnight UTC',
    read(value) {
      const day = types.isDate(value) ? isoText(value)?.replace('T00:00:00.000Z', '') : value
      return typeof day === 'string' && isDay(day) ? day : undefined
    },
  },
  datetime: {
    expected: 'a valid Date or ISO 8601 text, in the years 1 to 9999',
    read(value) {
      const date = typeof value === 'string' ? parseDatetime(value) : value
      return types.isDate(date) ? isoText(date) : undefined
    },
  },
  time: {
    expected: 'a time such as "13:45:00", with at most 6 digits after the point',
    read: (value) => (typeof value === 'string' ? normalizeTime(value) : undefined),
  },
  binary: {
    expected: 'a Buffer or a Uint8Array',
    // A copy, so that a later change to the value does not change what is written.
    read: (value) => (types.isUint8Array(value) ? Buffer.from(value) : undefined),
  },
  json: { expected: 'what JSON can hold', read: jsonText },
  uuid: {
    expected: 'a UUID',
    read: (value) => (matches(value, UUID) ? (value as string).toLowerCase() : undefined),
  },
}

function matches(value: unknown, pattern: RegExp): boolean {
  return typeof value === 'string' && pattern.test(value)
}

function isoText(date: Date): string | undefined {
  const year = date.getUTCFullYear()
  return year >= 1 && year <= 9999 ? date.toISOString() : undefined
}

function jsonText(value: unknown, column: ColumnDefinition): string | undefined {
  let json: string | undefined
  try {
    json = JSON.stringify(value, refuseLoss)
  } catch (error) {
    throw new InvalidValueError(column, `takes what JSON can hold: ${messageOf(error)}`)
  }
  if (json?.includes('\\u') && UNSTORABLE_ESCAPE.test(json)) throw unstorableText(column)
  return json
}

/**
 * Such text comes from clients, as `%00` does in a path, so over HTTP it is a 400. They are not
 * told the table.
 */
function unstorableText({ name }: ColumnDefinition): InvalidValueError {
  const error = new InvalidValueError(
    { name },
    'takes text without NUL characters or lone surrogates',
  )
  return Object.assign(error, { status: 400, expose: true })
}

/** JSON.stringify would write these as `{}` and `null`. */
function refuseLoss(key: string, value: unknown): unknown {
  const lost =
    typeof value === 'number'
      ? !Number.isFinite(value)
      : typeof value === 'object' &&
        (types.isMap(value) || types.isSet(value) || types.isPromise(value))
  if (lost) throw new TypeError(`${kindOf(value)}${key && ` at "${key}"`} would be lost`)
  return value
}

function kindOf(value: unknown): string {
  if (value === undefined || (typeof value === 'number' && !Number.isFinite(value)))
    return String(value)
  return `this ${Object.prototype.toString.call(value).slice(8, -1)}`
}

/** Checks that a value is of its column's type. */
export function canonical(column: ColumnDefinition, value: unknown): Canonical {
  const { read, expected } = READERS[column.type]
  const result = read(value, column)
  if (result === undefined)
    throw new InvalidValueError(column, `takes ${expected}, not ${kindOf(value)}`)
  return result
}

/** Like `canonical`, and checks that the column can store the value whole. */
export function storable(column: ColumnDefinition, value: unknown): Canonical {
  const result = canonical(column, value)
  const limit = brokenLimit(column, result)
  if (limit) throw new InvalidValueError(column, `takes ${limit}`)
  return result
}

function brokenLimit(column: ColumnDefinition, value: Canonical): string | false {
  if (column.unsigned && String(value)[0] === '-') return 'no negative number, as it is unsigned'
  switch (column.type) {
    case 'binary':
      return (
        (value as Buffer).length > (column.length ?? Infinity) && `at most ${column.length} bytes`
      )
    case 'string': {
      const [string, length] = [value as string, lengthOf(column)]
      const tooLong =
        string.length > length && (string.length > 2 * length || [...string].length > length)
      return tooLong && `at most ${length} characters`
    }
    case 'enum':
      return (
        !column.values?.includes(value as string) && `one of ${JSON.stringify(column.values ?? [])}`
      )
    case 'int':
      if (column.unsigned)
        return (
          (value as number) >= 2 * INT_LIMIT &&
          `a number from 0 to ${2 * INT_LIMIT - 1}; a bigint holds more`
        )
      return (
        value !== ((value as number) | 0) &&
        `a number from ${-INT_LIMIT} to ${INT_LIMIT - 1}; a bigint holds more`
      )
    case 'decimal': {
      const [whole, fraction = ''] = (value as string).replace(/^-?0?/, '').split('.')
      const scale = scaleOf(column)
      const room = precisionOf(column) - scale
      if (fraction.length > scale)
        return `at most ${scale} digits after the point; round the value first`
      return whole.length > room && `at most ${room} digits before the point`
    }
    default:
      return false
  }
}
