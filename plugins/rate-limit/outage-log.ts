import type { Logger } from '../logging/index.js'
import type { RateLimiterSettings } from './settings.js'

const QUIET_MILLISECONDS = 60_000

/** Reports a failing store once a minute at most, even one that fails and recovers by turns. */
export class OutageLog {
  #quietUntil = 0
  #failures = 0
  #owesRecovery = false

  constructor(
    private readonly logger: Logger,
    private readonly settings: RateLimiterSettings,
  ) {}

  failed(err: unknown): void {
    this.#failures++
    if (performance.now() < this.#quietUntil) return
    const { name, on_error } = this.settings
    const outcome = on_error === 'allow' ? 'pass uncounted' : 'get 503'
    this.logger.error({ err, failures: this.#failures }, `The store of limiter "${name}" failed. Requests ${outcome}`)
    this.#quietUntil = performance.now() + QUIET_MILLISECONDS
    this.#failures = 0
    this.#owesRecovery = true
  }

  succeeded(): void {
    if (!this.#owesRecovery) return
    this.logger.info({ failures: this.#failures }, `The store of limiter "${this.settings.name}" works again`)
    this.#failures = 0
    this.#owesRecovery = false
  }
}
