import { inspect } from 'node:util'
import Joi from 'joi'
import { MyelinError, messageOf, suggest } from '../../../kernel/index.js'
import { Err, type Result, settle } from '../result.js'

export type CircuitState = 'closed' | 'open' | 'half_open'
type Listener = (from: CircuitState, to: CircuitState) => unknown

export interface CircuitBreakerOptions {
  /** Shown in errors. */
  name?: string
  /** Failures in a row that open it. 5 by default. */
  failureThreshold?: number
  /** How long it stays open, and how long a probe may take. 60 by default. */
  timeoutSeconds?: number
  /** Probes that must succeed to close it. 2 by default. */
  successThreshold?: number
  /** Calls that may be under way while it is half open. 1 by default. */
  maxProbes?: number
}

type Limits = Required<Omit<CircuitBreakerOptions, 'name'>>

export interface CircuitBreakerStats extends Limits {
  state: CircuitState
  failureCount: number
  /** Probes that have succeeded since it became half open. */
  successCount: number
}

/** One stay in a state. A call counts only in the period in which it began. */
interface Period {
  state: CircuitState
  began: number
  successes: number
  probes: Set<{ began: number }>
}

/** The breaker refused a call, and did not run it. */
export class CircuitOpenError extends MyelinError {
  /** @internal */
  constructor(name: string | undefined) {
    super(
      'E_CIRCUIT_OPEN',
      name ? `Circuit breaker "${name}" is open.` : 'Circuit breaker is open.',
    )
  }
}

/**
 * Stops calling a service that keeps failing. It sets no timer: it reads the clock when it is used.
 */
export class CircuitBreaker {
  readonly #name: string | undefined
  readonly #limits: Limits
  readonly #listeners: Listener[] = []
  #period = periodOf('closed', performance.now())
  #failures = 0

  private constructor({ name, ...limits }: Limits & { name?: string }) {
    this.#name = name
    this.#limits = limits
  }

  static create(options: CircuitBreakerOptions = {}): CircuitBreaker {
    const { error, value } = optionsSchema.validate(options, { convert: false })
    if (!error) return new CircuitBreaker(value)
    const hint = suggest(String(error.details[0].path[0]), Object.keys(optionKeys))
    throw new MyelinError('E_CIRCUIT_BREAKER', `CircuitBreaker.create(): ${error.message}.${hint}`)
  }

  /** Runs `operation`, or gives an `Err` of `CircuitOpenError` in its place. */
  async call<T>(operation: () => T): Promise<Result<Awaited<T>>> {
    if (typeof operation !== 'function') {
      throw new MyelinError(
        'E_CIRCUIT_BREAKER',
        `call() takes a function, and got ${inspect(operation, { depth: -1 })}.`,
      )
    }
    const period = this.#current()
    if (period.state === 'open' || period.probes.size >= this.#limits.maxProbes) {
      return Err.of(new CircuitOpenError(this.#name))
    }
    const probe = period.state === 'half_open' ? { began: performance.now() } : undefined
    if (probe) period.probes.add(probe)
    const result = await settle(operation)
    if (period !== this.#current()) return result
    if (probe) period.probes.delete(probe)
    if (result.ok) this.#succeeded()
    else this.#failed(performance.now())
    return result
  }

  getState(): CircuitState {
    return this.#current().state
  }

  isClosed(): boolean {
    return this.getState() === 'closed'
  }

  isOpen(): boolean {
    return this.getState() === 'open'
  }

  isHalfOpen(): boolean {
    return this.getState() === 'half_open'
  }

  /** Failures since the last success. */
  getFailureCount(): number {
    return this.stats().failureCount
  }

  /** Adds a listener. One that fails raises a process warning, and affects no call. */
  onStateChange(listener: Listener): this {
    this.#listeners.push(listener)
    return this
  }

  stats(): CircuitBreakerStats {
    const { state, successes } = this.#current()
    return { state, failureCount: this.#failures, successCount: successes, ...this.#limits }
  }

  /** Closes it and forgets the failures, those of calls under way included. */
  reset(): void {
    this.#failures = 0
    this.#enter('closed', performance.now())
  }

  /** Makes the changes that the passing of time has brought. */
  #current(): Period {
    if (this.#period.state === 'closed') return this.#period
    const timeout = this.#limits.timeoutSeconds * 1000
    const now = performance.now()
    // A probe that hangs would otherwise hold its place for ever.
    const [oldest] = this.#period.probes
    if (oldest && now - oldest.began >= timeout) this.#failed(oldest.began + timeout)
    if (this.#period.state === 'open' && now - this.#period.began >= timeout)
      this.#enter('half_open', now)
    return this.#period
  }

  #succeeded(): void {
    this.#failures = 0
    if (this.#period.state !== 'half_open') return
    this.#period.successes++
    if (this.#period.successes >= this.#limits.successThreshold) this.reset()
  }

  #failed(time: number): void {
    this.#failures++
    if (this.#period.state === 'half_open' || this.#failures >= this.#limits.failureThreshold)
      this.#enter('open', time)
  }

  #enter(to: CircuitState, time: number): void {
    const from = this.#period.state
    this.#period = periodOf(to, time)
    if (from === to) return
    for (const listener of [...this.#listeners]) {
      void settle(() => listener(from, to)).then((result) => result.mapErr(warnOfListener))
    }
  }
}

const count = Joi.number().integer().min(1)
const optionKeys = {
  name: Joi.string(),
  failureThreshold: count.default(5),
  timeoutSeconds: Joi.number().positive().default(60),
  successThreshold: count.default(2),
  maxProbes: count.default(1),
}
const optionsSchema = Joi.object<Limits & { name?: string }>(optionKeys).label('options')

function periodOf(state: CircuitState, began: number): Period {
  return { state, began, successes: 0, probes: new Set() }
}

function warnOfListener(cause: Error): void {
  process.emitWarning(
    new MyelinError(
      'E_CIRCUIT_BREAKER',
      `a listener of onStateChange() failed: ${messageOf(cause)}`,
      { cause },
    ),
  )
}
