import type { Dialect, SqlValue } from '../dialects/dialect.js'
import type { ColumnSchema } from '../schema/column.js'
import type { AnyModel } from './model-types.js'

/** A model's properties, by name. */
export function fieldsOf(model: AnyModel): Record<string, unknown> {
  return model as unknown as Record<string, unknown>
}

/** A copy that later changes to the value do not reach. */
export function snapshot(column: ColumnSchema, value: unknown): unknown {
  if (value == null || typeof value !== 'object') return value
  return column.type === 'json' ? JSON.parse(JSON.stringify(value)) : new Date(value as Date)
}

export function isSame(column: ColumnSchema, a: unknown, b: unknown): boolean {
  if (a === b) return true
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false
  return column.type === 'json' ? JSON.stringify(a) === JSON.stringify(b) : Number(a) === Number(b)
}

/** What reading the column would give after `encoded` was written to it: `125.00` for `125`. */
export function readBack(dialect: Dialect, column: ColumnSchema, encoded: SqlValue): unknown {
  const decode = dialect.decoder(column)
  if (encoded === null) return null
  if (column.type === 'bigint') return String(encoded)
  return decode ? decode(encoded as never) : encoded
}
