import { token } from '../../kernel/index.js'

/** Extension point: something that must work for the application to be ready. */
export interface HealthCheck {
  /** Anyone who can reach the probe sees it. */
  name: string
  /** Fails by throwing, or by giving false. `signal` aborts at the time limit. */
  check(signal: AbortSignal): unknown
  /** Asked before each run. With false, the check is left out of it. */
  applies?(): boolean
}
export const HealthCheck = token<HealthCheck>('HealthCheck')
