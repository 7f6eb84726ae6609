const QUIET_MS = 60_000

type Write = (
  level: 'info' | 'warn',
  message: string,
  details: { failures: number; err?: unknown },
) => void

/**
 * Reports something that keeps failing once a minute at most, even if it fails and recovers by
 * turns.
 */
export class OutageLog {
  readonly #subject: string
  readonly #write: Write
  #quietUntil = 0
  #failures = 0
  #isOutageLogged = false

  /**
   * `subject` begins the line about the recovery. `failures` counts those since the line before.
   */
  constructor(subject: string, write: Write) {
    this.#subject = subject
    this.#write = write
  }

  failed(message: string, err?: unknown): void {
    this.#failures++
    if (performance.now() < this.#quietUntil) return
    this.#write('warn', message, { failures: this.#failures, err })
    this.#quietUntil = performance.now() + QUIET_MS
    this.#failures = 0
    this.#isOutageLogged = true
  }

  /** Logs the end of an outage whose beginning was logged. */
  succeeded(): void {
    if (!this.#isOutageLogged) return
    this.#write('info', `${this.#subject} works again.`, { failures: this.#failures })
    this.#failures = 0
    this.#isOutageLogged = false
  }
}
