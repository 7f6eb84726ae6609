import type { Clock } from '../../../kernel/index.js'
import type { Counter, RateLimitStore } from './rate-limit-store.js'

/** Making room takes a pass over all counters, so it frees many places at once. */
const SHARE_KEPT = 0.75

/**
 * A bounded table of counters. When full it forgets the lowest counts, not the least recent, so
 * that a flood of one-off clients displaces only its own kind.
 */
export class MemoryStore implements RateLimitStore {
  readonly #windowMs: number

  constructor(
    private readonly clock: Clock,
    windowSeconds: number,
    private readonly capacity: number,
    readonly counters = new Map<string, Counter>(),
  ) {
    this.#windowMs = Math.round(windowSeconds * 1000)
  }

  hit(key: string): Counter {
    const now = this.clock.now()
    const latest = now + this.#windowMs
    let counter = this.counters.get(key)
    if (!counter) {
      if (this.counters.size >= this.capacity) this.#makeRoom()
      counter = { count: 0, resetsAt: latest }
      // A key that was cut from a header would keep all of that header in memory. A copy does not.
      this.counters.set(structuredClone(key), counter)
    }
    if (counter.resetsAt <= now) counter.count = 0
    // A window ends too late when the clock was set back, or `window` was shortened.
    if (counter.resetsAt <= now || counter.resetsAt > latest) counter.resetsAt = latest
    return { count: ++counter.count, resetsAt: counter.resetsAt }
  }

  dropExpired(): void {
    const now = this.clock.now()
    for (const [key, { resetsAt }] of this.counters) if (resetsAt <= now) this.counters.delete(key)
  }

  #makeRoom(): void {
    this.dropExpired()
    const excess = this.counters.size - Math.floor(this.capacity * SHARE_KEPT)
    if (excess <= 0) return
    const counts = Float64Array.from(this.counters.values(), ({ count }) => count).sort()
    const threshold = counts[excess - 1]
    // All below the threshold go, and the oldest of those that are at it.
    let ties = excess - counts.indexOf(threshold)
    for (const [key, { count }] of this.counters) {
      if (count < threshold || (count === threshold && ties-- > 0)) this.counters.delete(key)
    }
  }
}
