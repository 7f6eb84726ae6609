import type { IncomingMessage } from 'node:http'
import type { Context } from 'koa'
import { OverloadedError } from './errors.js'

/** A body that holds no more is never refused, so that large ones cannot keep logins out. */
const SMALL_BYTES = 8 * 1024
/** A sender has this long before it can count as slow. */
const GRACE_SECONDS = 2
const SLOWEST_BYTES_PER_SECOND = 2048
const SWEEP_INTERVAL_MS = 100

interface Body {
  ctx: Context
  heldBytes: number
  beganAt: number
  /** What its connection had carried before. */
  earlierBytes: number
}

/** The bodies of the requests in flight: the memory that they hold, and how fast they arrive. */
export class RequestBodies {
  readonly #bodies = new Map<IncomingMessage, Body>()
  #heldBytes = 0
  #nextSweepAt = 0

  /** `cutOff` ends a request whose sender is slow. */
  constructor(
    private readonly limitBytes: number,
    private readonly cutOff: (ctx: Context) => void,
  ) {}

  add(ctx: Context): void {
    const { headers, socket } = ctx.req
    if (headers['content-length'] === undefined && headers['transfer-encoding'] === undefined)
      return
    this.#bodies.set(ctx.req, {
      ctx,
      heldBytes: 0,
      beganAt: performance.now(),
      earlierBytes: socket.bytesRead,
    })
  }

  remove(request: IncomingMessage): void {
    const body = this.#bodies.size ? this.#bodies.get(request) : undefined
    if (!body) return
    this.#heldBytes -= body.heldBytes
    this.#bodies.delete(request)
  }

  /**
   * Only the other bodies are held against it, so one that is larger than the limit can still be
   * served.
   */
  hold(request: IncomingMessage, bytes: number): void {
    const body = this.#bodies.get(request)
    if (!body || bytes <= body.heldBytes) return
    const isFull = () => this.#heldBytes - body.heldBytes >= this.limitBytes
    if (bytes > SMALL_BYTES && isFull()) {
      this.cutSlowSenders((other) => other !== body && other.heldBytes > SMALL_BYTES)
      if (isFull())
        throw new OverloadedError(
          `request bodies hold ${this.limitBytes} bytes`,
          'server.body_memory',
        )
    }
    this.#heldBytes += bytes - body.heldBytes
    body.heldBytes = bytes
  }

  /**
   * Makes room when a limit is reached. Otherwise a few bytes a minute would keep everyone else
   * out.
   */
  cutSlowSenders(isInTheWay: (body: Body) => boolean = () => true): void {
    const now = performance.now()
    if (now < this.#nextSweepAt) return
    this.#nextSweepAt = now + SWEEP_INTERVAL_MS
    for (const [request, body] of this.#bodies) {
      if (!isInTheWay(body) || !isAwaited(request) || !isSlow(request, body, now)) continue
      this.remove(request)
      this.cutOff(body.ctx)
    }
  }
}

/** Whether the application waits for the client, and not the other way round. */
function isAwaited(request: IncomingMessage): boolean {
  return !request.complete && request.readableFlowing !== null && request.readableLength === 0
}

/** The more memory a body holds, the faster it has to come. */
function isSlow({ socket }: IncomingMessage, body: Body, now: number): boolean {
  const seconds = (now - body.beganAt) / 1000
  const leastRate = Math.max(SLOWEST_BYTES_PER_SECOND, body.heldBytes / GRACE_SECONDS)
  return seconds > GRACE_SECONDS && socket.bytesRead - body.earlierBytes < leastRate * seconds
}
