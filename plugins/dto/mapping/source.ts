import type { Path } from '../instances/copy-value.js'
import { NestedTooDeeply } from '../errors.js'
import type { Field } from '../field.js'
import { guardOf } from '../instances/guard.js'
import { MAX_DEPTH } from '../limits.js'
import { isRecord, own } from '../records.js'
import { isIndex } from './mapping.js'

/** A place in the source, and the part of a path that is still to be followed from it. */
export interface Cursor {
  value: unknown
  rest: string[]
}

/** The items of an array, a Set or a Collection. */
export function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value
  const isList =
    typeof value === 'object' &&
    value !== null &&
    Symbol.iterator in value &&
    !ArrayBuffer.isView(value)
  return isList ? [...(value as Iterable<unknown>)] : undefined
}

/** Reads data, getters included, but never a method or what every object inherits. */
function memberOf(holder: unknown, key: string): unknown {
  if (!isRecord(holder) || (key in Object.prototype && !Object.hasOwn(holder, key)))
    return undefined
  // A DTO offers an absent list or object as an empty one, which would then replace the target's.
  const guard = guardOf(holder)
  const value = guard?.field.properties?.has(key) ? own(guard.data, key) : holder[key]
  return typeof value === 'function' ? undefined : value
}

/** Follows a path to its end, or to the first list whose items it leads through. */
export function advance({ value, rest }: Cursor): Cursor {
  for (const [at, segment] of rest.entries()) {
    const items = itemsOf(value)
    if (items && !isIndex(segment)) return { value: items, rest: rest.slice(at) }
    value = items ? items[Number(segment)] : memberOf(value, segment)
  }
  return { value, rest: [] }
}

/** Every value that a path leads to, through any number of lists. */
export function collect(cursor: Cursor, depth = 0): unknown[] {
  const { value, rest } = advance(cursor)
  if (!rest.length) return value === undefined ? [] : [value]
  if (depth > MAX_DEPTH) throw new NestedTooDeeply(rest.join('.'))
  return (value as unknown[]).flatMap((item) => collect({ value: item, rest }, depth + 1))
}

/**
 * The part of a value that `field` declares. What has the wrong shape is kept, so that validation
 * reports it.
 */
export function declaredPart(value: unknown, field: Field | undefined, path: Path = []): unknown {
  if (value !== undefined && path.length > MAX_DEPTH) throw new NestedTooDeeply(path.join('.'))
  if (field?.type === 'array')
    return (
      itemsOf(value)?.map((item, at) => declaredPart(item, field.items, [...path, at])) ?? value
    )
  if (!field?.properties || !isRecord(value)) return value
  const members = [...field.properties].map(([key, child]) => [
    key,
    declaredPart(memberOf(value, key), child, [...path, key]),
  ])
  return Object.fromEntries(members.filter(([, member]) => member !== undefined))
}
