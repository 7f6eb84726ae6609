import type { SqlValue } from '../../dialects/dialect.js'

/**
 * A prepared statement goes on converting each value to the type that its parameter had at first,
 * also when the column has changed since. So "007" would reach a column that is now text as 7. Each
 * of these says whether a value would come through a type as it is. For one that would not, the
 * statement is prepared anew.
 */
export type Survives = (value: SqlValue) => boolean

const isTextLike = (pattern: RegExp): Survives => {
  return (value) => typeof value !== 'string' || pattern.test(value)
}

export const SURVIVES = {
  integer: isTextLike(/^(0|-?[1-9]\d*)$/),
  decimal: isTextLike(/^(?!-0\.?0*$)-?(0|[1-9]\d*)(\.\d+)?$/),
  single: (value) => value === null,
  double: (value) => typeof value !== 'string',
  bool: (value) => value === null || typeof value === 'boolean',
  uuid: isTextLike(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/),
  date: isTextLike(/^\d{4}-\d\d-\d\d$/),
  datetime: isTextLike(/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d\.\d{3,6}Z?$/),
  paddedText: (value) => typeof value !== 'string' || !value.endsWith(' '),
} satisfies Record<string, Survives>

/** `checks` has a gap for each parameter whose type takes any value as it is. */
export function allSurvive(
  checks: readonly (Survives | undefined)[],
  values: readonly SqlValue[],
): boolean {
  for (let at = 0; at < checks.length; at++) if (checks[at]?.(values[at]) === false) return false
  return true
}
