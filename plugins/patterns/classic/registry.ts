import { MyelinError } from '../../../kernel/index.js'
import { isPlainObject } from '../plain-object.js'
import { MemorySingleton } from '../singletons/memory-singleton.js'

const MISSING = Symbol('missing')

/**
 * Values by dotted key. A key leads through the own properties of plain objects, which are copied,
 * never changed.
 */
export class Registry extends MemorySingleton {
  readonly #entries = new Map<string, unknown>()

  /** Replaces all that was at the key or below it. */
  set(key: string, value: unknown): this {
    const [first, ...rest] = namesIn(key)
    this.#entries.set(first, withValue(this.#entries.get(first), [first], rest, value))
    return this
  }

  /** `T` is taken on trust. */
  get<T = unknown>(key: string): T | undefined {
    const value = this.#find(key)
    return value === MISSING ? undefined : (value as T)
  }

  has(key: string): boolean {
    return this.#find(key) !== MISSING
  }

  /** Says whether there was anything to remove. */
  remove(key: string): boolean {
    if (!this.has(key)) return false
    const [first, ...rest] = namesIn(key)
    if (rest.length === 0) this.#entries.delete(first)
    else this.#entries.set(first, without(this.#entries.get(first), rest))
    return true
  }

  reset(): void {
    this.#entries.clear()
  }

  #find(key: string): unknown {
    const [first, ...rest] = namesIn(key)
    let value = this.#entries.has(first) ? this.#entries.get(first) : MISSING
    for (const name of rest)
      value = isPlainObject(value) && Object.hasOwn(value, name) ? value[name] : MISSING
    return value
  }
}

function namesIn(key: string): string[] {
  const names = typeof key === 'string' ? key.split('.') : ['']
  if (!names.includes('')) return names
  const shown = typeof key === 'string' ? `"${key}"` : `a value of type ${typeof key}`
  throw new MyelinError(
    'E_REGISTRY_KEY',
    `${shown} is no key. Write names with single dots between them.`,
  )
}

function withValue(branch: unknown, behind: string[], ahead: string[], value: unknown): unknown {
  if (ahead.length === 0) return value
  const parent = branch ?? {}
  if (!isPlainObject(parent)) {
    const fault = `"${behind.join('.')}" holds a value that is no plain object. Remove it, or choose another key.`
    throw new MyelinError(
      'E_REGISTRY_KEY',
      `cannot set "${[...behind, ...ahead].join('.')}": ${fault}`,
    )
  }
  const [name, ...rest] = ahead
  const child = Object.hasOwn(parent, name) ? parent[name] : undefined
  // Unlike an assignment, a computed name in a literal makes an own property even of `__proto__`.
  return { ...parent, [name]: withValue(child, [...behind, name], rest, value) }
}

function without(branch: unknown, [name, ...rest]: string[]): unknown {
  const { [name]: child, ...others } = branch as Record<string, unknown>
  return rest.length === 0 ? others : { ...(branch as object), [name]: without(child, rest) }
}
