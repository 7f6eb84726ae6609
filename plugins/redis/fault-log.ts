export type Log = (level: 'info' | 'warn', message: string) => void

const QUIET_TIME = 60_000

/** Logs one fault a minute at most, and the end of an outage that it has logged. */
export class FaultLog {
  readonly #log: Log
  readonly #subject: string
  #warnedAt = -Infinity
  #owesRecovery = false

  constructor(log: Log, subject: string) {
    this.#log = log
    this.#subject = subject
  }

  failed(message: string): void {
    if (performance.now() - this.#warnedAt < QUIET_TIME) return
    this.#warnedAt = performance.now()
    this.#owesRecovery = true
    this.#log('warn', message)
  }

  answered(): void {
    if (!this.#owesRecovery) return
    this.#owesRecovery = false
    this.#log('info', `${this.#subject} answers again.`)
  }
}
