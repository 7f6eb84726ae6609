import { inspect } from 'node:util'
import { MyelinError } from '../../../kernel/index.js'
import { Err, type Result, settle, toError } from '../result.js'
import { MAX_WAIT_SECONDS } from '../settings.js'

type Operation<T> = (attempt: number, signal: AbortSignal | undefined) => T
type Condition = (error: Error, attempt: number) => boolean | PromiseLike<boolean>
type Hook = (attempt: number, error: Error, delay: number) => unknown

interface RunOptions {
  /** Ends the waiting and the attempts. The operation gets it too, to end one that is under way. */
  signal?: AbortSignal
}

interface Plan {
  attempts: number
  delay: number
  multiplier: number
  maxDelay: number
  jitter: number
  retryIf: Condition
  hooks: Hook[]
}

const MAX_DELAY_MS = MAX_WAIT_SECONDS * 1000

/**
 * Repeats an operation that fails. It never changes: each option gives a new one, so a policy can
 * be shared.
 */
export class Retry {
  readonly #plan: Plan

  private constructor(plan: Plan) {
    this.#plan = plan
  }

  /** Three attempts, with waits of 100 and 200 ms between them. */
  static of(): Retry {
    return new Retry({
      attempts: 3,
      delay: 100,
      multiplier: 2,
      maxDelay: 30_000,
      jitter: 0,
      retryIf: () => true,
      hooks: [],
    })
  }

  static times<T>(
    attempts: number,
    operation: Operation<T>,
    options?: RunOptions,
  ): Promise<Result<Awaited<T>>> {
    return Retry.of().attempts(attempts).run(operation, options)
  }

  /** How often to try, the first time included. `Infinity` tries until it works. */
  attempts(count: number): Retry {
    const isCount = count === Infinity || (Number.isInteger(count) && count >= 1)
    if (!isCount) throw refusal('attempts', 'a whole number from 1 up', count)
    return this.#with({ attempts: count })
  }

  /** The first wait. */
  delay(milliseconds: number): Retry {
    return this.#with({ delay: within('delay', milliseconds, 0, MAX_DELAY_MS) })
  }

  /** How many times longer each wait is than the last. */
  multiplier(factor: number): Retry {
    return this.#with({ multiplier: within('multiplier', factor, 1, Number.MAX_SAFE_INTEGER) })
  }

  maxDelay(milliseconds: number): Retry {
    return this.#with({ maxDelay: within('maxDelay', milliseconds, 0, MAX_DELAY_MS) })
  }

  /**
   * Shortens each wait by a random part of it, up to `fraction`, so that callers do not all come
   * back together.
   */
  jitter(fraction = 1): Retry {
    return this.#with({ jitter: within('jitter', fraction, 0, 1) })
  }

  /** Tries again only after errors that `condition` accepts. It replaces an earlier condition. */
  retryIf(condition: Condition): Retry {
    if (typeof condition !== 'function') throw refusal('retryIf', 'a function', condition)
    return this.#with({ retryIf: condition })
  }

  /**
   * Adds a hook that is awaited before each wait. It gets the number of the attempt that failed.
   */
  onRetry(hook: Hook): Retry {
    if (typeof hook !== 'function') throw refusal('onRetry', 'a function', hook)
    return this.#with({ hooks: [...this.#plan.hooks, hook] })
  }

  /** Gives the first success, the last error, or the reason of the abort. Attempts count from 1. */
  async run<T>(operation: Operation<T>, { signal }: RunOptions = {}): Promise<Result<Awaited<T>>> {
    if (typeof operation !== 'function') throw refusal('run', 'a function', operation)
    const { attempts, multiplier, maxDelay, jitter, retryIf, hooks } = this.#plan
    let backoff = Math.min(this.#plan.delay, maxDelay)
    for (let attempt = 1; !signal?.aborted; attempt++) {
      const result = await settle(() => operation(attempt, signal))
      if (result.ok) return result
      if (signal?.aborted) break
      if (attempt >= attempts || !(await retryIf(result.error, attempt))) return result
      const delay = Math.round(backoff * (1 - jitter * Math.random()))
      for (const hook of hooks) await hook(attempt, result.error, delay)
      await pause(delay, signal)
      backoff = Math.min(backoff * multiplier, maxDelay)
    }
    return Err.of(toError(signal.reason, 'a retry was aborted with'))
  }

  #with(changes: Partial<Plan>): Retry {
    return new Retry({ ...this.#plan, ...changes })
  }
}

// The global timer, unlike that of node:timers/promises, follows the fake clocks of test runners.
function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve()
    const timer = setTimeout(end, milliseconds)
    signal?.addEventListener('abort', end)
    function end() {
      clearTimeout(timer)
      signal?.removeEventListener('abort', end)
      resolve()
    }
  })
}

function within(method: string, value: number, least: number, most: number): number {
  if (typeof value === 'number' && value >= least && value <= most) return value
  throw refusal(method, `a number from ${least} to ${most}`, value)
}

function refusal(method: string, expected: string, given: unknown): MyelinError {
  return new MyelinError(
    'E_RETRY',
    `${method}() takes ${expected}, and got ${inspect(given, { depth: -1 })}.`,
  )
}
