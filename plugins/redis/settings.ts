import Joi from 'joi'
import { MyelinError } from '../../kernel/index.js'
import { parseAddress, parseUrl } from './address.js'

/** The `redis` section. */
export interface RedisSettings {
  url?: string
  host?: string
  port?: number
  database?: number
  user?: string
  auth?: string
  prefix?: string
  /** In seconds. */
  timeout?: number
  cluster?: string[]
  sentinels?: string[]
  sentinel_name?: string
  sentinel_auth?: string
  ssl?: boolean
  ssl_verify?: boolean
  ssl_ca?: string
  ssl_cert?: string
  ssl_key?: string
  ssl_servername?: string
}

/** The keys with which another section departs from the `redis` section. */
export interface RedisKeys {
  redis_url?: string
  redis_host?: string
  redis_port?: number
  redis_database?: number
  redis_prefix?: string
  redis_auth?: string | null
  /** In seconds. */
  redis_timeout?: number
  /** Has no effect: every connection lasts until shutdown. */
  redis_persistent?: boolean
}

const text = Joi.string().empty(Joi.valid('', null))
const secret = text.meta({ secret: true })

function readBy(parse: (text: string) => unknown): Joi.CustomValidator<string> {
  return (value, helpers) => {
    try {
      parse(value)
      return value
    } catch (error) {
      return helpers.message({ custom: `{{#label}} ${(error as Error).message}` })
    }
  }
}

const url = secret.trim().custom(readBy(parseUrl))
const host = text.pattern(/^([\w.-]+|[\da-f.]*:[\da-f.]*:[\da-f:.]*)$/i).messages({
  'string.pattern.base': '{{#label}} must be a host name or an IP address, with no scheme or port',
})
const port = Joi.number().port().min(1)
const database = Joi.number().integer().min(0)
const timeout = Joi.number().positive().max(86_400)
const addresses = Joi.array()
  .items(Joi.string().custom(readBy(parseAddress)))
  .single()

/** Spread these into the schema of a section, and give that section to `RedisConnections.get()`. */
export const redisKeys: Record<keyof RedisKeys, Joi.Schema> = {
  redis_url: url,
  redis_host: host,
  redis_port: port,
  redis_database: database,
  redis_prefix: Joi.string().allow(''),
  redis_auth: secret,
  redis_timeout: timeout,
  redis_persistent: Joi.boolean(),
}

export const keysSchema = Joi.object<RedisKeys>(redisKeys).unknown()

export const redisSchema = Joi.object<RedisSettings>({
  url,
  host,
  port,
  database,
  user: text,
  auth: secret,
  prefix: text,
  timeout: timeout.default(2),
  cluster: addresses,
  sentinels: addresses,
  sentinel_name: text,
  sentinel_auth: secret,
  ssl: Joi.boolean(),
  ssl_verify: Joi.boolean().default(true),
  ssl_ca: text,
  ssl_cert: text,
  ssl_key: text,
  ssl_servername: text,
})

/** For settings that come from code, which the config loader has not seen. */
export function validated<T>(schema: Joi.ObjectSchema<T>, settings: T): T {
  const { error, value } = schema.validate(settings)
  if (error) throw new MyelinError('E_REDIS_CONFIG', `Redis setting ${error.message}.`)
  return value
}

export type Log = (level: 'info' | 'warn', message: string) => void

/** Whether a section's own `redis_` keys name a server. */
export function namesRedisServer(keys: RedisKeys): boolean {
  return Boolean(keys.redis_url || keys.redis_host || keys.redis_port)
}
