import type { Context } from 'koa'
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
  #freeTurns: number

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
    if (next) next()
    else this.#freeTurns++
  }

  #refusalOf(ctx: Context): Error | undefined {
    if (!isInterruptible(ctx)) return undefined
    const { awaited, limit } = this.#options
    if (hasClientLeft(ctx)) return new ClientLeftError(awaited)
    if (this.#parties.size < limit!.requests || this.#parties.has(ctx)) return undefined
    return new OverloadedError(`${limit!.requests} requests are waiting for ${awaited}`, limit!.key)
  }

  #wait(ctx: Context | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const { timeout } = this.#options
      const waiter: Waiter = (error) => {
        this.#waiters.remove(place)
        clearTimeout(timer)
        if (party) this.#leaveParty(ctx, party, waiter)
        if (error) reject(error)
        else resolve()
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
