import type { Dialect } from '../../dialects/dialect.js'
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
  return column.type === 'json' ? JSON.parse(JSON.stringify(value)) : new Date(value as Date)
}

/**
 * Whether `value` is what the record of a stored value says. An invalid Date is the same as
 * another.
 */
export function isSame(column: ColumnSchema, value: unknown, record: unknown): boolean {
  if (column.type === 'json' && typeof record === 'string') return isSameJson(value, record)
  if (value === record || Object.is(value, record)) return true
  if (typeof value !== 'object' || typeof record !== 'object' || !value || !record) return false
  return Object.is(Number(value), Number(record))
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
 */
export function recorder(dialect: Dialect, column: ColumnSchema): (raw: unknown) => unknown {
  const decode = column.type === 'json' ? String : dialect.decoder(column)!
  return (raw) => (raw === null ? null : decode(raw as never))
}
