import type { Context, Middleware } from 'koa'
import { type EventEmitter, MyelinError, ScopeKey } from '../../../kernel/index.js'
import type { Logger } from '../../logging/index.js'
import { compose } from './compose.js'
import { type ErrorHandler, runErrorHandlers } from '../errors/error-handler.js'
import type { ErrorResponder } from '../errors/error-responder.js'
import { Http401, Http403, Http404, Http500, RequestReceived, pathOf } from '../events.js'
import { HttpError } from '../errors/http-error.js'
import { scopeOf } from '../request-scope.js'
import type { EventStreams } from '../responses/event-streams.js'
import { settleBody } from '../responses/response-body.js'
import { isStream } from '../responses/web-bodies.js'

const STAGES = ['early', 'main', 'routes', 'fallback'] as const

/**
 * Where middleware runs: `early` around everything (headers, compression), `main` before routing,
 * `routes` is the router's own, and `fallback` is reached only when no route matched.
 */
export type Stage = (typeof STAGES)[number]

const STATUS_EVENTS = new Map<number, new (ctx: Context, error: unknown) => object>([
  [401, Http401],
  [403, Http403],
  [404, Http404],
  [500, Http500],
])

type Task = () => unknown
const BEFORE_RESPONSE = new ScopeKey<Task[]>()

/** Takes a request through the middleware, and sees to it that it ends with an answer. */
export class Pipeline {
  readonly #entries: { middleware: Middleware; rank: number }[] = []
  #chain = compose([])
  #handlers: ErrorHandler[] | undefined

  constructor(
    private readonly events: EventEmitter,
    private readonly logger: Logger,
    private readonly errors: ErrorResponder,
    private readonly errorHandlers: () => ErrorHandler[],
    private readonly eventStreams: EventStreams,
    private readonly logsAccess: boolean,
  ) {}

  use(middleware: Middleware, stage: Stage): void {
    if (typeof middleware !== 'function') {
      throw new MyelinError(
        'E_MIDDLEWARE',
        `use() takes a function (ctx, next), but got ${typeof middleware}.`,
      )
    }
    if (!STAGES.includes(stage)) {
      throw new MyelinError(
        'E_MIDDLEWARE',
        `there is no stage "${stage}". Use one of ${STAGES.join(', ')}.`,
      )
    }
    this.#entries.push({ middleware, rank: STAGES.indexOf(stage) })
    this.#chain = compose(
      this.#entries.toSorted((a, b) => a.rank - b.rank).map((entry) => entry.middleware),
    )
  }

  beforeResponse(ctx: Context, task: Task): void {
    const scope = scopeOf(ctx)
    const tasks = BEFORE_RESPONSE.get(scope) ?? BEFORE_RESPONSE.set(scope, [])
    tasks.push(task)
  }

  /** Gives a promise only if there is something to wait for. */
  run(ctx: Context): Promise<void> | undefined {
    if (this.logsAccess) this.#logWhenDone(ctx)
    if (!this.events.hasListeners(RequestReceived)) return this.#runChain(ctx)
    return this.#announce(new RequestReceived(ctx)).then(() => this.#runChain(ctx))
  }

  /**
   * Puts an error page in the place of a stream that has failed, or cuts the response if that is
   * too late.
   */
  async replaceAnswer(ctx: Context, error: unknown): Promise<void> {
    await this.errors.respondToError(ctx, error)
    await this.#announceStatus(ctx, error)
  }

  #runChain(ctx: Context): Promise<void> | undefined {
    try {
      checkTarget(ctx)
      const pending = this.#chain(ctx)
      if (!pending) return this.#conclude(ctx)
      return pending.then(
        () => this.#conclude(ctx),
        (error) => this.#handle(ctx, error),
      )
    } catch (error) {
      return this.#handle(ctx, error)
    }
  }

  async #handle(ctx: Context, thrown: unknown): Promise<void> {
    const left = await runErrorHandlers((this.#handlers ??= this.errorHandlers()), thrown, ctx)
    await (left ? this.#fail(ctx, left.error) : this.#conclude(ctx))
  }

  #conclude(ctx: Context): Promise<void> | undefined {
    const isError = ctx.res.statusCode >= 400
    if (ctx.respond !== false) {
      if (isError && ctx.body == null && !ctx.headerSent)
        return this.errors.respondToStatus(ctx).then(() => this.#wrapUp(ctx))
      try {
        settleBody(ctx)
        if (isStream(ctx.response.body)) this.eventStreams.openIfOne(ctx)
      } catch (error) {
        return this.#fail(ctx, error)
      }
    }
    return isError || BEFORE_RESPONSE.get(scopeOf(ctx)) ? this.#wrapUp(ctx) : undefined
  }

  async #fail(ctx: Context, error: unknown): Promise<void> {
    await this.errors.respondToError(ctx, error)
    await this.#wrapUp(ctx, error)
  }

  async #wrapUp(ctx: Context, failure?: unknown): Promise<void> {
    for (const task of BEFORE_RESPONSE.get(scopeOf(ctx)) ?? []) {
      try {
        await task()
      } catch (error) {
        await this.errors.respondToError(ctx, (failure = error))
      }
    }
    if (ctx.respond === false && failure === undefined) return
    await this.#announceStatus(ctx, failure)
  }

  async #announceStatus(ctx: Context, failure: unknown): Promise<void> {
    const StatusEvent = ctx.status > 400 ? STATUS_EVENTS.get(ctx.status) : undefined
    if (StatusEvent && this.events.hasListeners(StatusEvent))
      await this.#announce(new StatusEvent(ctx, failure))
  }

  async #announce(event: object): Promise<void> {
    try {
      await this.events.emit(event)
    } catch (err) {
      this.logger.error({ err }, `A listener of ${event.constructor.name} failed`)
    }
  }

  #logWhenDone(ctx: Context): void {
    const began = performance.now()
    const { method, ip, requestId } = ctx
    let isSent = false
    // Node also calls a response finished when its connection was cut under the last write.
    ctx.res.once('finish', () => (isSent = !ctx.req.socket.destroyed))
    ctx.res.once('close', () => {
      const ms = Math.round((performance.now() - began) * 10) / 10
      const status = isSent ? ctx.status : 'aborted'
      this.logger.info({ requestId, method, path: pathOf(ctx), status, ms, ip }, 'request')
    })
  }
}

/** Koa parses the target on first use, and throws there on a broken absolute one. */
function checkTarget(ctx: Context): void {
  try {
    void ctx.request.path
  } catch (cause) {
    throw new HttpError(400, 'The request target is not a valid URL.', { cause })
  }
}
