import { MyelinError } from '../../../kernel/index.js'
import { builtByHand } from './misuse.js'

/** Owns the instances that were asked for with no owner. Myelin itself never uses them. */
const PROCESS = {}

const instances = new WeakMap<object, Map<unknown, MemorySingleton>>()

/** One live object for each class and owner. It may hold anything, since nothing is encoded. */
export abstract class MemorySingleton {
  #owner: object | undefined

  /**
   * `owner` is usually the application. With none, the instance belongs to the process, and to no
   * application.
   */
  static getInstance<T extends MemorySingleton>(this: new () => T, owner: object = PROCESS): T {
    if (Object(owner) !== owner) {
      throw new MyelinError(
        'E_SINGLETON',
        `${this.name}.getInstance() takes an application, or nothing.`,
      )
    }
    const known = instances.get(owner)?.get(this)
    if (known) return known as T
    const instance = new this()
    instance.#owner = owner
    instance.#siblings().set(this, instance)
    return instance
  }

  /** Makes this the instance again. Changes need no call: all callers hold the same object. */
  serialize(): void {
    this.#siblings().set(this.constructor, this)
  }

  /** The next `getInstance()` builds a new one. */
  invalidate(): void {
    this.#siblings().delete(this.constructor)
  }

  #siblings(): Map<unknown, MemorySingleton> {
    if (!this.#owner) throw builtByHand(this)
    const siblings = instances.get(this.#owner) ?? new Map()
    instances.set(this.#owner, siblings)
    return siblings
  }
}
