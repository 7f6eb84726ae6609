import Joi from 'joi'
import { type Config, MyelinError } from '../../kernel/index.js'
import { AddressList } from './proxies/address-list.js'

/** The `server` section. Times are in seconds, and sizes in bytes. */
export interface ServerSettings {
  host: string
  port: number
  url?: string
  strip_url_path?: boolean
  trusted_proxies: string[]
  headers_timeout: number
  request_timeout: number
  send_timeout: number
  keep_alive_timeout: number
  drain_delay: number
  shutdown_timeout: number
  signals: boolean
  max_requests: number
  max_delay: number
  max_streams: number
  body_memory?: number
  body_limit: number
  upload_limit: number
  max_files: number
  max_parameters: number
  max_depth: number
}

const UNITS = ['b', 'kb', 'mb', 'gb']
const EXPECTED_SIZE = 'must be a size such as 500kb or 2mb'
const MEGABYTE = 1024 ** 2

const sizeText = Joi.string().custom((text: string, helpers) => {
  const [, amount, unit = 'b'] =
    /^(\d+(?:\.\d+)?) ?([kmg]?b)?$/.exec(text.trim().toLowerCase()) ?? []
  if (!amount) return helpers.message({ custom: EXPECTED_SIZE })
  return Math.floor(Number(amount) * 1024 ** UNITS.indexOf(unit))
})
/** For a config key that holds bytes, as a number or as text such as `2mb`. */
export const sizeSchema = Joi.alternatives(Joi.number().integer().min(0), sizeText).messages({
  'alternatives.match': EXPECTED_SIZE,
})
const seconds = Joi.number().min(0).max(86_400)
const count = Joi.number().integer().min(1)

export const serverSchema = Joi.object<ServerSettings>({
  host: Joi.string().default('127.0.0.1'),
  port: Joi.number().port().default(3000).meta({ env: 'PORT' }),
  url: Joi.string()
    .uri({ scheme: ['http', 'https'] })
    .replace(/\/+$/, ''),
  strip_url_path: Joi.boolean(),
  trusted_proxies: AddressList.schema,
  headers_timeout: seconds.default(30),
  request_timeout: seconds.default(300),
  send_timeout: seconds.default(60),
  // Longer than the 60 s after which common load balancers drop an idle connection, so that they
  // close first.
  keep_alive_timeout: seconds.default(72),
  drain_delay: seconds.default(0),
  shutdown_timeout: seconds.default(10),
  signals: Joi.boolean().default(true),
  max_requests: count.default(5000),
  max_delay: seconds.default(1),
  max_streams: count.default(10_000),
  body_memory: sizeSchema,
  body_limit: sizeSchema.default(MEGABYTE),
  upload_limit: sizeSchema.default(50 * MEGABYTE),
  max_files: count.default(20),
  max_parameters: count.default(5000),
  max_depth: count.default(32),
})

export function checkShutdownTimes(settings: ServerSettings, config: Config): void {
  const hookSeconds = config.get<number>('system.hook_timeout')!
  if (settings.drain_delay + settings.shutdown_timeout < hookSeconds) return
  const keys = 'server.drain_delay and server.shutdown_timeout'
  throw new MyelinError('E_CONFIG', `${keys} must add up to less than system.hook_timeout.`)
}
