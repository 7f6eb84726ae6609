import { Timings } from '../timings.js'

/** Renderings between two decisions on whether to cache. */
const RENDERS_PER_ROUND = 100
/** Renderings that bypass the cache after a round in which it did not pay. */
const BYPASSED_RENDERS = 5000
/** The last of them are timed, for the next decision. */
const TIMED_BYPASSED_RENDERS = 10
/**
 * Milliseconds that a hit must save beyond the time of its key. The hit itself takes a tenth of
 * this, but a template that is seldom rendered runs cold, and is timed at about this much more than
 * it would take in steady use.
 */
const MIN_GAIN_MS = 0.04
/** Even a store in memory costs a digest, a copy and a write. */
const MIN_STORE_READ_MS = 0.05
/** The rate of hits that is assumed while the cache is still cold. */
const MIN_HIT_RATE = 0.1

/**
 * Measures whether caching one template saves time. Its first round is cached whatever that costs.
 */
export class SavingsMeter {
  readonly rendering = new Timings()
  readonly keying = new Timings()
  /**
   * Whether its last output was personal. The next is then likely to be, and is not worth a key.
   */
  wasPersonal = false
  #uses = 0
  #hits = 0
  #bypassesLeft = 0
  #isFirstRound = true

  /** Counts a rendering if the cache need not even time it, and tells whether that is so. */
  skip(): boolean {
    if (this.#bypassesLeft <= TIMED_BYPASSED_RENDERS) return false
    this.#bypassesLeft--
    return true
  }

  /** Counts a rendering, and tells whether it should go through the cache. */
  admit(): boolean {
    if (this.wasPersonal) return false
    if (this.#bypassesLeft > 0) {
      this.#bypassesLeft--
      return false
    }
    if (++this.#uses < RENDERS_PER_ROUND) return true
    if (this.#uses === RENDERS_PER_ROUND) return !this.#needsTiming()
    this.#endRound()
    return this.#bypassesLeft === 0
  }

  countHit(): void {
    this.#hits++
  }

  isWorthStoring(readTimings: Timings): boolean {
    return (
      this.#isFirstRound ||
      (this.rendering.medianMs ?? Infinity) > Math.max(readTimings.medianMs ?? 0, MIN_STORE_READ_MS)
    )
  }

  /** Hits time nothing, and the first renderings are far slower than the rest. */
  #needsTiming(): boolean {
    return (
      this.keying.count > 0 &&
      (this.rendering.count < 3 || this.rendering.medianMs! < 100 * this.#cost())
    )
  }

  #endRound(): void {
    const saving =
      (this.rendering.medianMs ?? Infinity) * Math.max(this.#hits / RENDERS_PER_ROUND, MIN_HIT_RATE)
    if (saving < this.#cost()) this.#bypassesLeft = BYPASSED_RENDERS
    this.#isFirstRound = false
    this.#uses = this.#hits = 0
  }

  #cost(): number {
    return (this.keying.medianMs ?? 0) + MIN_GAIN_MS
  }
}
