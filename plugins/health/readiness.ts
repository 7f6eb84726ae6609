import { MyelinError, suggest, withTimeLimit } from '../../kernel/index.js'
import { type Logger, OutageLog } from '../logging/index.js'
import type { HealthCheck } from './health-check.js'
import type { HealthSettings } from './settings.js'

type Outcome = 'ok' | 'failing'

/** All that a caller is told. Causes go to the log, since they name hosts and users. */
export interface Report {
  status: Outcome | 'degraded' | 'draining'
  checks?: Record<string, Outcome>
}

/** Runs the checks that plugins have contributed. */
export class Readiness {
  readonly #settings: HealthSettings
  readonly #checks = new Map<HealthCheck, OutageLog>()
  #running: Promise<Report> | undefined

  constructor(checks: HealthCheck[], settings: HealthSettings, logger: Logger) {
    this.#settings = settings
    for (const check of checks) {
      const subject = `Health check "${check.name}"`
      this.#checks.set(
        check,
        new OutageLog(subject, (level, message, details) => logger[level](details, message)),
      )
    }
  }

  /** Callers who come during a run share it, so a flood of probes is no flood of queries. */
  report(): Promise<Report> {
    return (this.#running ??= this.#runAll().finally(() => (this.#running = undefined)))
  }

  async #runAll(): Promise<Report> {
    const runs = [...this.#checks].map(async ([check, outages]) => {
      const outcome = await this.#run(check, outages)
      return outcome ? [[check.name, outcome] as const] : []
    })
    const outcomes = (await Promise.all(runs)).flat()
    const failing = outcomes.filter(([, outcome]) => outcome === 'failing').map(([name]) => name)
    const checks = Object.fromEntries(outcomes)
    if (failing.length === 0) return { status: 'ok', checks }
    return {
      status: failing.every((name) => this.#settings.optional.includes(name))
        ? 'degraded'
        : 'failing',
      checks,
    }
  }

  async #run(check: HealthCheck, outages: OutageLog): Promise<Outcome | undefined> {
    try {
      if (check.applies && !check.applies()) return undefined
      const result = await runInTime(check, this.#settings.timeout)
      if (result === false)
        throw new MyelinError('E_HEALTH_CHECK', `check "${check.name}" gave false.`)
      outages.succeeded()
      return 'ok'
    } catch (error) {
      outages.failed(`Health check "${check.name}" failed`, error)
      return 'failing'
    }
  }
}

function runInTime(check: HealthCheck, seconds: number): Promise<unknown> {
  const limit = new AbortController()
  return withTimeLimit(check.check(limit.signal), seconds, () => {
    const fault = `check "${check.name}" gave no answer in ${seconds} s (health.timeout).`
    const error = new MyelinError('E_HEALTH_CHECK', fault)
    limit.abort(error)
    throw error
  })
}

/** `origin` says where `health.optional` was set. */
export function checkNames(checks: HealthCheck[], optional: string[], origin: string): void {
  const names = new Set<string>()
  for (const { name, check } of checks) {
    if (typeof name !== 'string' || !name || typeof check !== 'function') {
      throw new MyelinError(
        'E_HEALTH_CHECK',
        `a HealthCheck needs a name and a check() method, but "${name}" lacks one.`,
      )
    }
    if (names.has(name))
      throw new MyelinError('E_HEALTH_CHECK', `two checks are called "${name}". Rename one.`)
    names.add(name)
  }
  // Any other unknown name may be that of a plugin which is on in another environment.
  for (const name of optional) {
    const hint = !names.has(name) && suggest(name, names)
    if (hint)
      throw new MyelinError(
        'E_CONFIG',
        `${origin}: health.optional names no check "${name}".${hint}`,
      )
  }
}
