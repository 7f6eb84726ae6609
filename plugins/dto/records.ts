export type Data = Record<string, unknown>

/**
 * True for plain objects and instances of ordinary classes; false for lists, dates, maps and
 * buffers.
 */
export function isRecord(value: unknown): value is Data {
  return typeof value === 'object' && Object.prototype.toString.call(value) === '[object Object]'
}

/** Never an inherited member, so a field can be called `constructor`. */
export function own(data: object, key: string): unknown {
  return Object.hasOwn(data, key) ? (data as Data)[key] : undefined
}

/** Never changes a prototype: the key `__proto__` is dropped. */
export function put(data: object, key: string, value: unknown): void {
  const record = data as Data
  if (key !== '__proto__') record[key] = value
}

/**
 * An empty object that is to get these keys. V8 gives `{ 1023: 'a' }` an array of 12 KB, but keeps
 * a small table for an object that has once had a huge index.
 */
export function recordFor(keys: string[]): Data {
  // Numbered keys are listed first.
  if (!/^\d/.test(keys[0] ?? '')) return {}
  const record: Data = { 1_000_000_000: undefined }
  delete record[1_000_000_000]
  return record
}
