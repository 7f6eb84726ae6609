import {
  type Config,
  MyelinError,
  YamlNode,
  providedBy,
  suggest,
  throwAll,
  validateYaml,
} from '../../kernel/index.js'
import type { Router } from '../routing/index.js'
import type { KeyFunction } from './client-key.js'
import type { LimiterFactory } from './limiter-factory.js'
import type { RateLimiter } from './rate-limiter.js'
import { NAME, type Section, type Sections, inherit, namedSchema } from './settings.js'

/** The keys of a limiter in config, and `key` may be a function. */
export interface RateLimiterOptions extends Partial<Omit<Section, 'key'>> {
  key?: Section['key'] | KeyFunction
}

/** The application's limiters, by name. */
@providedBy('rate-limit')
export class RateLimiters {
  readonly #limiters = new Map<string, RateLimiter>()

  /** @internal */
  constructor(
    private readonly sections: Sections,
    private readonly config: Config,
    private readonly createLimiter: LimiterFactory,
    private readonly router: () => Router,
  ) {}

  /**
   * Adds a limiter, and a filter of that name. Store settings that it leaves out come from
   * `rate_limit`.
   */
  define(name: string, options: RateLimiterOptions = {}): RateLimiter {
    const place = `limiter "${name}"`
    const { key, ...rest } = options
    const node = YamlNode.from(typeof key === 'function' ? rest : options, place)
    const own = validateYaml(node, namedSchema, 'E_RATE_LIMITER')
    const limiter = this.#add(name, inherit(own, this.sections.rate_limit), () => place)
    if (typeof key === 'function') limiter.keyBy(key)
    const router = this.router().registerFilter(name, limiter.filter)
    if (own.enabled && own.global) router.addFilter(name)
    return limiter
  }

  get(name: string): RateLimiter {
    const limiter = this.#limiters.get(name)
    if (limiter) return limiter
    const hint =
      suggest(name, this.#limiters.keys()) ||
      ' Define it first, in a plugin that requires rate-limit.'
    throw new MyelinError('E_RATE_LIMITER', `there is no limiter "${name}".${hint}`)
  }

  /** @internal */
  defineConfigured(): void {
    const { limiters, ...main } = this.sections.rate_limit
    this.#addConfigured('rate_limit', main, 'rate_limit')
    this.#addConfigured('api_limit', this.sections.api_limit, 'api_limit')
    for (const [name, own] of Object.entries(limiters)) {
      this.#addConfigured(name, inherit(own, main), `rate_limit.limiters.${name}`)
    }
  }

  /** @internal */
  async close(): Promise<void> {
    const outcomes = await Promise.allSettled(
      [...this.#limiters.values()].map((limiter) => limiter.close()),
    )
    throwAll(outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : [])))
  }

  #addConfigured(name: string, section: Section, path: string): void {
    this.#add(name, section, (suffix = '') => `${this.config.origin(path + suffix)}: ${path}`)
    if (section.enabled && section.global) this.router().addFilter(name)
  }

  /**
   * `placeOf` says where the limiter was set, or with a suffix such as `.storage`, one of its keys.
   */
  #add(name: string, section: Section, placeOf: (suffix?: string) => string): RateLimiter {
    const refusal = (fault: string) => new MyelinError('E_RATE_LIMITER', `${placeOf()}: ${fault}`)
    if (!NAME.test(name))
      throw refusal('a name starts with a letter, and has only letters, digits, _ and -.')
    if (this.#limiters.has(name)) throw refusal('another limiter has this name. Rename one.')
    const limiter = this.createLimiter({ ...section, name }, placeOf('.storage'))
    this.#limiters.set(name, limiter)
    return limiter
  }
}
