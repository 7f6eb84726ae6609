import { InvalidValueError } from '../errors/invalid-value-error.js'
import type { Cast, ColumnDefinition, ColumnSchema } from './column.js'

const plainColumns = new WeakMap<ColumnDefinition, ColumnDefinition>()

export const castOf = (column: ColumnDefinition): Cast | undefined => (column as ColumnSchema).cast

/** The same column, with the values of its type in place of its property's. */
export function withoutCast<Column extends ColumnDefinition>(column: Column): Column {
  if (!castOf(column)) return column
  let plain = plainColumns.get(column)
  if (!plain) plainColumns.set(column, (plain = { ...column, cast: undefined } as Column))
  return plain as Column
}

/**
 * The same cast, whose errors name their place. The user's own message may hold the value, so it is
 * only the cause.
 */
export function placedCast(cast: Cast, column: string, property: string): Cast {
  const placed = (direction: keyof Cast) => (value: unknown) => {
    try {
      const result = cast[direction](value)
      if (result === undefined && direction === 'write')
        throw new TypeError('write() gave undefined. Is the value of the type that the cast takes?')
      return result
    } catch (cause) {
      const problem = `has a cast that failed to ${direction} ${property}`
      throw Object.assign(new InvalidValueError({ name: column }, problem), { cause })
    }
  }
  return { read: placed('read'), write: placed('write') }
}
