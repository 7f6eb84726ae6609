import type { Clock } from '../../../kernel/index.js'
import type { RedisConnection } from '../../redis/index.js'
import type { RateLimiterSettings } from '../settings.js'
import type { Counter, RateLimitStore } from './rate-limit-store.js'

// It repairs a value that is no counter, and an expiry that is missing or longer than the window.
const HIT = `
local window = tonumber(ARGV[1])
local count = redis.pcall('INCR', KEYS[1])
if type(count) ~= 'number' or count < 1 then
  redis.call('SET', KEYS[1], 1)
  count = 1
end
local left = redis.call('PTTL', KEYS[1])
if left < 0 or left > window then
  redis.call('PEXPIRE', KEYS[1], ARGV[1])
  left = window
end
return { count, left }`

/**
 * A key for each client, which Redis expires by its own clock, so that the instances' clocks need
 * not agree.
 */
export class RedisStore implements RateLimitStore {
  readonly #prefix: string
  readonly #windowMs: number

  constructor(
    private readonly clock: Clock,
    private readonly connection: RedisConnection,
    { name, window }: RateLimiterSettings,
  ) {
    this.#prefix = `${connection.prefix}rate-limit:v1:${name}:`
    this.#windowMs = Math.round(window * 1000)
  }

  async hit(key: string): Promise<Counter> {
    const [count, leftMs] = await this.connection.script<number[]>(
      HIT,
      [this.#prefix + key],
      [this.#windowMs],
    )
    return { count, resetsAt: this.clock.now() + leftMs }
  }
}
