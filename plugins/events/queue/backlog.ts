import type { Context } from 'koa'
import { MyelinError, ScopeKey } from '../../../kernel/index.js'
import { scopeOf } from '../../http/index.js'
import { Request, type Route, type Router } from '../../routing/index.js'
import type { Payload } from './payload.js'

/** Estimates of the heap that one takes, beside its event or its body. */
const JOB_BYTES = 2 * 1024
const REQUEST_BYTES = 16 * 1024
const MAX_COUNTED_BODY_BYTES = 1024 * 1024
const OVERLOADED = { status: 503, expose: false, headers: { 'Retry-After': '1' } }

/**
 * Bounds the memory of the jobs that are unfinished in this process. An emit is never refused,
 * since its request may have written something by then. Requests are refused before they begin, and
 * only on routes that have added jobs.
 */
export class Backlog {
  /** A request stays in memory, with its body, until the last of its jobs ends. */
  readonly #held = new ScopeKey<{ jobs: number; bytes: number }>()
  readonly #emittingRoutes = new WeakSet<Route>()
  #bytes = 0

  constructor(
    private readonly maxBytes: number,
    private readonly router: Router | undefined,
  ) {
    router?.addFilter((ctx, next) => (this.isFull && this.#mayEmit(ctx) ? refuse() : next()), {
      first: true,
    })
  }

  get isFull(): boolean {
    return this.#bytes >= this.maxBytes
  }

  /** Counts a job, and gives the function to call when it has ended. */
  add(payload: Payload, ctx: Context | undefined): () => void {
    const bytes = JOB_BYTES + payload.fields.length
    this.#bytes += bytes
    if (ctx) this.#hold(ctx)
    return () => {
      this.#bytes -= bytes
      if (ctx) this.#release(ctx)
    }
  }

  #hold(ctx: Context): void {
    const scope = scopeOf(ctx)
    const held = this.#held.get(scope)
    if (held?.jobs) return void held.jobs++
    const bytes = REQUEST_BYTES + bodyBytesOf(ctx)
    this.#held.set(scope, { jobs: 1, bytes })
    this.#bytes += bytes
    const route = this.router && Request.of(ctx).route
    if (route) this.#emittingRoutes.add(route)
  }

  #release(ctx: Context): void {
    const held = this.#held.get(scopeOf(ctx))!
    if (--held.jobs === 0) this.#bytes -= held.bytes
  }

  #mayEmit(ctx: Context): boolean {
    const { route } = Request.of(ctx)
    return route !== undefined && this.#emittingRoutes.has(route)
  }
}

/**
 * A larger body is an upload, which is on disk. One of unknown length is at most what its socket
 * has read.
 */
function bodyBytesOf(ctx: Context): number {
  const length = ctx.get('Transfer-Encoding') ? ctx.req.socket.bytesRead : (ctx.request.length ?? 0)
  return Math.min(length, MAX_COUNTED_BODY_BYTES)
}

function refuse(): never {
  const message =
    'unfinished queued listeners fill their memory (events.queue.max_memory), so more are refused.'
  throw Object.assign(new MyelinError('E_OVERLOADED', message), OVERLOADED)
}
