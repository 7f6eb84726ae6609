export type { KeyFunction } from './client-key.js'
export { default } from './plugin.js'
export { RateLimitExceeded } from './rate-limit-exceeded.js'
export type { RateLimiter } from './rate-limiter.js'
export { type RateLimiterOptions, RateLimiters } from './rate-limiters.js'
export type { RateLimiterSettings } from './settings.js'
export {
  type Counter,
  type RateLimitStore,
  RateLimitStoreProvider,
} from './stores/rate-limit-store.js'
