export interface Address {
  host: string
  port: number
}

export interface RedisUrl extends Address {
  ssl: boolean
  database?: number
  username?: string
  password?: string
}

export const REDIS_PORT = 6379
export const SENTINEL_PORT = 26379

/** Reads `host`, `host:port` or `[::1]:port`. */
export function parseAddress(text: string, defaultPort = REDIS_PORT): Address {
  const [, ipv6, name, digits] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(text) ?? []
  const host = ipv6 ?? name
  const port = Number(digits ?? defaultPort)
  if (!host || port < 1 || port > 65_535) throw new Error('must be a host, or host:port')
  return { host, port }
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`
}

/**
 * Stricter than ioredis, which takes a misspelt scheme for a host. No error quotes the URL: it may
 * hold a password.
 */
export function parseUrl(text: string): RedisUrl {
  if (!/^rediss?:\/\//i.test(text)) throw new Error('must start with redis:// or rediss://')
  let url: URL
  let address: Address
  let credentials: string[]
  try {
    url = new URL(text)
    address = parseAddress(url.host)
    credentials = [url.username, url.password].map(decodeURIComponent)
  } catch {
    throw new Error(
      'must look like redis://user:password@host:port/0, with any / ? # % in the password %-encoded',
    )
  }
  if (url.search || url.hash)
    throw new Error('takes nothing after ? or #: use the other keys, or %-encode the sign')
  if (!/^\/?\d*$/.test(url.pathname))
    throw new Error('must have the number of a database as its path, or no path')
  const database = url.pathname.slice(1)
  return {
    ...address,
    ssl: url.protocol === 'rediss:',
    database: database ? Number(database) : undefined,
    username: credentials[0] || undefined,
    password: credentials[1] || undefined,
  }
}
