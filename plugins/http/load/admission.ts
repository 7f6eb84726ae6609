import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http'
import type { Context } from 'koa'
import { ScopeKey } from '../../../kernel/index.js'
import { type Logger, OutageLog } from '../../logging/index.js'
import { scopeOf } from '../request-scope.js'
import type { ServerSettings } from '../settings.js'
import { OverloadedError } from './errors.js'
import { Pacer } from './pacer.js'
import { sendRefusal } from './refusal.js'
import { RequestBodies } from './request-bodies.js'

const IS_COUNTED = new ScopeKey<boolean>()

/** Decides which requests are served, and when. */
export class Admission {
  readonly bodies: RequestBodies
  readonly #exemptPaths: string[] = []
  readonly #pacer: Pacer | undefined
  readonly #refuseAsFull: RequestListener
  readonly #slowSenders: OutageLog
  #inFlight = 0

  constructor(
    private readonly settings: ServerSettings,
    private readonly logger: Logger,
    private readonly serve: RequestListener,
  ) {
    const { max_requests: maxRequests, max_delay: delay } = settings
    this.#refuseAsFull = this.#refusalFor(
      `${maxRequests} requests are in flight`,
      'server.max_requests',
    )
    const refuseAsLate = this.#refusalFor(
      `requests wait over ${delay} s for the processor`,
      'server.max_delay',
    )
    this.#pacer = delay ? new Pacer(delay * 1000, serve, refuseAsLate) : undefined
    this.#slowSenders = new OutageLog('Receiving', (level, message, details) =>
      logger[level](details, message),
    )
    this.bodies = new RequestBodies(settings.body_memory ?? defaultBodyMemory(settings), (ctx) => {
      this.#slowSenders.failed(
        'The server is full, and cut off a client that was slow to send its body',
      )
      this.leave(ctx)
      ctx.req.socket.destroy()
    })
  }

  /** Those that are admitted, and have not started yet. */
  get waiting(): number {
    return this.#pacer?.waiting ?? 0
  }

  exempt(path: string): void {
    this.#exemptPaths.push(path)
  }

  noteConnection(): void {
    this.#pacer?.noteConnection()
  }

  /** `isPaced` is false in a host that owns the socket, and so the event loop. */
  admit(request: IncomingMessage, response: ServerResponse, isPaced: boolean): void {
    if (this.#isExempt(request)) return this.serve(request, response)
    if (this.#isFull()) {
      this.bodies.cutSlowSenders()
      if (this.#isFull()) return this.#refuseAsFull(request, response)
    }
    if (isPaced && this.#pacer) this.#pacer.add(request, response)
    else this.serve(request, response)
  }

  /** Counts a request against `server.max_requests` until `leave()`. */
  enter(ctx: Context): void {
    const scope = scopeOf(ctx)
    if (IS_COUNTED.get(scope)) return
    IS_COUNTED.set(scope, true)
    this.#inFlight++
  }

  /** Safe to call twice. */
  leave(ctx: Context): void {
    const scope = scopeOf(ctx)
    if (!IS_COUNTED.get(scope)) return
    IS_COUNTED.set(scope, false)
    this.#inFlight--
  }

  #isFull(): boolean {
    return this.#inFlight + this.waiting >= this.settings.max_requests
  }

  #isExempt({ method, url = '' }: IncomingMessage): boolean {
    for (const path of this.#exemptPaths) {
      const isAsked =
        url.startsWith(path) && (url.length === path.length || url[path.length] === '?')
      if (isAsked) return method === 'GET' || method === 'HEAD'
    }
    return false
  }

  #refusalFor(fault: string, key: string): RequestListener {
    const { message } = new OverloadedError(fault, key)
    const log = new OutageLog(key, (_, line, details) => this.logger.error(details, line))
    return (request, response) => {
      log.failed(message)
      sendRefusal(request, response)
    }
  }
}

function defaultBodyMemory({ body_limit }: ServerSettings): number {
  return 100 * Math.max(body_limit, 1024 ** 2)
}
