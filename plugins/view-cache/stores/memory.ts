import { createRequire } from 'node:module'
import type { LRUCache } from 'lru-cache'
import type { Clock } from '../../../kernel/index.js'
import type { CacheEntryInfo, CacheStore } from './cache-store.js'
import { type Selection, describeEntry, expiredOfFormat, hasExpired, ofFormat } from './entry.js'

/** Bytes charged for an entry beside its text, so that empty pages are bounded too. */
const ENTRY_OVERHEAD_BYTES = 256

/** Entries in this process. Past `limitBytes` bytes, those least recently read go first. */
export class MemoryStore implements CacheStore {
  readonly #entries: LRUCache<string, { info: CacheEntryInfo; content: string }>
  readonly #clock: Clock

  constructor(limitBytes: number, clock: Clock) {
    this.#clock = clock
    const library = createRequire(import.meta.url)('lru-cache') as { LRUCache: typeof LRUCache }
    this.#entries = new library.LRUCache({
      maxSize: Math.max(limitBytes, 1),
      // V8 takes up to two bytes a character.
      sizeCalculation: ({ content }, key) =>
        ENTRY_OVERHEAD_BYTES + 2 * (key.length + content.length),
    })
  }

  async read(key: string): Promise<string | undefined> {
    const entry = this.#entries.get(key)
    return entry && !hasExpired(entry.info, this.#clock) ? entry.content : undefined
  }

  async write(key: string, content: string, ttlSeconds: number): Promise<void> {
    this.#entries.set(key, { info: describeEntry(key, content, ttlSeconds, this.#clock), content })
  }

  async exists(key: string): Promise<boolean> {
    return (await this.read(key)) !== undefined
  }

  async isExpired(key: string): Promise<boolean> {
    return !(await this.exists(key))
  }

  async delete(key: string): Promise<boolean> {
    return this.#entries.delete(key)
  }

  async clear(format?: string): Promise<number> {
    return this.#sweep(ofFormat(format))
  }

  async gc(format?: string): Promise<number> {
    return this.#sweep(expiredOfFormat(format, this.#clock))
  }

  async *entries(): AsyncIterable<CacheEntryInfo> {
    yield* this.#infos().map((info) => ({ ...info }))
  }

  #sweep(isSelected: Selection): number {
    const selected = this.#infos().filter(isSelected)
    for (const { key } of selected) this.#entries.delete(key)
    return selected.length
  }

  #infos(): CacheEntryInfo[] {
    return [...this.#entries.values()].map(({ info }) => info)
  }
}
