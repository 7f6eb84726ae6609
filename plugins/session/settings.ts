import Joi from 'joi'
import { type RedisKeys, redisKeys } from '../redis/index.js'

/** The `session` section. Times are in seconds. */
export interface SessionSettings extends RedisKeys {
  secret: string[]
  storage?: 'cookie' | 'redis'
  idle_timeout: number
  max_lifetime: number
  cookie_name: string
  cookie_domain?: string
  same_site: 'lax' | 'strict' | 'none'
  secure?: boolean
  secret_fields: string[]
}

const DAY_SECONDS = 86_400
// Browsers keep no cookie for longer.
const seconds = Joi.number()
  .integer()
  .min(1)
  .max(400 * DAY_SECONDS)

export const sessionSchema = Joi.object<SessionSettings>({
  secret: Joi.array().items(Joi.string()).default([]).meta({ secret: true }),
  storage: Joi.string().valid('cookie', 'redis'),
  idle_timeout: seconds.default(7 * DAY_SECONDS),
  max_lifetime: seconds.default(30 * DAY_SECONDS),
  cookie_name: Joi.string()
    .pattern(/^[\w-]{1,64}$/, 'name of up to 64 letters, digits, - and _')
    .default('myelin_session'),
  cookie_domain: Joi.string().pattern(
    /^\.?[a-z\d-]+(\.[a-z\d-]+)*$/i,
    'domain, such as example.com',
  ),
  same_site: Joi.string().lowercase().valid('lax', 'strict', 'none').default('lax'),
  secure: Joi.boolean(),
  secret_fields: Joi.array().items(Joi.string()).default([]),
  ...redisKeys,
})
