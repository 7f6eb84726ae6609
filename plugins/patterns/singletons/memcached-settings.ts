import Joi from 'joi'

/** The keys of `patterns.memcached`. */
export interface MemcachedSettings {
  /** `memcached://host:port`. */
  url?: string
  prefix?: string
  /** In seconds. */
  timeout?: number
}

/**
 * The client cuts an address at its first colon, which rules out IPv6 literals. It cannot log in.
 */
const SERVER_URL = /^memcached:\/\/([\w.-]+)(?::(\d{1,5}))?\/?$/

/** `host:port`, if the URL is one that the client can use. */
export function addressIn(url: string): string | undefined {
  const [, host, port = '11211'] = SERVER_URL.exec(url) ?? []
  return host && Number(port) >= 1 && Number(port) <= 65_535 ? `${host}:${port}` : undefined
}

const text = Joi.string().empty(Joi.valid('', null))

export const memcachedSchema = Joi.object<MemcachedSettings>({
  url: text.trim().custom((url, helpers) => {
    const fault =
      '{{#label}} must be memcached://host:port, with one host name or IPv4 address, and no password'
    return addressIn(url) ? url : helpers.message({ custom: fault })
  }),
  prefix: text.pattern(/^[!-~]{1,100}$/).messages({
    'string.pattern.base': '{{#label}} must be up to 100 ASCII characters, with no spaces',
  }),
  timeout: Joi.number().min(0.001).max(86_400).default(2),
}).default()
