import { MyelinError } from '../../../kernel/index.js'
import { Retry } from '../resilience/retry.js'
import { builtByHand } from './misuse.js'
import { StoredSingleton } from './stored-singleton.js'
import type { Entry, SingletonStore } from './stores/singleton-store.js'

const ATTEMPTS = 50
const RETRY = Retry.of().attempts(ATTEMPTS).delay(2).maxDelay(100).jitter()
/**
 * Memcached reads a larger number as a date. One limit for both servers lets a class move between
 * them.
 */
const MAX_TTL_SECONDS = 30 * 86_400

/** Where a singleton is kept. */
export interface Place {
  store: SingletonStore
  key: string
}

/**
 * A singleton on a server. An instance is a copy of the state as it was read, which no other caller
 * holds.
 */
export abstract class SharedSingleton extends StoredSingleton {
  #place: Place | undefined
  #lastWrite: Promise<unknown> = Promise.resolve()
  #isChanging = false

  /**
   * Seconds that the state lasts after each write, up to 30 days. With 0, the default, it does not
   * expire.
   */
  protected getTtl(): number {
    return 0
  }

  /** Stores the whole state as it is now, over whatever others have stored since it was read. */
  async serialize(): Promise<void> {
    // update() stores the state itself. A write from within would count as a rival's, and be
    // applied again and again.
    if (this.#isChanging) return
    const [text, ttl] = [StoredSingleton.encode(this), this.#ttl]
    await this.#inTurn(({ store, key }) => store.write(key, text, ttl))
  }

  /** Removes the stored state. The next `getInstance()` gives the initial one. */
  async invalidate(): Promise<void> {
    if (this.#isChanging) {
      throw new MyelinError(
        'E_SINGLETON',
        `${this.constructor.name}: invalidate() cannot be part of an update().`,
      )
    }
    await this.#inTurn(({ store, key }) => store.remove(key))
  }

  /** @internal */
  protected static async readInto(
    singleton: SharedSingleton,
    place: Place,
  ): Promise<Entry | undefined> {
    singleton.#place = place
    const entry = await place.store.read(place.key)
    if (entry) StoredSingleton.decode(singleton, place.key, entry.text)
    return entry
  }

  /** @internal */
  protected static async changeAt<T extends SharedSingleton>(
    type: new () => T,
    place: Place,
    change: (singleton: T) => unknown,
  ): Promise<T> {
    const fault = `others changed "${place.key}" during each of ${ATTEMPTS} attempts. This change was not stored.`
    const conflict = new MyelinError('E_SINGLETON_CONFLICT', `${type.name}.update(): ${fault}`)
    // After any other error the write may have happened, so it is not repeated.
    const result = await RETRY.retryIf((error) => error === conflict).run(async () => {
      const singleton = new type()
      const seen = await SharedSingleton.readInto(singleton, place)
      singleton.#isChanging = true
      await change(singleton)
      singleton.#isChanging = false
      if (
        await place.store.swap(place.key, StoredSingleton.encode(singleton), singleton.#ttl, seen)
      )
        return singleton
      throw conflict
    })
    if (!result.ok) throw result.error
    return result.value
  }

  get #ttl(): number {
    const ttl = this.getTtl()
    if (Number.isInteger(ttl) && ttl >= 0 && ttl <= MAX_TTL_SECONDS) return ttl
    const fault = `must give whole seconds from 0 to ${MAX_TTL_SECONDS}, but gave ${ttl}.`
    throw new MyelinError('E_SINGLETON', `${this.constructor.name}.getTtl() ${fault}`)
  }

  /**
   * A write may take several commands, so one that was not awaited could be overtaken by the next.
   */
  #inTurn(write: (place: Place) => Promise<void>): Promise<void> {
    const place = this.#place
    if (!place) throw builtByHand(this)
    const done = this.#lastWrite.then(() => write(place))
    this.#lastWrite = done.catch(() => {})
    return done
  }
}
