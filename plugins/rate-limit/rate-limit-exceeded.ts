/**
 * Emitted for each request that is refused with 429. Plain data only, so that it can be logged and
 * queued.
 */
export class RateLimitExceeded {
  declare readonly limiter: string
  /**
   * Whom the request was counted for, such as `192.0.2.1` or `user:7`. A key function's result is a
   * digest.
   */
  declare readonly key: string
  /** For this client: a tenth of `requests` on the blacklist. */
  declare readonly limit: number
  /** In seconds. */
  declare readonly window: number
  /** In seconds. */
  declare readonly retryAfter: number
  declare readonly method: string
  /** As the client sent it, without the query. */
  declare readonly path: string
  declare readonly ip: string
  declare readonly requestId: string

  constructor(facts: RateLimitExceeded) {
    Object.assign(this, facts)
  }
}
