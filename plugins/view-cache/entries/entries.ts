import type { LRUCache } from 'lru-cache'
import type { Snapshot } from '../data/snapshot.js'
import type { StandIn } from '../data/stand-in.js'
import { digest } from '../keys/digest.js'
import type { GuardedStore } from './guarded-store.js'
import type { CacheSettings } from '../settings.js'
import type { Stamps } from './stamps.js'

const VERSION = 1
/** Bytes charged for an entry beside its text. */
const OVERHEAD = 256
/** Milliseconds for which the tier is trusted not to have been cleared by another process. */
const TRUSTED_FOR = 1000
const TIER_STAMP = 'tier'

export interface Entry {
  expiresAt: number
  /** The page without its layout. */
  page?: string
  /** The rest belongs to the keyed form. This is the page in its layout. */
  whole?: string
  stamp?: string
  snapshot?: Snapshot
  /** Built from the snapshot when it is first needed, and never stored. */
  standIn?: StandIn
}

/** The two places of an entry: a bounded tier in this process, and the store behind it. */
export class Entries {
  readonly #tier: LRUCache<string, Entry>
  #stamp: string | undefined
  #checkedAt = -Infinity

  constructor(
    Tier: typeof LRUCache,
    private readonly store: GuardedStore,
    private readonly stamps: Stamps,
    private readonly settings: CacheSettings,
  ) {
    this.#tier = new Tier({ maxSize: Math.max(settings.memory_limit, 1) })
  }

  /** Empties the tier if another process has cleared the cache. Mostly it is too early to ask, and it gives nothing. */
  synchronize(): Promise<void> | undefined {
    const now = performance.now()
    if (now - this.#checkedAt < TRUSTED_FOR) return undefined
    this.#checkedAt = now
    return this.stamps.get(TIER_STAMP).then((stamp) => {
      if (stamp === undefined || stamp === this.#stamp) return
      if (this.#stamp !== undefined) this.#tier.clear()
      this.#stamp = stamp
    })
  }

  /** Empties the tier of every process. */
  async dropTiers(): Promise<void> {
    await this.stamps.revoke(TIER_STAMP)
    this.#tier.clear()
    this.#checkedAt = -Infinity
  }

  near(key: string): Entry | undefined {
    const entry = this.#tier.get(key)
    return entry && entry.expiresAt > Date.now() ? entry : undefined
  }

  /** Reads the store, and keeps what it finds in the tier. An entry with another stamp is not found. */
  async far(format: string, key: string, stamp?: string): Promise<Entry | undefined> {
    const text = await this.store.read(`${format}/${digest(key)}`)
    const entry = text === undefined ? undefined : parse(text)
    if (!entry || entry.stamp !== stamp) return undefined
    this.#keep(key, entry, text!.length)
    return entry
  }

  /** Puts a page into the tier alone. */
  keepNear(key: string, page: string): void {
    this.#keep(key, { page, expiresAt: this.#expiry() }, page.length)
  }

  /** Puts it into the tier at once, and then into the store. */
  keep(format: string, key: string, parts: Omit<Entry, 'expiresAt' | 'standIn'>): Promise<void> {
    const entry = { ...parts, expiresAt: this.#expiry() }
    const text = JSON.stringify({ version: VERSION, ...entry })
    this.#keep(key, entry, text.length)
    return this.store.write(`${format}/${digest(key)}`, text, this.settings.ttl)
  }

  #keep(key: string, entry: Entry, length: number): void {
    // V8 takes up to two bytes a character, and several times that for a snapshot and its stand-in.
    const size = OVERHEAD + 2 * key.length + (entry.snapshot === undefined ? 2 : 8) * length
    this.#tier.set(key, entry, { size })
  }

  #expiry(): number {
    return Date.now() + this.settings.ttl * 1000
  }
}

function parse(text: string): Entry | undefined {
  try {
    const { version, ...entry } = JSON.parse(text) as Entry & { version: number }
    return version === VERSION && entry.expiresAt > Date.now() ? entry : undefined
  } catch {
    return undefined
  }
}
