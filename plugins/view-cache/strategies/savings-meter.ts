import { Timings } from '../timings.js'

/** Renderings between two verdicts. */
const ROUND = 100
/** Renderings that bypass the cache after a verdict against it. */
const REST = 5000
/** The last of them are timed, for the next verdict. */
const TIMED = 10
/**
 * Milliseconds that a hit must save beyond the time of its key. The hit itself takes a tenth of this, but a template
 * that is seldom rendered runs cold, and is timed at about this much more than it would take in steady use.
 */
const LEAST_GAIN = 0.04
/** Even a store in memory costs a digest, a copy and a write. */
const LEAST_LOOK_UP = 0.05
/** A cache that is still cold is given the benefit of this rate of hits. */
const LEAST_HIT_RATE = 0.1

/** Measures whether caching one template saves time. Its first round is cached whatever that costs. */
export class Payoff {
  readonly rendering = new Timings()
  readonly keying = new Timings()
  /** Whether its last output was personal. The next is then likely to be, and is not worth a key. */
  wasPersonal = false
  #uses = 0
  #hits = 0
  #rest = 0
  #isOnTrial = true

  /** Counts a rendering if the cache need not even time it, and tells whether that is so. */
  skip(): boolean {
    if (this.#rest <= TIMED) return false
    this.#rest--
    return true
  }

  /** Counts a rendering, and tells whether it should go through the cache. */
  admit(): boolean {
    if (this.wasPersonal) return false
    if (this.#rest > 0) {
      this.#rest--
      return false
    }
    if (++this.#uses < ROUND) return true
    if (this.#uses === ROUND) return !this.#needsTiming()
    this.#judge()
    return this.#rest === 0
  }

  countHit(): void {
    this.#hits++
  }

  isWorthStoring(lookUp: Timings): boolean {
    return (
      this.#isOnTrial ||
      (this.rendering.typical ?? Infinity) > Math.max(lookUp.typical ?? 0, LEAST_LOOK_UP)
    )
  }

  /** Hits time nothing, and the first renderings are far slower than the rest. */
  #needsTiming(): boolean {
    return (
      this.keying.count > 0 &&
      (this.rendering.count < 3 || this.rendering.typical! < 100 * this.#cost())
    )
  }

  #judge(): void {
    const saving =
      (this.rendering.typical ?? Infinity) * Math.max(this.#hits / ROUND, LEAST_HIT_RATE)
    if (saving < this.#cost()) this.#rest = REST
    this.#isOnTrial = false
    this.#uses = this.#hits = 0
  }

  #cost(): number {
    return (this.keying.typical ?? 0) + LEAST_GAIN
  }
}
