import { types } from 'node:util'

/** An object keeps properties from templates by listing their names in a Set under this symbol. */
const HIDDEN = Symbol.for('myelin.hidden')

type Fields = Record<string | symbol, unknown>

export function hiddenNamesOf(value: unknown): Set<string> | undefined {
  return (value as Fields | null | undefined)?.[HIDDEN] as Set<string> | undefined
}

/**
 * For code that lists an object's keys: a copy without the hidden ones, or the value itself if it
 * hides none.
 */
export function withoutHidden<T>(value: T): T | Fields {
  const hidden = typeof value === 'object' ? hiddenNamesOf(value) : undefined
  if (!hidden || Symbol.iterator in (value as object)) return value
  const names = Object.keys(value as object).filter((name) => !hidden.has(name))
  return Object.fromEntries(names.map((name) => [name, (value as Fields)[name]]))
}

/**
 * `data` as a template sees it, with its getters and hidden names, and with `values` laid over it.
 */
export function withValues(data: object, values: Record<string, unknown>): object {
  // Not a spread, after which V8 is slow to add a key.
  return isCopyable(data) ? Object.assign({}, data, values) : overlay(data as Fields, values)
}

function isCopyable(data: object): boolean {
  if (
    types.isProxy(data) ||
    Object.getPrototypeOf(data) !== Object.prototype ||
    hiddenNamesOf(data)
  )
    return false
  // Assigning this name would set the copy's prototype.
  if (Object.hasOwn(data, '__proto__')) return false
  return Object.getOwnPropertyNames(data).length === Object.keys(data).length
}

function overlay(data: Fields, values: Fields): object {
  const sourceOf = (name: string | symbol) => (Object.hasOwn(values, name) ? values : data)
  let hidden = hiddenNamesOf(data)
  if (Object.keys(values).some((name) => hidden?.has(name))) {
    hidden = new Set([...hidden!].filter((name) => !Object.hasOwn(values, name)))
  }
  const get = (name: string | symbol) => {
    if (name === HIDDEN) return hidden
    const source = sourceOf(name)
    const value = source[name]
    // A helper may call a method, which needs the real object to reach its #private fields.
    const isMethod =
      typeof value === 'function' && name !== 'constructor' && !Object.hasOwn(source, name)
    return isMethod ? value.bind(data) : value
  }
  // With `data` as the target, a frozen object could not be given other values.
  return new Proxy(
    {},
    {
      get: (_, name) => get(name),
      has: (_, name) => name in sourceOf(name),
      ownKeys: () => [...new Set([...Reflect.ownKeys(data), ...Object.keys(values)])],
      getPrototypeOf: () => Object.getPrototypeOf(data),
      getOwnPropertyDescriptor(_, name) {
        const own = Object.getOwnPropertyDescriptor(sourceOf(name), name)
        return own && { get: () => get(name), enumerable: own.enumerable, configurable: true }
      },
    },
  )
}
