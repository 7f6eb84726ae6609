import { InvalidValueError } from '../../errors/invalid-value-error.js'
import type { ColumnDefinition } from '../../schema/column.js'
import { type Decode, decoderOf, refuseStored } from './decoders.js'
import type { Canonical } from './values.js'

export type Items = readonly (Canonical | null)[]

/** How a database keeps the items of an `array` column in one text. */
export interface ArrayFormat {
  write(column: ColumnDefinition, items: Items): string
  /** The items, each as a driver would give it. Undefined for anything but a flat list. */
  read(column: ColumnDefinition, text: string): unknown[] | undefined
}

const itemColumns = new WeakMap<ColumnDefinition, ColumnDefinition>()

/** The column that one item of an `array` column would have. */
function itemColumnOf(column: ColumnDefinition): ColumnDefinition {
  let item = itemColumns.get(column)
  if (!item) itemColumns.set(column, (item = { ...column, array: false }))
  return item
}

/** Checks that a value is a list, and each item that is not null with `check`. */
export function checkedItems(
  column: ColumnDefinition,
  value: unknown,
  check: (item: ColumnDefinition, value: unknown) => Canonical,
): Items {
  if (!Array.isArray(value)) throw new InvalidValueError(column, `takes an array of ${column.type}`)
  const itemColumn = itemColumnOf(column)
  // Unlike map(), it visits the gaps of a sparse array.
  return Array.from(value, (item) => (item === null ? null : check(itemColumn, item)))
}

export function arrayDecoder(column: ColumnDefinition, format: ArrayFormat): Decode {
  const decode = decoderOf(itemColumnOf(column))
  return (raw) => {
    const items = typeof raw === 'string' ? format.read(column, raw) : undefined
    if (!items) return refuseStored(column, 'an array of one dimension')
    return items.map((item) => (item === null ? null : decode(item)))
  }
}

/** For the databases that have no arrays. Bytes are in Base64. */
export const JSON_ARRAY: ArrayFormat = {
  write({ type }, items) {
    if (type === 'json') return `[${items.map((item) => item ?? 'null').join(',')}]`
    return JSON.stringify(
      items.map((item) => (Buffer.isBuffer(item) ? item.toString('base64') : item)),
    )
  },
  read({ type }, text) {
    let items: unknown
    try {
      items = JSON.parse(text)
    } catch {
      return undefined
    }
    if (!Array.isArray(items)) return undefined
    if (type === 'json') return items.map((item) => (item === null ? null : JSON.stringify(item)))
    return type === 'binary' ? items.map(fromBase64) : items
  },
}

/** Buffer.from() skips what is not Base64. Such an item stays text, which its decoder refuses. */
function fromBase64(item: unknown): unknown {
  const bytes = typeof item === 'string' ? Buffer.from(item, 'base64') : undefined
  return bytes?.toString('base64') === item ? bytes : item
}

export const POSTGRES_ARRAY: ArrayFormat = {
  write: (_column, items) => postgresArray(items),
  read({ type }, text) {
    const items = splitPostgresArray(text)
    if (type === 'bool')
      return items?.map((item) => (item === 't' || item === 'f' ? item === 't' : item))
    if (type !== 'binary') return items
    return items?.map((item) =>
      item?.startsWith('\\x') ? Buffer.from(item.slice(2), 'hex') : item,
    )
  },
}

export function postgresArray(items: Items): string {
  const quoted = items.map((item) => {
    if (item === null) return 'NULL'
    if (typeof item === 'boolean') return item ? 't' : 'f'
    const text = typeof item === 'object' ? `\\x${item.toString('hex')}` : String(item)
    return `"${text.replace(/["\\]/g, '\\$&')}"`
  })
  return `{${quoted.join(',')}}`
}

/** Undefined for an array that has more dimensions, or does not count from 1. */
function splitPostgresArray(text: string): (string | null)[] | undefined {
  if (text[0] !== '{' || text[1] === '{' || !text.endsWith('}')) return undefined
  const items: (string | null)[] = []
  const last = text.length - 1
  for (let start = 1, end: number; start < last; start = end + 1) {
    const isQuoted = text[start] === '"'
    end = isQuoted ? closingQuote(text, start) + 1 : text.indexOf(',', start)
    if (end < 0) end = last
    const item = text.slice(start, end)
    if (isQuoted) items.push(item.slice(1, -1).replace(/\\(.)/gs, '$1'))
    else items.push(item === 'NULL' ? null : item)
  }
  return items
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1
  return at
}
