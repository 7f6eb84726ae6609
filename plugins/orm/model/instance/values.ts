import { types } from 'node:util'
import type { Dialect } from '../../dialects/dialect.js'
import { withoutCast } from '../../schema/cast.js'
import type { ColumnSchema } from '../../schema/column.js'
import { type Key, keyValue } from '../../schema/key.js'

/** A model's properties, by name. */
export function fieldsOf(model: object): Record<string, unknown> {
  return model as Record<string, unknown>
}

export function keyOf(model: object, key: Key): unknown {
  const fields = fieldsOf(model)
  return key.length === 1 ? fields[key[0].property] : keyValue(key, (c) => fields[c.property])
}

/** A copy that later changes to the value do not reach. */
export function snapshot(column: ColumnSchema, value: unknown): unknown {
  if (value == null || typeof value !== 'object') return value
  if (types.isUint8Array(value)) return Buffer.from(value)
  return column.type === 'json' ? JSON.parse(JSON.stringify(value)) : new Date(value as Date)
}

/** A column's default, as reading it would give it. */
export function defaultOf(dialect: Dialect, column: ColumnSchema): unknown {
  if (column.default === null || !(column.cast || column.array))
    return snapshot(column, column.default)
  return dialect.decoder(column)!(dialect.encode(withoutCast(column), column.default) as never)
}

/**
 * Whether `value` is what the record of a stored value says. An invalid Date is the same as
 * another.
 */
export function isSame(column: ColumnSchema, value: unknown, record: unknown): boolean {
  if (column.cast && value !== null) return isSameThroughCast(column, value, record)
  if (column.type === 'json' && typeof record === 'string') return isSameJson(value, record)
  if (value === record || Object.is(value, record)) return true
  if (typeof value !== 'object' || typeof record !== 'object' || !value || !record) return false
  if (column.array || column.type === 'binary') return isSameData(value, record)
  return Object.is(Number(value), Number(record))
}

function isSameThroughCast(column: ColumnSchema, value: unknown, record: unknown): boolean {
  const cast = column.cast!
  try {
    const written = cast.write(value)
    if (isSame(withoutCast(column), written, record)) return true
    if (record == null) return false
    // The cast may spell a value in its own way, or differently each time, as encryption does.
    const read = cast.read(
      column.type === 'json' && !column.array ? JSON.parse(record as string) : record,
    )
    return isSameData(value, read) || isSameData(written, cast.write(read))
  } catch {
    // The cast refuses it, as the save will say.
    return false
  }
}

/** An instance of a class may have private fields, so it is the same only as itself. */
function isSameData(one: unknown, other: unknown): boolean {
  if (one === other || Object.is(one, other)) return true
  if (types.isDate(one) && types.isDate(other)) return Object.is(Number(one), Number(other))
  if (types.isUint8Array(one) && types.isUint8Array(other)) return Buffer.compare(one, other) === 0
  if (Array.isArray(one) && Array.isArray(other))
    return one.length === other.length && other.every((item, at) => isSameData(one[at], item))
  return isPlain(one) && isPlain(other) && isSameData(Object.entries(one), Object.entries(other))
}

function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

function isSameJson(value: unknown, stored: string): boolean {
  try {
    const text = JSON.stringify(value)
    return text === stored || text === JSON.stringify(JSON.parse(stored))
  } catch {
    // JSON cannot hold it, as the save will say.
    return false
  }
}

/**
 * Makes the record of a value that was read or written: what reading the column gives, such as
 * `125.00` for `125`. That of JSON is its text, which keeps the digits that parsing rounds.
 * No cast is applied to it.
 */
export function recorder(dialect: Dialect, column: ColumnSchema): (raw: unknown) => unknown {
  const isJson = column.type === 'json' && !column.array
  const decode = isJson ? String : dialect.decoder(withoutCast(column))!
  return (raw) => (raw === null ? null : decode(raw as never))
}
