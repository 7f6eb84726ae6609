import { randomUUID } from 'node:crypto'
import { digest } from '../keys/digest.js'
import { type GuardedStore, STAMPS } from './guarded-store.js'

/**
 * A stamp is a random value in the store, under a name. What is cached remembers the stamp that it
 * saw before it was loaded, and counts only while the store still has that one. So deleting a stamp
 * voids it in every process, even if it has yet to be written.
 */
export class Stamps {
  readonly #reads = new Map<
    string,
    { current: Promise<unknown>; next?: Promise<string | undefined> }
  >()

  constructor(
    private readonly store: GuardedStore,
    private readonly ttlSeconds: number,
  ) {}

  /** Makes one if there is none. Undefined while the store is down. */
  get(name: string): Promise<string | undefined> {
    const reading = this.#reads.get(name)
    // A read under way may have begun before a revocation. All who come meanwhile share the next
    // one.
    if (reading) return (reading.next ??= reading.current.then(() => this.#start(name)))
    return this.#start(name)
  }

  revoke(name: string): Promise<boolean> {
    return this.store.revoke(keyOf(name))
  }

  #start(name: string): Promise<string | undefined> {
    const current = this.#readOrMake(keyOf(name)).finally(() => {
      if (!this.#reads.get(name)?.next) this.#reads.delete(name)
    })
    this.#reads.set(name, { current })
    return current
  }

  async #readOrMake(key: string): Promise<string | undefined> {
    const found = await this.store.read(key)
    if (found !== undefined) return found
    const stamp = randomUUID()
    await this.store.write(key, stamp, this.ttlSeconds)
    return this.store.isDown ? undefined : stamp
  }
}

function keyOf(name: string): string {
  return `${STAMPS}/${digest(name)}`
}
