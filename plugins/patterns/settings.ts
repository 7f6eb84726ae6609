import Joi from 'joi'
import { type MemcachedSettings, memcachedSchema } from './singletons/memcached-settings.js'

/** Times are in seconds. A key that is left out takes the default of `Retry`. */
export interface RetrySettings {
  attempts?: number
  delay?: number
  multiplier?: number
  max_delay?: number
  jitter?: number
}

/** Times are in seconds. A key that is left out takes the default of `CircuitBreaker`. */
export interface BreakerSettings {
  failure_threshold?: number
  timeout?: number
  success_threshold?: number
  max_probes?: number
}

export interface PatternsSettings {
  retries: Record<string, RetrySettings>
  breakers: Record<string, BreakerSettings>
  memcached: MemcachedSettings
}

/** In seconds: 24 days. Node fires a much longer timer at once. */
export const MAX_WAIT_SECONDS = 24 * 86_400

const count = Joi.number().integer().min(1)
const wait = Joi.number().min(0).max(MAX_WAIT_SECONDS)

const retry = Joi.object<RetrySettings>({
  attempts: count,
  delay: wait,
  multiplier: Joi.number().min(1),
  max_delay: wait,
  jitter: Joi.number().min(0).max(1),
})

const breaker = Joi.object<BreakerSettings>({
  failure_threshold: count,
  timeout: Joi.number().positive(),
  success_threshold: count,
  max_probes: count,
})

export const patternsSchema = Joi.object<PatternsSettings>({
  retries: Joi.object().pattern(Joi.string(), retry).default({}),
  breakers: Joi.object().pattern(Joi.string(), breaker).default({}),
  memcached: memcachedSchema,
})
