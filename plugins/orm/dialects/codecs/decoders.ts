import { InvalidValueError } from '../../errors/invalid-value-error.js'
import type { ColumnDefinition, ColumnType } from '../../schema/column.js'
import { decodeDatetime, isDay, isNonDate } from './datetime.js'
import { normalizeDecimal, scaleOf } from './decimal.js'
import { RAILS_DAY, normalizeTime } from './time.js'

export type Decode = (raw: unknown) => unknown

const DAY_MS = 86_400_000
const UUID_DIGITS = 32
const WHOLE_NUMBER = /^(0|-?[1-9]\d*)$/
const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 1, '1'].map((stored) => [stored, true] as const),
  ...[false, 0, '0'].map((stored) => [stored, false] as const),
])
/** The byte of a BIT(1). MariaDB gives the MIN or MAX of one as a digit. */
const BITS = new Map([0, 1, 48, 49].map((byte) => [byte, byte % 2 === 1]))

/**
 * Each makes the function that reads a stored value, and calls `refuse` for one that it does not
 * understand.
 */
const DECODERS: Record<
  ColumnType,
  (refuse: (expected: string) => never, column: ColumnDefinition) => Decode
> = {
  string: textDecoder,
  text: textDecoder,
  enum: textDecoder,
  uuid: (refuse) => (raw) => {
    if (typeof raw !== 'string') return refuse('a UUID as text')
    // No condition on a uuid would find it.
    return raw.length === UUID_DIGITS ? refuse('a UUID with hyphens (a string can hold it)') : raw
  },
  int: (refuse) => (raw) => {
    const number = typeof raw === 'number' ? raw : exactNumber(raw)
    return Math.abs(number) <= Number.MAX_SAFE_INTEGER
      ? number
      : refuse('a number that JavaScript holds exactly')
  },
  float: (refuse) => (raw) => {
    if (typeof raw === 'number') return raw
    return typeof raw === 'string' && normalizeDecimal(raw, 0) ? Number(raw) : refuse('a number')
  },
  bigint: (refuse) => (raw) => {
    if (typeof raw === 'string' && WHOLE_NUMBER.test(raw)) return raw
    const text =
      typeof raw === 'string' || Number.isSafeInteger(raw)
        ? normalizeDecimal(String(raw), 0)
        : undefined
    return text && WHOLE_NUMBER.test(text) ? text : refuse('a whole number')
  },
  decimal(refuse, column) {
    const scale = scaleOf(column)
    const regular = new RegExp(`^-?(?:0|[1-9]\\d*)${scale ? `\\.\\d{${scale}}` : ''}$`)
    return (raw) => {
      if (typeof raw === 'string' && regular.test(raw)) return raw
      return (
        (typeof raw !== 'object' && normalizeDecimal(String(raw), scale)) ||
        refuse('a decimal number')
      )
    }
  },
  bool: (refuse) => (raw) =>
    BOOLEANS.get(raw) ??
    (Buffer.isBuffer(raw) && raw.length === 1 ? BITS.get(raw[0]) : undefined) ??
    refuse('0 or 1'),
  date: (refuse) => (raw) => {
    if (typeof raw === 'string' && (isDay(raw) || isNonDate(raw))) return raw
    const date = decodeDatetime(raw)
    return date.getTime() % DAY_MS === 0
      ? date.toISOString().slice(0, 10)
      : refuse('a day, or its midnight in UTC')
  },
  datetime: (refuse) => (raw) => {
    const date = decodeDatetime(raw)
    if (!Number.isNaN(date.getTime()) || isNonDate(raw)) return date
    return refuse('ISO 8601 text or milliseconds since 1970, in the years 1 to 9999')
  },
  time: (refuse) => (raw) =>
    (typeof raw === 'string' && normalizeTime(raw.replace(RAILS_DAY, ''))) ||
    refuse('a time such as 13:45:00'),
  // A copy, as a model's row is its record of what is stored.
  binary: (refuse) => (raw) => (Buffer.isBuffer(raw) ? Buffer.from(raw) : refuse('binary data')),
  json: (refuse) => (raw) => {
    // SQLite gives a number for JSON that is one, from a column that was declared without text
    // affinity.
    if (typeof raw === 'number') return raw
    try {
      return JSON.parse(raw as string)
    } catch {
      return refuse('JSON')
    }
  },
}

/**
 * Reads a column's non-null values, as any driver gives them. It throws for one that it would have
 * to guess at.
 */
export function decoderOf(column: ColumnDefinition): Decode {
  let decode = decoders.get(column)
  if (!decode)
    decoders.set(
      column,
      (decode = DECODERS[column.type]((expected) => refuseStored(column, expected), column)),
    )
  return decode
}

const decoders = new WeakMap<ColumnDefinition, Decode>()

export function refuseStored(column: ColumnDefinition, expected: string): never {
  const advice = `Correct the row, or give the column another type than ${column.type} in its model`
  throw new InvalidValueError(column, `holds a value that is not ${expected}. ${advice}`)
}

function textDecoder(refuse: (expected: string) => never): Decode {
  return (raw) => {
    if (typeof raw === 'string') return raw
    // SQLite's driver has rounded an integer that is larger.
    return typeof raw === 'number' && Math.abs(raw) <= Number.MAX_SAFE_INTEGER
      ? String(raw)
      : refuse('text')
  }
}

/** The servers give BIGINT and DECIMAL as text. NaN unless a number holds every digit. */
function exactNumber(raw: unknown): number {
  if (typeof raw !== 'string') return NaN
  const number = Number(raw)
  if (WHOLE_NUMBER.test(raw)) return number
  const digits = normalizeDecimal(raw, 0)
  return digits && digits === normalizeDecimal(String(number), 0) ? number : NaN
}
