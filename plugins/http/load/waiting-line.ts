import type { Context } from 'koa'
import { ScopeKey, withTimeLimit } from '../../../kernel/index.js'
import { scopeOf } from '../request-scope.js'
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
  /**
   * Refuses a request when this many others wait, and drops one whose client leaves. `key` is the
   * config key.
   */
  limit?: { requests: number; key: string }
  /** Ends a longer wait with this error. */
  timeout?: { seconds: number; error: () => Error }
}

/** Ends a wait: with an error, or else with a turn. */
type Waiter = (error?: Error) => void

/** The waits of one request. */
interface RequestWaits {
  waiters: Set<Waiter>
  stopWatching(): void
}

/** Gives out a fixed number of turns, first come, first served. */
export class WaitingLine {
  readonly #options: WaitingLineOptions
  readonly #waiters = new Queue<Waiter>()
  readonly #waitsByRequest = new Map<Context, RequestWaits>()
  /**
   * Set once a request has waited for a turn and had it. To refuse its next wait would waste that.
   */
  readonly #wasServed = new ScopeKey<true>()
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
    const hasRoom = this.#waitsByRequest.size < Math.min(requests, this.#shortenedTo)
    if (hasRoom || this.#waitsByRequest.has(ctx) || this.#wasServed.get(scopeOf(ctx)))
      return undefined
    const error = new OverloadedError(`${requests} requests are waiting for ${awaited}`, key)
    const { capacity } = (this.#congestion ??= new Congestion(requests))
    if (capacity < requests) {
      if (this.#shortenedTo === Infinity) this.#refuseBeyond(capacity, error)
      this.#shortenedTo = capacity
    }
    return error
  }

  #refuseBeyond(capacity: number, error: Error): void {
    for (const [ctx, { waiters }] of [...this.#waitsByRequest].slice(capacity)) {
      if (!isInterruptible(ctx) || this.#wasServed.get(scopeOf(ctx))) continue
      for (const waiter of waiters) waiter(error)
    }
  }

  #wait(ctx: Context | undefined): Promise<void> {
    let waiter: Waiter
    let isWaiting = true
    const turn = new Promise<void>((resolve, reject) => {
      waiter = (error) => {
        isWaiting = false
        this.#waiters.remove(place)
        if (waits) this.#removeWait(ctx, waits, waiter)
        if (error) return reject(error)
        if (ctx) this.#wasServed.set(scopeOf(ctx), true)
        this.#congestion?.noteServed()
        resolve()
      }
      const place = this.#waiters.add(waiter)
      const waits = ctx && isInterruptible(ctx) && this.#waitsOf(ctx)
      if (waits) waits.waiters.add(waiter)
    })
    const { timeout } = this.#options
    if (!timeout) return turn
    return withTimeLimit(turn, timeout.seconds, () => {
      // A turn that came at the last moment must reach its owner, who alone can give it back.
      if (isWaiting) waiter(timeout.error())
    }).then(() => turn)
  }

  #waitsOf(ctx: Context): RequestWaits {
    const known = this.#waitsByRequest.get(ctx)
    if (known) return known
    const waiters = new Set<Waiter>()
    const stopWatching = onResponseClosed(ctx, () => {
      this.#waitsByRequest.delete(ctx)
      if (!isInterruptible(ctx)) return
      const error = new ClientLeftError(this.#options.awaited)
      for (const waiter of waiters) waiter(error)
    })
    const waits = { waiters, stopWatching }
    this.#waitsByRequest.set(ctx, waits)
    return waits
  }

  #removeWait(ctx: Context, waits: RequestWaits, waiter: Waiter): void {
    waits.waiters.delete(waiter)
    if (waits.waiters.size) return
    waits.stopWatching()
    this.#waitsByRequest.delete(ctx)
  }
}
