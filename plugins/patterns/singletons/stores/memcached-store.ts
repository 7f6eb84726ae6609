import { createHash } from 'node:crypto'
import type { MemcacheClient } from 'memcache-client'
import { MyelinError } from '../../../../kernel/index.js'
import type { MemcachedConnection } from '../memcached-connection.js'
import type { Entry, SingletonStore } from './singleton-store.js'

/**
 * The client writes a key into its command unchecked, so a space or a line break would start
 * another command.
 */
const SAFE_KEY = /^[!-~]{1,250}$/
/** The client rejects with these, though they only say that a condition did not hold. */
const DECLINED = /^(NOT_STORED|NOT_FOUND|EXISTS)$/
/** A write takes another round only if the key appears between its two commands. */
const MAX_WRITE_ROUNDS = 20

/** Every write names its lifetime: the client's own default is a minute. */
export class MemcachedStore implements SingletonStore {
  constructor(private readonly connection: MemcachedConnection) {}

  async read(key: string): Promise<Entry | undefined> {
    const found = await this.connection.run(key, (client) => client.gets<string>(this.#full(key)))
    return found && { text: String(found.value), stamp: String(found.casUniq) }
  }

  /**
   * Not by `set`: when Memcached refuses one for its size, it also deletes the value that it had.
   */
  async write(key: string, text: string, lifetime: number): Promise<void> {
    for (let round = 0; round < MAX_WRITE_ROUNDS; round++) {
      if (await this.#try(key, (client, full) => client.replace(full, text, { lifetime }))) return
      if (await this.swap(key, text, lifetime, undefined)) return
    }
    throw new MyelinError(
      'E_MEMCACHED',
      `Memcached declined ${MAX_WRITE_ROUNDS} times to store "${key}".`,
    )
  }

  swap(key: string, text: string, lifetime: number, seen: Entry | undefined): Promise<boolean> {
    if (!seen) return this.#try(key, (client, full) => client.add(full, text, { lifetime }))
    return this.#try(key, (client, full) =>
      client.cas(full, text, { lifetime, casUniq: seen.stamp }),
    )
  }

  async remove(key: string): Promise<void> {
    await this.#try(key, (client, full) => client.delete(full))
  }

  #try(
    key: string,
    command: (client: MemcacheClient, full: string) => Promise<unknown>,
  ): Promise<boolean> {
    return this.connection.run(key, async (client) => {
      try {
        await command(client, this.#full(key))
        return true
      } catch (error) {
        if (DECLINED.test((error as Error).message)) return false
        throw error
      }
    })
  }

  #full(key: string): string {
    const start = `${this.connection.prefix}singleton`
    if (SAFE_KEY.test(`${start}:${key}`)) return `${start}:${key}`
    return `${start}#${createHash('sha256').update(key).digest('hex')}`
  }
}
