import { unquote } from '../connection/drivers/failures.js'
import type { ConstraintError } from '../errors/constraint-error.js'
import { snakeCase } from '../schema/naming.js'
import { spellingsOf } from '../schema/spellings.js'

/** In the SQL of an index on an expression: a text, a cast, a collation, a function, or a column. */
const TOKEN =
  /\w*'(?:[^']|'')*'|::[\w ]+|\bcollate\s+\S+|[\w$]+\s*\(|("(?:[^"]|"")+"|`(?:[^`]|``)+`|[\p{L}_][\p{L}\d_$]*)/giu

/**
 * The paths of the fields that stand for the error's columns, in the first of `sources` that has any.
 * They are at its top, or in one object there, as `user.email` is.
 */
export function fieldsAtFault(error: ConstraintError, sources: (() => unknown)[]): string[] {
  const { table = '' } = error
  const spellings = spellingsOf(table)
  const columns = [...error.columns, ...error.columns.flatMap(columnsInExpression)]
  const names = new Set(
    columns.flatMap((column) => [column, ...(spellings?.columns.get(column.toLowerCase()) ?? [])]),
  )
  const wrappers = [table, ...(spellings?.models ?? [])].map(snakeCase)
  for (const read of sources) {
    const fields = fieldsIn(readable(read), [...names], wrappers)
    if (fields) return fields
  }
  return []
}

function columnsInExpression(sql: string): string[] {
  if (!/[(\s]/.test(sql)) return []
  return [...sql.matchAll(TOKEN)].flatMap(([, name]) => (name ? unquote(name) : []))
}

/** Undefined if no place has such a field, and empty if it is not clear which place is meant. */
function fieldsIn(input: unknown, names: string[], wrappers: string[]): string[] | undefined {
  if (!isRecord(input)) return undefined
  const among = (place: unknown) =>
    isRecord(place) ? names.filter((name) => Object.hasOwn(place, name)) : []
  const top = among(input)
  const nested = Object.keys(input).flatMap((key) => {
    const found = among(readable(() => input[key]))
    return found.length > 0 ? [{ key, paths: found.map((name) => `${key}.${name}`) }] : []
  })
  const own = nested.find(({ key }) => wrappers.includes(snakeCase(key)))
  if (own) return own.paths
  if (top.length > 0) return top
  if (nested.length === 0) return undefined
  return nested.length === 1 ? nested[0].paths : []
}

/** Input that is not well formed throws when it is read, which must not hide the first error. */
function readable(read: () => unknown): unknown {
  try {
    return read()
  } catch {
    return undefined
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}
