import Joi from 'joi'
import { sizeSchema } from '../http/index.js'
import { type RedisKeys, redisKeys } from '../redis/index.js'

/** The `cache` section. */
export interface CacheSettings extends RedisKeys {
  enabled: boolean
  storage: string
  path: string
  /** In seconds. */
  ttl: number
  html?: boolean
  markdown?: boolean
  json?: boolean
  xml?: boolean
  views: Record<string, boolean | undefined>
  gc_probability: number
  gc_divisor: number
  /** In bytes. */
  memory_limit: number
}

/** The `cache` section as it is written. */
export type CacheOptions = Partial<Omit<CacheSettings, 'memory_limit'>> & {
  memory_limit?: number | string
}

// These have no defaults in the schema, where one spelling's default would hide the other's value.
export const FORMAT_DEFAULTS = { html: true, markdown: true, json: false, xml: false }
const switches = Object.fromEntries(
  Object.keys(FORMAT_DEFAULTS).map((format) => [format, Joi.boolean()]),
)

export const cacheSchema = Joi.object<CacheSettings>({
  enabled: Joi.boolean().default(true),
  storage: Joi.string().default('file'),
  path: Joi.string().default('cache/views'),
  ttl: Joi.number().positive().default(3600),
  ...switches,
  views: Joi.object(switches).pattern(Joi.string(), Joi.boolean()).default({}),
  gc_probability: Joi.number().min(0).max(1).default(0.01),
  gc_divisor: Joi.number().integer().min(1).default(100),
  memory_limit: sizeSchema.default(32 * 1024 ** 2),
  ...redisKeys,
})

/**
 * Whether views of a format are cached. A flat key wins over `views`, so that CACHE_HTML overrides
 * either spelling.
 */
export function isFormatOn(settings: CacheSettings, format: string): boolean {
  if (!settings.enabled) return false
  if (!Object.hasOwn(FORMAT_DEFAULTS, format)) return settings.views[format] === true
  const builtIn = format as keyof typeof FORMAT_DEFAULTS
  return settings[builtIn] ?? settings.views[builtIn] ?? FORMAT_DEFAULTS[builtIn]
}
