import type { LRUCache } from 'lru-cache'
import type { Clock } from '../../../kernel/index.js'
import type { Snapshot } from '../data/snapshot.js'
import type { StandIn } from '../data/stand-in.js'
import { digest } from '../keys/digest.js'
import type { GuardedStore } from './guarded-store.js'
import type { CacheSettings } from '../settings.js'
import type { Stamps } from './stamps.js'

const VERSION = 1
/** Bytes charged for an entry beside its text. */
const ENTRY_OVERHEAD_BYTES = 256
/** How often the store is asked whether another process has cleared the cache. */
const CLEAR_CHECK_INTERVAL_MS = 1000
/** Stored under this name, which processes of other releases read too. */
const MEMORY_STAMP = 'tier'

export interface Entry {
  expiresAt: number
  /** The page without its layout. */
  page?: string
  /** The rest belongs to keyed caching. This is the page in its layout. */
  whole?: string
  stamp?: string
  snapshot?: Snapshot
  /** Built from the snapshot when it is first needed, and never stored. */
  standIn?: StandIn
}

/**
 * The two places of an entry: a bounded cache in this process's memory, and the store behind it.
 */
export class Entries {
  readonly #memory: LRUCache<string, Entry>
  #stamp: string | undefined
  #checkedAtMs = -Infinity

  constructor(
    LruCache: typeof LRUCache,
    private readonly store: GuardedStore,
    private readonly stamps: Stamps,
    private readonly settings: CacheSettings,
    private readonly clock: Clock,
  ) {
    this.#memory = new LruCache({ maxSize: Math.max(settings.memory_limit, 1) })
  }

  /**
   * Empties the memory if another process has cleared the cache. It gives a promise only if it
   * asks.
   */
  synchronize(): Promise<void> | undefined {
    const now = performance.now()
    if (now - this.#checkedAtMs < CLEAR_CHECK_INTERVAL_MS) return undefined
    this.#checkedAtMs = now
    return this.stamps.get(MEMORY_STAMP).then((stamp) => {
      if (stamp === undefined || stamp === this.#stamp) return
      if (this.#stamp !== undefined) this.#memory.clear()
      this.#stamp = stamp
    })
  }

  /** Empties the memory of every process. */
  async clearMemoryEverywhere(): Promise<void> {
    await this.stamps.revoke(MEMORY_STAMP)
    this.#memory.clear()
    this.#checkedAtMs = -Infinity
  }

  fromMemory(key: string): Entry | undefined {
    const entry = this.#memory.get(key)
    return entry && this.#isFresh(entry) ? entry : undefined
  }

  /**
   * Reads the store, and keeps what it finds in memory. An entry with another stamp is not found.
   */
  async fromStore(format: string, key: string, stamp?: string): Promise<Entry | undefined> {
    const text = await this.store.read(`${format}/${digest(key)}`)
    const entry = text === undefined ? undefined : parse(text)
    if (!entry || !this.#isFresh(entry) || entry.stamp !== stamp) return undefined
    this.#keep(key, entry, text!.length)
    return entry
  }

  /** Puts a page into memory alone. */
  keepInMemory(key: string, page: string): void {
    this.#keep(key, { page, expiresAt: this.#expiry() }, page.length)
  }

  /** Puts it into memory at once, and then into the store. */
  keep(format: string, key: string, content: Omit<Entry, 'expiresAt' | 'standIn'>): Promise<void> {
    const entry = { ...content, expiresAt: this.#expiry() }
    const text = JSON.stringify({ version: VERSION, ...entry })
    this.#keep(key, entry, text.length)
    return this.store.write(`${format}/${digest(key)}`, text, this.settings.ttl)
  }

  #keep(key: string, entry: Entry, length: number): void {
    // V8 takes up to two bytes a character, and several times that for a snapshot and its stand-in.
    const size =
      ENTRY_OVERHEAD_BYTES + 2 * key.length + (entry.snapshot === undefined ? 2 : 8) * length
    this.#memory.set(key, entry, { size })
  }

  #isFresh({ expiresAt }: Entry): boolean {
    return expiresAt > this.clock.now()
  }

  #expiry(): number {
    return this.clock.now() + this.settings.ttl * 1000
  }
}

function parse(text: string): Entry | undefined {
  try {
    const { version, ...entry } = JSON.parse(text) as Entry & { version: number }
    return version === VERSION ? entry : undefined
  } catch {
    return undefined
  }
}
