import { token } from './container/token.js'

/** Where Myelin reads the time of day. Timers and durations do not depend on it. */
export interface Clock {
  /** Milliseconds since 1970, as from `Date.now()`. */
  now(): number
}
export const Clock = token<Clock>('Clock')

export const systemClock: Clock = { now: () => Date.now() }
