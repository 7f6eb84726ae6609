import { MyelinError } from '../../../kernel/index.js'
import { builtByHand, checkedKey } from './misuse.js'
import { StoredSingleton } from './stored-singleton.js'

/** The session of one visitor. It holds JSON values. */
export interface SingletonSession {
  get(key: string): unknown
  set(key: string, value: unknown): unknown
  forget(key: string): unknown
}

/** By session object, so that an instance is out of reach once its request is over. */
const instances = new WeakMap<SingletonSession, Map<unknown, SessionSingleton>>()

/** One instance for each visitor, kept in the session that is passed in. */
export abstract class SessionSingleton extends StoredSingleton {
  #session: SingletonSession | undefined
  /** What the session held when this instance last read or wrote it. */
  #seen: string | undefined

  /**
   * Gives the same object for the same session object, until something else changes the stored
   * state.
   */
  static getInstance<T extends SessionSingleton>(this: new () => T, session: SingletonSession): T {
    checkSession(this.name, session)
    const siblings = instances.get(session) ?? new Map<unknown, SessionSingleton>()
    const known = siblings.get(this)
    if (known && known.#seen === known.#read()) return known as T

    const instance = new this()
    instance.#session = session
    instance.#seen = instance.#read()
    if (instance.#seen !== undefined)
      StoredSingleton.decode(instance, instance.#key, instance.#seen)
    instances.set(session, siblings.set(this, instance))
    return instance
  }

  /** Removes the stored state without reading it. */
  static invalidate(this: new () => SessionSingleton, session: SingletonSession): void {
    checkSession(this.name, session)
    const instance = new this()
    instance.#session = session
    instance.invalidate()
  }

  /** By default, the name of the class. */
  protected getSessionKey(): string {
    return this.constructor.name
  }

  /** Puts the state into the session. */
  serialize(): void {
    this.#store.set(this.#key, JSON.parse(StoredSingleton.encode(this)))
    this.#seen = this.#read()
  }

  /** Takes the state out of the session. The next `getInstance()` builds a new one. */
  invalidate(): void {
    this.#store.forget(this.#key)
    instances.get(this.#store)?.delete(this.constructor)
  }

  get #store(): SingletonSession {
    if (!this.#session) throw builtByHand(this)
    return this.#session
  }

  get #key(): string {
    return `singleton:${checkedKey(this, this.getSessionKey())}`
  }

  #read(): string | undefined {
    const value = this.#store.get(this.#key)
    return value == null ? undefined : JSON.stringify(value)
  }
}

function checkSession(name: string, session: SingletonSession): void {
  const methods = [session?.get, session?.set, session?.forget]
  if (methods.every((method) => typeof method === 'function')) return
  throw new MyelinError(
    'E_SINGLETON',
    `${name} needs the visitor's session, with get(), set() and forget().`,
  )
}
