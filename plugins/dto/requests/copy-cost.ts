import { getHeapStatistics } from 'node:v8'
import { HttpError } from '../../http/index.js'

// V8 keeps numbered keys in an array that is half as long again as the largest, unless the first is
// this high.
const FIRST_SPARSE_INDEX = 1024
/** Past this length, it turns to a table if the array is mostly empty. */
const LONGEST_EMPTY_ARRAY = 5000
const BYTES_PER_INDEX = 12
const SHARE_OF_HEAP = 1 / 4

let budgetBytes: number | undefined

/**
 * Joi and Zod copy each object key by key, and such a copy of `{ "1023": 0 }` takes 12 KB. A
 * megabyte of those would end the process, so input whose copy would take much of the heap is
 * refused.
 */
export function assertCopyFits(input: unknown): void {
  budgetBytes ??= getHeapStatistics().heap_size_limit * SHARE_OF_HEAP
  if (emptyBytesIn(input) > budgetBytes) {
    throw new HttpError(
      413,
      'The input has too many objects with numbered keys to be validated. Send lists instead.',
    )
  }
}

function emptyBytesIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let bytes = 0
  if (Array.isArray(value)) {
    for (const item of value) bytes += emptyBytesIn(item)
    return bytes
  }
  // Numbered keys come first, in rising order.
  const keys = Object.keys(value)
  if (Number(keys[0]) < FIRST_SPARSE_INDEX) {
    bytes = largestIndexIn(keys) * BYTES_PER_INDEX
  }
  // Not `value[key]`, which would read a field that the schema may not want.
  for (const key of keys) bytes += emptyBytesIn(Object.getOwnPropertyDescriptor(value, key)!.value)
  return bytes
}

function largestIndexIn(keys: string[]): number {
  let largest = 0
  for (const key of keys)
    if (Number(key) < LONGEST_EMPTY_ARRAY) largest = Math.max(largest, Number(key))
  return largest
}
