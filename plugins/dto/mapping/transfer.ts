import type { Field } from '../field.js'
import { isRecord, own } from '../records.js'
import { EACH, type Step, type Target } from './mapping.js'
import { type Cursor, advance, collect, declaredPart, itemsOf } from './source.js'

/**
 * A lone value is copied into every item of its list, so it waits until all mappings have made
 * their items.
 */
export const PASSES = ['lists', 'lone values'] as const
type Pass = (typeof PASSES)[number]

/**
 * Gives `result` with one mapping applied. Nothing is changed in place, because parts of `result`
 * may still be the source's own objects.
 */
export function transfer(
  result: unknown,
  start: Cursor,
  { steps, field }: Target,
  pass: Pass,
): unknown {
  function write(current: unknown, at: number, from: Cursor, isLone = false): unknown {
    const cursor = advance(from)
    if (cursor.value === undefined) return current
    const step: Step | undefined = steps[at]
    if (step === undefined) return pass === 'lists' || isLone ? valueFor(field, cursor) : current
    if (typeof step === 'string') {
      const record = isRecord(current) ? current : {}
      const member = write(own(record, step), at + 1, cursor, isLone)
      return member === undefined ? current : { ...record, [step]: member }
    }

    const items = Array.isArray(current) ? [...current] : undefined
    if (step !== EACH)
      return withItem(items ?? [], step, write(items?.[step], at + 1, cursor, isLone))
    const sources = itemsOf(cursor.value)
    if (!sources && (pass === 'lists' || (cursor.value === null && !items))) return current
    if (!sources) return (items ?? [undefined]).map((item) => write(item, at + 1, cursor, true))
    // An item that lacks the value keeps its place, so that each mapping of a list meets the same
    // items.
    const blank = () => (typeof steps[at + 1] === 'string' ? {} : null)
    const written = sources.map(
      (value, index) => write(items?.[index], at + 1, { value, rest: cursor.rest }) ?? blank(),
    )
    return written.concat(items?.slice(written.length) ?? [])
  }
  return write(result, 0, start)
}

function valueFor(field: Field | undefined, cursor: Cursor): unknown {
  if (cursor.rest.length) return declaredPart(collect(cursor), field)
  // Converters from XML give a list of one as the item alone.
  const isLoneItem = field?.type === 'array' && cursor.value !== null && !itemsOf(cursor.value)
  return declaredPart(isLoneItem ? [cursor.value] : cursor.value, field)
}

function withItem(items: unknown[], index: number, item: unknown): unknown[] {
  items[index] = item
  return Array.from(items, (each) => each ?? null)
}
