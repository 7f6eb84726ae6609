import type { Context } from 'koa'
import { Congestion } from './congestion.js'
import { currentRequest, isInterruptible } from './current-request.js'
import { hasClientLeft, onResponseClosed } from './departure.js'
import { ClientLeftError, OverloadedError } from './errors.js'
import { Queue } from './queue.js'

export interface WaitingLineOptions {
  /** How many may have a turn at once. */
  turns: number
  /** What is waited for, as messages name it: `a database connection`. */
  awaited: string
  /** Refuses a request when this many others wait, and drops one whose client leaves. `key` is the config key. */
  limit?: { requests: number; key: string }
  /** Ends a longer wait with this error. */
  timeout?: { seconds: number; error: () => Error }
}

/** Ends a wait: with an error, or else with a turn. */
type Waiter = (error?: Error) => void

/** The waits of one request. */
interface Party {
  waiters: Set<Waiter>
  stopWatching(): void
}

/** Gives out a fixed number of turns, first come, first served. */
export class WaitingLine {
  readonly #options: WaitingLineOptions
  readonly #waiters = new Queue<Waiter>()
  readonly #parties = new Map<Context, Party>()
  /** Requests that have waited for a turn and had it. To refuse their next wait would waste that work. */
  readonly #served = new WeakSet<Context>()
  #freeTurns: number
  #congestion: Congestion | undefined
  #shortenedTo = Infinity

  constructor(options: WaitingLineOptions) {
    this.#options = options
    this.#freeTurns = options.turns
  }

  /** Takes a turn, and gives a promise only if none is free. If that rejects, no turn was taken. */
  enter(): Promise<void> | undefined {
    if (this.#freeTurns > 0) {
      this.#freeTurns--
      return undefined
    }
    const ctx = this.#options.limit && currentRequest()
    const refusal = ctx && this.#refusalOf(ctx)
    return refusal ? Promise.reject(refusal) : this.#wait(ctx)
  }

  /** Gives a turn back. */
  leave(): void {
    const next = this.#waiters.first
    if (next) return next()
    this.#freeTurns++
    this.#congestion = undefined
    this.#shortenedTo = Infinity
  }

  #refusalOf(ctx: Context): Error | undefined {
    if (!isInterruptible(ctx)) return undefined
    const { awaited, limit } = this.#options
    if (hasClientLeft(ctx)) return new ClientLeftError(awaited)
    const { requests, key } = limit!
    const hasRoom = this.#parties.size < Math.min(requests, this.#shortenedTo)
    if (hasRoom || this.#parties.has(ctx) || this.#served.has(ctx)) return undefined
    const error = new OverloadedError(`${requests} requests are waiting for ${awaited}`, key)
    const { capacity } = (this.#congestion ??= new Congestion(requests))
    if (capacity < requests) {
      if (this.#shortenedTo === Infinity) this.#refuseBeyond(capacity, error)
      this.#shortenedTo = capacity
    }
    return error
  }

  #refuseBeyond(capacity: number, error: Error): void {
    for (const [ctx, { waiters }] of [...this.#parties].slice(capacity)) {
      if (!isInterruptible(ctx) || this.#served.has(ctx)) continue
      for (const waiter of waiters) waiter(error)
    }
  }

  #wait(ctx: Context | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const { timeout } = this.#options
      const waiter: Waiter = (error) => {
        this.#waiters.remove(place)
        clearTimeout(timer)
        if (party) this.#leaveParty(ctx, party, waiter)
        if (error) return reject(error)
        if (ctx) this.#served.add(ctx)
        this.#congestion?.noteServed()
        resolve()
      }
      const place = this.#waiters.add(waiter)
      const timer = timeout && setTimeout(() => waiter(timeout.error()), timeout.seconds * 1000)
      const party = ctx && isInterruptible(ctx) && this.#partyOf(ctx)
      if (party) party.waiters.add(waiter)
    })
  }

  #partyOf(ctx: Context): Party {
    const known = this.#parties.get(ctx)
    if (known) return known
    const waiters = new Set<Waiter>()
    const stopWatching = onResponseClosed(ctx, () => {
      this.#parties.delete(ctx)
      if (!isInterruptible(ctx)) return
      const error = new ClientLeftError(this.#options.awaited)
      for (const waiter of waiters) waiter(error)
    })
    const party = { waiters, stopWatching }
    this.#parties.set(ctx, party)
    return party
  }

  #leaveParty(ctx: Context, party: Party, waiter: Waiter): void {
    party.waiters.delete(waiter)
    if (party.waiters.size) return
    party.stopWatching()
    this.#parties.delete(ctx)
  }
}
