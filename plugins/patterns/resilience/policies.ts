import { MyelinError, suggest } from '../../../kernel/index.js'
import { CircuitBreaker } from './circuit-breaker.js'
import { Retry } from './retry.js'
import type { BreakerSettings, PatternsSettings, RetrySettings } from '../settings.js'

/** The retries and circuit breakers that the config names. */
export class Policies {
  readonly #retries = new Map<string, Retry>()
  readonly #breakers = new Map<string, CircuitBreaker>()

  /** @internal */
  constructor(settings: PatternsSettings = pluginIsOff()) {
    for (const [name, own] of Object.entries(settings.retries))
      this.#retries.set(name, retryOf(own))
    for (const [name, own] of Object.entries(settings.breakers))
      this.#breakers.set(name, breakerOf(name, own))
  }

  retry(name: string): Retry {
    return find(this.#retries, name, 'patterns.retries')
  }

  /** Every caller of one name gets the same breaker. */
  breaker(name: string): CircuitBreaker {
    return find(this.#breakers, name, 'patterns.breakers')
  }
}

// With no binding, the container builds the class itself, and passes it nothing.
function pluginIsOff(): never {
  throw new MyelinError('E_POLICY', 'the patterns plugin is off. Set plugins.patterns to true.')
}

function retryOf(settings: RetrySettings): Retry {
  let retry = Retry.of()
  if (settings.attempts !== undefined) retry = retry.attempts(settings.attempts)
  if (settings.delay !== undefined) retry = retry.delay(settings.delay * 1000)
  if (settings.multiplier !== undefined) retry = retry.multiplier(settings.multiplier)
  if (settings.max_delay !== undefined) retry = retry.maxDelay(settings.max_delay * 1000)
  if (settings.jitter !== undefined) retry = retry.jitter(settings.jitter)
  return retry
}

function breakerOf(name: string, settings: BreakerSettings): CircuitBreaker {
  return CircuitBreaker.create({
    name,
    failureThreshold: settings.failure_threshold,
    timeoutSeconds: settings.timeout,
    successThreshold: settings.success_threshold,
    maxProbes: settings.max_probes,
  })
}

function find<T>(policies: Map<string, T>, name: string, section: string): T {
  const policy = policies.get(name)
  if (policy) return policy
  const hint = suggest(String(name), policies.keys()) || ' Add it to the config.'
  throw new MyelinError('E_POLICY', `${section} has no "${name}".${hint}`)
}
