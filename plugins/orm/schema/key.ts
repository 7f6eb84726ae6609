import type { ColumnSchema } from './column.js'

/**
 * The columns of a primary or foreign key. The value of a key of one column is that column's, and
 * the value of a longer key is a list.
 */
export type Key = readonly ColumnSchema[]

/** How many values of a key of several columns one statement looks up. */
const VALUES_PER_STATEMENT = 500

/** Undefined if any part is, and otherwise null if any part is. */
export function keyValue(
  key: Key,
  partOf: (column: ColumnSchema, index: number) => unknown,
): unknown {
  if (key.length === 1) return partOf(key[0], 0)
  const parts = key.map(partOf)
  if (parts.includes(undefined)) return undefined
  return parts.includes(null) ? null : parts
}

/** The value of one column in a value of the key. */
export function partAt(key: Key, value: unknown, index: number): unknown {
  return key.length === 1 || value == null ? value : (value as unknown[])[index]
}

/** Text that is the same for equal values, such as the int 7 and the bigint "7". */
export function partText(column: ColumnSchema, value: unknown): string {
  if (typeof value === 'object') {
    if (value instanceof Date) return value.toISOString()
    if (ArrayBuffer.isView(value)) return Buffer.from(value as Uint8Array).toString('hex')
  }
  return column.type === 'uuid' ? String(value).toLowerCase() : String(value)
}

export function keyText(key: Key, value: unknown): string {
  if (key.length === 1) return partText(key[0], value)
  return JSON.stringify(key.map((column, index) => partText(column, partAt(key, value, index))))
}

export function isSameKey(key: Key, a: unknown, b: unknown): boolean {
  return a === b || (a != null && b != null && keyText(key, a) === keyText(key, b))
}

/** Each value once, and none that is null. */
export function distinctValues(key: Key, values: readonly unknown[]): unknown[] {
  if (key.length > 1) {
    const present = values.filter((value) => value != null)
    return [...new Map(present.map((value) => [keyText(key, value), value])).values()]
  }
  const distinct = new Set(values)
  distinct.delete(null)
  distinct.delete(undefined)
  return [...distinct]
}

/** The values in runs that one statement can look up. One column takes any number. */
export function runsOf<Value>(key: Key, values: readonly Value[]): (readonly Value[])[] {
  if (key.length === 1) return values.length > 0 ? [values] : []
  return inRuns(values)
}

/** A list in runs of at most `size`: by default, what one statement looks up by any key. */
export function inRuns<Item>(items: readonly Item[], size = VALUES_PER_STATEMENT): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  )
}

/** The columns to empty so that a foreign key refers to nothing. Others may serve other keys. */
export function emptiable(key: Key): Key {
  const nullable = key.filter((column) => column.nullable)
  return nullable.length > 0 ? nullable : key
}

export function hasSameColumns(a: Key, b: Key): boolean {
  return a.length === b.length && a.every(({ name }, index) => name === b[index].name)
}

/** `id`, or `(orderId, lineNo)`, for a message. */
export function keyName(key: Key): string {
  const names = key.map(({ property }) => property).join(', ')
  return key.length === 1 ? names : `(${names})`
}
