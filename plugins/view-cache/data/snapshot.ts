import { types } from 'node:util'
import { shapeOf } from './class-shape.js'

/**
 * Data as JSON. A list starts with its kind. Objects are numbered as they are met, which is what
 * `same` refers to.
 */
export type Snapshot = string | number | boolean | null | Snapshot[]

export const Kind = {
  undefined: 0,
  number: 1,
  bigint: 2,
  same: 3,
  gap: 4,
  array: 5,
  record: 6,
  instance: 7,
  date: 8,
  map: 9,
  set: 10,
  bytes: 11,
  /** Only as a member of an instance: a getter that threw, or a hidden column. */
  unreadable: 12,
  url: 13,
} as const

/** A Set of the names that an object keeps from templates. */
export const HIDDEN = Symbol.for('myelin.hidden')
/**
 * A proxy can be keyed if it lists, under this symbol, the names that it answers beyond its own
 * keys.
 */
const FIELDS = Symbol.for('myelin.fields')

// Getters can make new objects for ever.
const MAX_DEPTH = 64
const MAX_OBJECTS = 100_000
const REFUSED = Symbol('refused')

type Fields = Record<string | symbol, unknown>

/**
 * Text that differs for any two data that could render differently. Undefined if that cannot be
 * told.
 */
export function keyOf(data: unknown): string | undefined {
  try {
    return JSON.stringify(new Walk('key').take(data))
  } catch {
    return undefined
  }
}

/**
 * What templates can read of the data, to be stored. It has gaps for what cannot be copied, and for
 * hidden columns.
 */
export function snapshotOf(data: object): Snapshot {
  try {
    return new Walk('copy').take(data)
  } catch {
    return [Kind.gap]
  }
}

class Walk {
  readonly #numbers = new Map<object, number>()
  readonly #ancestors: object[] = []

  constructor(private readonly purpose: 'key' | 'copy') {}

  take(value: unknown): Snapshot {
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value
      case 'number':
        if (Object.is(value, -0)) return [Kind.number, '-0']
        return Number.isFinite(value) ? value : [Kind.number, String(value)]
      case 'bigint':
        return [Kind.bigint, String(value)]
      case 'undefined':
        return [Kind.undefined]
      case 'object':
        return value && this.#object(value)
      default:
        return this.#gap()
    }
  }

  #object(value: object): Snapshot {
    // Templates can tell one object from its twin, with `eq`.
    const number = this.#numbers.get(value)
    if (number !== undefined) {
      return this.purpose === 'key' && this.#ancestors.includes(value)
        ? this.#gap()
        : [Kind.same, number]
    }
    if (this.#ancestors.length >= MAX_DEPTH || this.#numbers.size >= MAX_OBJECTS) return this.#gap()
    this.#numbers.set(value, this.#numbers.size)
    this.#ancestors.push(value)
    const snapshot = this.#contentOf(value)
    this.#ancestors.pop()
    if (snapshot) return snapshot
    this.#numbers.delete(value)
    return this.#gap()
  }

  /** Undefined, before any member is taken, for an object that cannot be seen through. */
  #contentOf(value: object): Snapshot | undefined {
    const fields = types.isProxy(value) ? (value as Fields)[FIELDS] : []
    if (!Array.isArray(fields) || Object.getOwnPropertySymbols(value).some((key) => isTelling(key)))
      return undefined
    const prototype = Object.getPrototypeOf(value) as object | null
    const keys = ArrayBuffer.isView(value) ? [] : Object.keys(value)
    if (Array.isArray(value)) {
      const isPlain =
        Array.isArray(prototype) && keys.length === value.length && isDense(value, keys)
      return isPlain ? this.#list(Kind.array, value) : undefined
    }
    if (prototype === Object.prototype || prototype === null) {
      const isPlain =
        !fields.length &&
        !(HIDDEN in value) &&
        Object.getOwnPropertyNames(value).length === keys.length
      return isPlain
        ? this.#record(value as Fields, keys)
        : this.#instance(value as Fields, keys, fields)
    }
    return (!keys.length && this.#builtIn(value)) || this.#instance(value as Fields, keys, fields)
  }

  #builtIn(value: object): Snapshot | undefined {
    const name = value.constructor?.name
    if (name === 'Date' && types.isDate(value)) return [Kind.date, String(value.getTime())]
    if (name === 'Map' && types.isMap(value)) return this.#list(Kind.map, [...value].flat())
    if (name === 'Set' && types.isSet(value)) return this.#list(Kind.set, value)
    if (name === 'URL' && value instanceof URL) return [Kind.url, value.href]
    if (Buffer.isBuffer(value)) return [Kind.bytes, value.toString('base64')]
    return undefined
  }

  #list(kind: number, items: Iterable<unknown>): Snapshot {
    const list: Snapshot[] = [kind]
    for (const item of items) list.push(this.take(item))
    return list
  }

  #record(value: Fields, keys: string[]): Snapshot {
    const list: Snapshot[] = [Kind.record]
    for (const key of keys) list.push(key, this.take(value[key]))
    return list
  }

  #instance(value: Fields, keys: string[], fields: string[]): Snapshot | undefined {
    const shape = shapeOf(Object.getPrototypeOf(value) ?? Object.prototype)
    if (shape.isOpaque) return undefined
    const hidden = (value[HIDDEN] as Set<string> | undefined) ?? new Set()
    const names = new Set([
      ...keys,
      ...Object.getOwnPropertyNames(value),
      ...fields,
      ...shape.properties,
    ])
    const conversions = shape.conversions.filter((name) => !names.has(name))
    // A helper can read a hidden column, so the key has it. A copy is stored, so it must not.
    const read = (name: string) =>
      this.purpose === 'copy' && hidden.has(name)
        ? [Kind.unreadable]
        : this.#attempt(() => value[name])
    return [
      Kind.instance,
      this.purpose === 'key' ? shape.digest : shape.methods.join(),
      keys.length,
      [...hidden],
      [...names].map((name) => [name, read(name)]),
      conversions.map((name) => [name, this.#attempt(() => (value[name] as () => unknown)())]),
    ]
  }

  /** A relation that is not loaded throws, and so would a template that read it. */
  #attempt(read: () => unknown): Snapshot {
    let value
    try {
      value = read()
    } catch {
      return [Kind.unreadable]
    }
    // The template may never read this getter, and then no one would see its promise fail.
    if (types.isPromise(value)) value.catch(() => {})
    return this.take(value)
  }

  #gap(): Snapshot {
    if (this.purpose === 'key') throw REFUSED
    return [Kind.gap]
  }
}

function isTelling(key: symbol): boolean {
  return key === Symbol.iterator || key === Symbol.toPrimitive || key === Symbol.toStringTag
}

/** Indexes come first among keys, so a named one that makes up for a hole is last. */
function isDense(list: unknown[], keys: string[]): boolean {
  return !list.length || keys.at(-1) === String(list.length - 1)
}
