import type { Field } from '../field.js'
import { isIndex } from './mapping.js'

// What lies deeper is handed over as it is, for the DTO to refuse. This ends a source that contains itself.
const MAX_COPY_DEPTH = 100

/** A place in the source, and the part of a path that is still to be followed from it. */
export interface Cursor {
  value: unknown
  rest: string[]
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]' && !(Symbol.iterator in (value as object))
}

/** The items of an array, a Set or a Collection. */
export function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value
  const isList = typeof value === 'object' && value !== null && Symbol.iterator in value && !ArrayBuffer.isView(value)
  return isList ? [...(value as Iterable<unknown>)] : undefined
}

/** Reads data, getters included, but never a method or what every object inherits. */
function memberOf(holder: unknown, key: string): unknown {
  if (!isRecord(holder) || (key in Object.prototype && !Object.hasOwn(holder, key))) return undefined
  const value = holder[key]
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
  if (depth > MAX_COPY_DEPTH) return []
  return (value as unknown[]).flatMap((item) => collect({ value: item, rest }, depth + 1))
}

/** The part of a value that `field` declares. What has the wrong shape is kept, so that validation reports it. */
export function declaredPart(value: unknown, field: Field | undefined, depth = 0): unknown {
  if (depth > MAX_COPY_DEPTH) return value
  if (field?.type === 'array') return itemsOf(value)?.map((item) => declaredPart(item, field.items, depth + 1)) ?? value
  if (!field?.properties || !isRecord(value)) return value
  const members = [...field.properties].map(([key, child]) => [
    key,
    declaredPart(memberOf(value, key), child, depth + 1),
  ])
  return Object.fromEntries(members.filter(([, member]) => member !== undefined))
}
