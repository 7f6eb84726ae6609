import { performance } from 'node:perf_hooks'

/** A line that still overflows this long after it first did has more than a burst before it. */
const BURST_MS = 1000
const TARGET_WAIT_MS = 500
const SHORTEST_LINE = 8

/**
 * A spell in which a waiting line overflows. A long line serves a burst. Under lasting overload its
 * length only makes every request slow, and the recovery too, so it is cut to what can be served
 * soon.
 */
export class Congestion {
  readonly #beganAt = performance.now()
  #served = 0

  constructor(private readonly limit: number) {}

  noteServed(): void {
    this.#served++
  }

  /** How many requests the line should hold now. */
  get capacity(): number {
    const lastedMs = performance.now() - this.#beganAt
    if (lastedMs < BURST_MS) return this.limit
    return Math.min(
      this.limit,
      Math.max(SHORTEST_LINE, Math.floor((this.#served / lastedMs) * TARGET_WAIT_MS)),
    )
  }
}
