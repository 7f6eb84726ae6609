import { type Application, token } from '../../../kernel/index.js'
import type { RateLimiterSettings } from '../settings.js'

export interface Counter {
  /** The requests in this window, with the present one and those that were refused. */
  count: number
  /** When the window ends, in milliseconds since 1970. */
  resetsAt: number
}

/** The counters of one limiter. */
export interface RateLimitStore {
  /** Adds one, atomically. The first hit opens a window, and later ones never extend it. */
  hit(key: string): Counter | Promise<Counter>
  close?(): unknown
}

/**
 * Extension point: a value for `storage`. `create` runs once for each limiter, whose counters it
 * must keep apart.
 */
export interface RateLimitStoreProvider {
  name: string
  create(settings: RateLimiterSettings, app: Application): RateLimitStore
}
export const RateLimitStoreProvider = token<RateLimitStoreProvider>('RateLimitStoreProvider')
