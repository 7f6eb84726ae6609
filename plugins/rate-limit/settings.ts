import Joi from 'joi'
import { AddressList } from '../http/index.js'
import { type RedisKeys, redisKeys } from '../redis/index.js'

/** Where a limiter counts. Named limiters take these from `rate_limit`. */
export interface StoreSettings extends RedisKeys {
  storage?: string
  file_path: string
  max_clients: number
  on_error: 'allow' | 'deny'
}

export interface Rules {
  enabled: boolean
  global: boolean
  requests: number
  /** In seconds. */
  window: number
  key: 'ip' | 'user' | 'route'
  ipv6_prefix: number
  whitelist: string[]
  blacklist: string[]
}

export type Section = Rules & StoreSettings
export type NamedSection = Rules & Partial<StoreSettings>

export interface Sections {
  rate_limit: Section & { limiters: Record<string, NamedSection> }
  api_limit: Section
}

/** One limiter's config keys, with all that it inherits. */
export interface RateLimiterSettings extends Section {
  name: string
}

/** A name is also that of a folder, and part of Redis keys. */
export const NAME = /^[a-z][\w-]*$/i
const YEAR_SECONDS = 366 * 86_400

const rules = {
  enabled: Joi.boolean().default(true),
  global: Joi.boolean().default(false),
  requests: Joi.number().integer().min(1).default(100),
  window: Joi.number().min(0.001).max(YEAR_SECONDS).default(3600),
  key: Joi.string().valid('ip', 'user', 'route').default('ip'),
  ipv6_prefix: Joi.number().integer().min(1).max(128).default(64),
  whitelist: AddressList.schema,
  blacklist: AddressList.schema,
}

const store = {
  storage: Joi.string(),
  file_path: Joi.string(),
  max_clients: Joi.number().integer().min(1000).max(10_000_000),
  on_error: Joi.string().valid('allow', 'deny'),
  ...redisKeys,
}

const section = {
  ...rules,
  ...store,
  max_clients: store.max_clients.default(100_000),
  on_error: store.on_error.default('allow'),
}

export const namedSchema = Joi.object<NamedSection>({ ...rules, ...store })

export const rateLimitSchema = Joi.object<Sections['rate_limit']>({
  ...section,
  file_path: store.file_path.default('cache/rate_limits'),
  limiters: Joi.object().pattern(Joi.string(), namedSchema).default({}),
})

export const apiLimitSchema = Joi.object<Section>({
  ...section,
  requests: rules.requests.default(1000),
  file_path: store.file_path.default('cache/api_limits'),
})

export function limiterNames(sections: Sections): string[] {
  return ['rate_limit', 'api_limit', ...Object.keys(sections.rate_limit.limiters)]
}

/** Fills in the store settings that `own` leaves out. */
export function inherit(own: NamedSection, parent: Section): Section {
  // Half of one server's address, or its password, must not be used for another.
  const withheld =
    own.redis_url || own.redis_host ? /^redis_(url|host|port|database|auth)$/ : undefined
  const inherited = Object.entries(parent).filter(([key]) => key in store && !withheld?.test(key))
  return { ...Object.fromEntries(inherited), ...own } as Section
}
