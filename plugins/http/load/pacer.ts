import { AsyncResource } from 'node:async_hooks'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { performance } from 'node:perf_hooks'
import timers from 'node:timers'
import { Queue } from './queue.js'

// Taken now, so that a test's fake timers cannot stop the server.
const { setImmediate } = timers
const { nextTick } = process

/**
 * One turn of the event loop starts requests for this long, or for as long as its other work took,
 * up to the longest.
 */
const SHORTEST_SLICE_MS = 10
const LONGEST_SLICE_MS = 100
/** The time alone would miss the work that a request does after its first wait. */
const MAX_STARTS_PER_TURN = 64
/**
 * Node accepts one connection a turn. So turns that accept one share a single slice, for this long
 * at most.
 */
const LONGEST_ACCEPTING_MS = 250
/**
 * If connections still wait then, only this share is started: the work of more would slow every
 * turn, and so the accepting.
 */
const SHARE_WHILE_ACCEPTING = 1 / 16
/** So few requests are not refused, however slow the actions before them. */
const SHORTEST_LINE = 32

type Handler = (request: IncomingMessage, response: ServerResponse) => void

interface Arrival {
  request: IncomingMessage
  response: ServerResponse
  arrivedAt: number
  /** Keeps what a tracer has put around the request. */
  asyncResource: AsyncResource
}

/**
 * Keeps the event loop turning when requests come faster than the processor can serve them. Left to
 * itself, Node starts every request that it can read, and the rest wait unseen in the kernel,
 * probes among them. Here they wait in a line, where their delay is known and they can be refused.
 */
export class Pacer {
  readonly #line = new Queue<Arrival>()
  /** When the line formed, how many it has started since, and how many it takes. */
  #backlog = { beganAt: 0, started: 0, capacity: Infinity }
  #isTurnWatched = false
  #turnEndedAt = 0
  #sliceEndsAt = 0
  #startsLeft = 0
  #hasAccepted = false
  #acceptedSinceSlice = 0
  #acceptingEndsAt = 0

  constructor(
    private readonly maxDelayMs: number,
    private readonly start: Handler,
    private readonly refuse: Handler,
  ) {}

  get waiting(): number {
    return this.#line.size
  }

  noteConnection(): void {
    this.#watchTurn(performance.now())
    this.#hasAccepted = true
    this.#acceptedSinceSlice++
  }

  add(request: IncomingMessage, response: ServerResponse): void {
    const now = performance.now()
    this.#watchTurn(now)
    if (!this.#line.size) {
      if (this.#takeStart(now)) return this.start(request, response)
      this.#backlog = { beganAt: now, started: 0, capacity: Infinity }
    }
    if (this.#line.size >= this.#backlog.capacity) return this.refuse(request, response)
    this.#line.add({
      request,
      response,
      arrivedAt: now,
      asyncResource: new AsyncResource('MyelinRequest'),
    })
  }

  #takeStart(now: number): boolean {
    return now < this.#sliceEndsAt && this.#startsLeft-- > 0
  }

  #watchTurn(now: number): void {
    if (this.#isTurnWatched) return
    this.#isTurnWatched = true
    this.#openSlice(now, 0, MAX_STARTS_PER_TURN)
    this.#awaitTurnEnd(now)
  }

  #openSlice(now: number, otherWorkMs: number, starts: number): void {
    this.#sliceEndsAt = now + Math.min(Math.max(otherWorkMs, SHORTEST_SLICE_MS), LONGEST_SLICE_MS)
    this.#startsLeft = Math.min(starts, MAX_STARTS_PER_TURN)
    this.#acceptedSinceSlice = 0
    this.#acceptingEndsAt = this.#sliceEndsAt + LONGEST_ACCEPTING_MS
  }

  #awaitTurnEnd(now: number): void {
    this.#turnEndedAt = now
    setImmediate(this.#endTurn)
  }

  readonly #endTurn = (): void => {
    const hasAccepted = this.#hasAccepted
    this.#hasAccepted = false
    if (!hasAccepted && !this.#line.size) return void (this.#isTurnWatched = false)
    const now = performance.now()
    this.#refuseOverdue(now)
    if (hasAccepted && now < this.#acceptingEndsAt) return this.#awaitTurnEnd(now)
    const starts = hasAccepted
      ? Math.ceil(this.#acceptedSinceSlice * SHARE_WHILE_ACCEPTING)
      : Infinity
    this.#openSlice(now, now - this.#turnEndedAt, starts)
    void this.#startSome()
  }

  async #startSome(): Promise<void> {
    while (this.#line.size && this.#takeStart(performance.now())) {
      const { request, response, asyncResource } = this.#line.shift()!
      if (!request.socket.writable) continue
      this.#backlog.started++
      asyncResource.runInAsyncScope(this.start, undefined, request, response)
      // A tick comes after the promises that are ready, so the slice is charged for all that the
      // request can do now.
      await new Promise((resume) => void Promise.resolve(resume).then(nextTick))
    }
    this.#awaitTurnEnd(performance.now())
  }

  /**
   * A burst may take twice the delay to clear. A line that lasts longer is overload, and is then
   * kept short.
   */
  #refuseOverdue(now: number): void {
    const backlog = this.#backlog
    const lastedMs = now - backlog.beganAt
    if (lastedMs < 2 * this.maxDelayMs) return
    while (this.#line.size > SHORTEST_LINE && now - this.#line.first!.arrivedAt > this.maxDelayMs) {
      const { request, response } = this.#line.shift()!
      this.refuse(request, response)
      backlog.capacity = Math.max(
        SHORTEST_LINE,
        (backlog.started / lastedMs) * (this.maxDelayMs / 2),
      )
    }
  }
}
