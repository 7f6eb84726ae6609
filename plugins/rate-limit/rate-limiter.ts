import type { Context, Middleware, Next } from 'koa'
import type { Clock, EventEmitter } from '../../kernel/index.js'
import { AddressList, HttpError } from '../http/index.js'
import { type Logger, OutageLog } from '../logging/index.js'
import { type KeyFunction, type KeyOf, keyReader } from './client-key.js'
import type { NetworkOf } from './network.js'
import { RateLimitExceeded } from './rate-limit-exceeded.js'
import type { RateLimiterSettings } from './settings.js'
import type { Counter, RateLimitStore } from './stores/rate-limit-store.js'

const OUTAGE_RETRY_SECONDS = '5'

export interface LimiterServices {
  clock: Clock
  events: EventEmitter
  logger: Logger
}

/** One limit, with counters of its own. */
export class RateLimiter {
  /** The filter that routes know by this limiter's name. */
  readonly filter: Middleware
  readonly #clock: Clock
  readonly #events: EventEmitter
  readonly #settings: RateLimiterSettings
  readonly #networkOf: NetworkOf
  readonly #store: RateLimitStore | undefined
  readonly #whitelist: AddressList
  readonly #blacklist: AddressList
  readonly #logger: Logger
  readonly #outages: OutageLog
  #keyOf: KeyOf

  /** @internal */
  constructor(
    settings: RateLimiterSettings,
    store: RateLimitStore | undefined,
    networkOf: NetworkOf,
    { clock, events, logger }: LimiterServices,
  ) {
    this.#clock = clock
    this.#events = events
    this.#settings = settings
    this.#networkOf = networkOf
    this.#keyOf = keyReader(settings.name, settings.key, networkOf)
    this.#whitelist = new AddressList(settings.whitelist)
    this.#blacklist = new AddressList(settings.blacklist)
    this.#logger = logger
    this.#outages = new OutageLog(
      `The store of limiter "${settings.name}"`,
      (level, message, details) => this.#logger[level](details, message),
    )
    this.#store = store
    this.filter = (ctx, next) => {
      if (!store || this.#whitelist.has(ctx.ip)) return next()
      const key = this.#keyOf(ctx)
      if (typeof key === 'string') return this.#count(store, key, ctx, next)
      return key.then((known) => this.#count(store, known, ctx, next))
    }
  }

  /** Replaces the configured `key` with a function. */
  keyBy(key: KeyFunction): this {
    this.#keyOf = keyReader(this.#settings.name, key, this.#networkOf)
    return this
  }

  /** @internal */
  async close(): Promise<void> {
    await this.#store?.close?.()
  }

  /** Not async, so that a store which answers at once costs no promise. */
  #count(store: RateLimitStore, key: string, ctx: Context, next: Next): unknown {
    let counter: Counter | Promise<Counter>
    try {
      counter = store.hit(key)
    } catch (error) {
      return this.#passOrDeny(error, ctx, next)
    }
    if (!('then' in counter)) return this.#decide(counter, key, ctx, next)
    return counter.then(
      (known) => this.#decide(known, key, ctx, next),
      (error) => this.#passOrDeny(error, ctx, next),
    )
  }

  #decide({ count, resetsAt }: Counter, key: string, ctx: Context, next: Next): unknown {
    this.#outages.succeeded()
    const { requests } = this.#settings
    const limit = this.#blacklist.has(ctx.ip) ? Math.max(1, Math.floor(requests / 10)) : requests
    const remaining = limit - count
    const { res } = ctx
    // Of several limiters on one route, the headers describe the one that will refuse first.
    const shown = res.getHeader('x-ratelimit-remaining')
    if (shown === undefined || remaining < Number(shown)) {
      res.setHeader('X-RateLimit-Limit', String(limit))
      res.setHeader('X-RateLimit-Remaining', String(Math.max(0, remaining)))
      res.setHeader('X-RateLimit-Reset', String(Math.ceil(resetsAt / 1000)))
    }
    return remaining >= 0 ? next() : this.#refuse(ctx, key, limit, resetsAt)
  }

  async #refuse(ctx: Context, key: string, limit: number, resetsAt: number): Promise<never> {
    const retryAfter = Math.max(1, Math.ceil((resetsAt - this.#clock.now()) / 1000))
    if (this.#events.hasListeners(RateLimitExceeded)) {
      const { name: limiter, window } = this.#settings
      const { method, ip, requestId } = ctx
      const [path] = ctx.originalUrl.split('?', 1)
      const facts = { limiter, key, limit, window, retryAfter, method, path, ip, requestId }
      await this.#events
        .emit(new RateLimitExceeded(facts))
        .catch((err) => this.#logger.error({ err }, 'A listener of RateLimitExceeded failed'))
    }
    const wait = retryAfter === 1 ? '1 second' : `${retryAfter} seconds`
    throw new HttpError(429, `Too many requests. Try again in ${wait}.`, {
      headers: { 'Retry-After': String(retryAfter) },
    })
  }

  #passOrDeny(error: unknown, ctx: Context, next: Next): unknown {
    const outcome = this.#settings.on_error === 'allow' ? 'pass uncounted' : 'get 503'
    this.#outages.failed(
      `The store of limiter "${this.#settings.name}" failed. Requests ${outcome}`,
      error,
    )
    if (this.#settings.on_error === 'allow') return next()
    // A thrown 503 would be logged for every request. A bare status gets the same error page.
    ctx.status = 503
    ctx.set('Retry-After', OUTAGE_RETRY_SECONDS)
  }
}
