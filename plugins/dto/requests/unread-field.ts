import { type Data, isRecord } from '../records.js'

/**
 * Stands for a field of a query or form that throws when it is read, as one does whose bytes are
 * not text. A schema copies all of its input before it drops unknown keys, and would fail the
 * request over a field that it does not want.
 */
export class UnreadField {
  readonly #read: () => unknown

  private constructor(read: () => unknown) {
    this.#read = read
  }

  static orValue(source: Data, name: string): unknown {
    const { get } = Object.getOwnPropertyDescriptor(source, name) ?? {}
    return get ? new UnreadField(() => source[name]) : source[name]
  }

  read(): unknown {
    return this.#read()
  }

  /** These two are for a schema that has moved it, or turns it into text. */
  toJSON(): unknown {
    return this.#read()
  }

  toString(): string {
    return String(this.#read())
  }
}

/** Reads the fields that a schema has kept, and so throws if one of them is not text. */
export function readFields<T>(data: T): T {
  if (!isRecord(data)) return data
  for (const name of Object.keys(data)) {
    const value: unknown = Object.getOwnPropertyDescriptor(data, name)?.value
    if (value instanceof UnreadField) Object.assign(data, { [name]: value.read() })
  }
  return data
}
