import type { Clock } from '../../../kernel/index.js'
import type { RedisConnection } from '../../redis/index.js'
import type { CacheEntryInfo, CacheStore } from './cache-store.js'
import {
  HEADER_BYTES,
  type Selection,
  decodeEntry,
  decodeInfo,
  describeEntry,
  digestOf,
  encodeEntry,
  expiredOfFormat,
  ofFormat,
} from './entry.js'

// The prefix may be empty, or the start of another's. A key is this store's only if a digest alone
// follows it.
const NAMESPACE = 'myelin:view:'
const DIGEST = /^[\da-f]{64}$/

/**
 * A string for each entry, which Redis itself expires. Every command names one key, as a cluster
 * requires.
 */
export class RedisStore implements CacheStore {
  readonly #redis: RedisConnection
  readonly #prefix: string
  readonly #clock: Clock

  constructor(redis: RedisConnection, clock: Clock) {
    this.#clock = clock
    this.#redis = redis
    this.#prefix = redis.prefix + NAMESPACE
  }

  async read(key: string): Promise<string | undefined> {
    const bytes = await this.#redis.run((client) => client.getBuffer(this.#nameOf(key)))
    return bytes ? decodeEntry(bytes, key, this.#clock) : undefined
  }

  async write(key: string, content: string, ttlSeconds: number): Promise<void> {
    const info = describeEntry(key, content, ttlSeconds, this.#clock)
    const bytes = encodeEntry(info, content)
    await this.#redis.run((client) =>
      client.set(this.#nameOf(key), bytes, 'PX', info.expiresAt - info.createdAt),
    )
  }

  async exists(key: string): Promise<boolean> {
    return (await this.read(key)) !== undefined
  }

  async isExpired(key: string): Promise<boolean> {
    return !(await this.exists(key))
  }

  async delete(key: string): Promise<boolean> {
    return (await this.#remove([this.#nameOf(key)])) > 0
  }

  clear(format?: string): Promise<number> {
    return this.#sweep(format === undefined ? undefined : ofFormat(format))
  }

  gc(format?: string): Promise<number> {
    return this.#sweep(expiredOfFormat(format, this.#clock))
  }

  async *entries(): AsyncIterable<CacheEntryInfo> {
    // SCAN may give a key twice.
    const seen = new Set<string>()
    for await (const names of this.#names()) {
      for (const info of await this.#infosOf(names)) {
        if (!info || seen.has(info.key)) continue
        seen.add(info.key)
        yield info
      }
    }
  }

  async #sweep(isSelected?: Selection): Promise<number> {
    let removed = 0
    for await (const names of this.#names()) {
      const picks = isSelected && (await this.#infosOf(names)).map(isSelected)
      removed += await this.#remove(picks ? names.filter((_, index) => picks[index]) : names)
    }
    return removed
  }

  async *#names(): AsyncIterable<string[]> {
    for await (const names of this.#redis.scan(this.#prefix)) {
      yield names.filter((name) => DIGEST.test(name.slice(this.#prefix.length)))
    }
  }

  async #infosOf(names: string[]): Promise<(CacheEntryInfo | undefined)[]> {
    const heads = await this.#redis.run((client) =>
      Promise.all(names.map((name) => client.getrangeBuffer(name, 0, HEADER_BYTES - 1))),
    )
    return heads.map(decodeInfo)
  }

  async #remove(names: string[]): Promise<number> {
    const counts = await this.#redis.run((client) =>
      Promise.all(names.map((name) => client.unlink(name))),
    )
    return counts.filter(Boolean).length
  }

  #nameOf(key: string): string {
    return this.#prefix + digestOf(key)
  }
}
