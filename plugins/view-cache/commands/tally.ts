import type { Clock } from '../../../kernel/index.js'
import type { CacheEntryInfo } from '../stores/cache-store.js'
import { hasExpired } from '../stores/entry.js'

/**
 * What `mvc:cache:stats` reports of a set of entries. Sizes are in bytes, and times in ISO 8601.
 */
export interface Figures {
  entries: number
  valid: number
  expired: number
  size: number
  expiredSize: number
  averageSize: number
  oldest: string | null
  newest: string | null
}

/** Adds entries up without keeping them. */
export class Tally {
  #entries = 0
  #expired = 0
  #size = 0
  #expiredSize = 0
  #oldest = Infinity
  #newest = -Infinity

  constructor(private readonly clock: Clock) {}

  add(entry: CacheEntryInfo): void {
    this.#entries++
    this.#size += entry.size
    this.#oldest = Math.min(this.#oldest, entry.createdAt)
    this.#newest = Math.max(this.#newest, entry.createdAt)
    if (!hasExpired(entry, this.clock)) return
    this.#expired++
    this.#expiredSize += entry.size
  }

  get figures(): Figures {
    const entries = this.#entries
    const time = (milliseconds: number) => (entries ? new Date(milliseconds).toISOString() : null)
    return {
      entries,
      valid: entries - this.#expired,
      expired: this.#expired,
      size: this.#size,
      expiredSize: this.#expiredSize,
      averageSize: entries && Math.round(this.#size / entries),
      oldest: time(this.#oldest),
      newest: time(this.#newest),
    }
  }
}
