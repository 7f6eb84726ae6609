import { HIDDEN, Kind, type Snapshot } from './snapshot.js'

type Members = [name: string, value: Snapshot][]

/**
 * Data rebuilt from a snapshot. Whatever asks it for more than the snapshot holds gets an error,
 * and is counted.
 */
export class StandIn {
  /**
   * Output that was rendered while this grew must be thrown away, since a helper may have caught
   * the error.
   */
  gapsMet = 0
  readonly data: object
  readonly #objects: unknown[] = []
  readonly #gap: object
  readonly #unknownClass: object

  constructor(snapshot: Snapshot) {
    const fail = this.#fail
    const traps = {
      get: fail,
      has: fail,
      ownKeys: fail,
      getOwnPropertyDescriptor: fail,
      getPrototypeOf: fail,
    }
    this.#gap = new Proxy(() => {}, { ...traps, apply: fail })
    // `instanceof` and `for…in` both climb the prototypes. Only the first would get a wrong answer,
    // and it lists no keys.
    let isListing = false
    this.#unknownClass = new Proxy(
      {},
      {
        ownKeys() {
          isListing = true
          return []
        },
        getPrototypeOf() {
          if (!isListing) fail()
          isListing = false
          return Object.prototype
        },
      },
    )
    this.data = this.#restore(snapshot) as object
  }

  readonly #fail = (): never => {
    this.gapsMet++
    throw new Error('the cached copy of the data lacks this value')
  }

  #restore(snapshot: Snapshot): unknown {
    if (!Array.isArray(snapshot)) return snapshot
    const [kind, ...rest] = snapshot
    switch (kind) {
      case Kind.undefined:
        return undefined
      case Kind.number:
        return Number(rest[0])
      case Kind.bigint:
        return BigInt(rest[0] as string)
      case Kind.same:
        return this.#objects[rest[0] as number]
      case Kind.date:
        return this.#number(new Date(Number(rest[0])))
      case Kind.url:
        return this.#number(new URL(rest[0] as string))
      case Kind.bytes:
        return this.#number(Buffer.from(rest[0] as string, 'base64'))
      case Kind.array:
        return this.#fill<unknown[]>([], rest, 1, (list, item) => list.push(item))
      case Kind.set:
        return this.#fill(new Set(), rest, 1, (set, item) => set.add(item))
      case Kind.map:
        return this.#fill(new Map(), rest, 2, (map, key, value) => map.set(key, value))
      case Kind.record:
        return this.#fill({}, rest, 2, (record, name, value) =>
          define(record, name as string, { value }, true),
        )
      case Kind.instance:
        return this.#instance(...(rest as [string, number, string[], Members, Members]))
      default:
        return this.#gap
    }
  }

  #number<T>(object: T): T {
    this.#objects.push(object)
    return object
  }

  #fill<T>(
    target: T,
    items: Snapshot[],
    step: 1 | 2,
    add: (target: T, first: unknown, second: unknown) => void,
  ): T {
    this.#number(target)
    for (let at = 0; at < items.length; at += step) {
      add(target, this.#restore(items[at]), step === 2 && this.#restore(items[at + 1]))
    }
    return target
  }

  #instance(
    methods: string,
    listed: number,
    hidden: string[],
    properties: Members,
    conversions: Members,
  ): object {
    const prototype = Object.create(this.#unknownClass) as object
    const instance = this.#number(Object.create(prototype) as object)
    define(prototype, HIDDEN, { value: new Set(hidden) })
    define(prototype, 'constructor', { value: this.#gap })
    for (const name of methods.split(',').filter(Boolean))
      define(prototype, name, { value: this.#fail })
    for (const [index, [name, member]] of properties.entries()) {
      define(
        instance,
        name,
        isUnreadable(member) ? { get: this.#fail } : { value: this.#restore(member) },
        index < listed,
      )
    }
    for (const [name, member] of conversions) {
      const result = this.#restore(member)
      const convert = (...args: unknown[]) =>
        result === this.#gap || (args.length && name !== 'toJSON') ? this.#fail() : result
      define(prototype, name, { value: convert })
    }
    return instance
  }
}

function isUnreadable(member: Snapshot): boolean {
  return Array.isArray(member) && member[0] === Kind.unreadable
}

function define(
  target: object,
  name: string | symbol,
  member: PropertyDescriptor,
  enumerable = false,
): void {
  Object.defineProperty(target, name, { ...member, enumerable, configurable: true })
}
