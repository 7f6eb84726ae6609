import { resolve } from 'node:path'
import { MyelinError, messageOf, readText } from '../../kernel/index.js'
import {
  type Address,
  REDIS_PORT,
  SENTINEL_PORT,
  formatAddress,
  parseAddress,
  parseUrl,
} from './address.js'
import type { RedisKeys, RedisSettings } from './settings.js'

/**
 * All that tells one connection from another. Equal settings give equal JSON, however they were
 * spelt.
 */
export interface Target {
  kind: 'server' | 'cluster' | 'sentinel'
  addresses: Address[]
  database: number
  username?: string
  password?: string
  /** In milliseconds. */
  timeoutMs: number
  sentinel?: { name: string; password?: string }
  tls?: {
    rejectUnauthorized: boolean
    servername?: string
    ca?: string
    cert?: string
    key?: string
  }
}

function refuse(message: string): never {
  throw new MyelinError('E_REDIS_CONFIG', message)
}

/** Lays another section's keys over the `redis` section. Both are valid by their schemas. */
export function resolveTarget(section: RedisSettings, keys: RedisKeys, root: string): Target {
  // A URL is a whole address: the section's password must not go to the server that it names.
  const base: RedisSettings = keys.redis_url ? { url: keys.redis_url } : section
  const url = base.url ? parseUrl(base.url) : undefined
  const { kind, addresses } = serversOf(base, keys, url)
  const database = keys.redis_database ?? base.database ?? url?.database ?? 0
  if (kind === 'cluster' && database !== 0) {
    refuse(
      `A Redis cluster has database 0 only, and ${database} was asked for. Keep keys apart with a prefix.`,
    )
  }
  const hasCertificates = Boolean(base.ssl_ca ?? base.ssl_cert ?? base.ssl_key)
  if (url?.ssl && base.ssl === false)
    refuse('redis.url starts with rediss://, but redis.ssl is false. Change one.')
  return {
    kind,
    addresses,
    database,
    username: base.user ?? url?.username,
    password: keys.redis_auth ?? base.auth ?? url?.password,
    timeoutMs: Math.ceil((keys.redis_timeout ?? section.timeout!) * 1000),
    sentinel:
      kind === 'sentinel' ? { name: base.sentinel_name!, password: base.sentinel_auth } : undefined,
    tls:
      (base.ssl ?? (url?.ssl || hasCertificates))
        ? tlsOf(section, base.ssl_servername, root)
        : undefined,
  }
}

function serversOf(
  base: RedisSettings,
  keys: RedisKeys,
  url?: Address,
): Pick<Target, 'kind' | 'addresses'> {
  const { cluster = [], sentinels = [] } = base
  const named = [cluster.length, sentinels.length, url ?? base.host ?? base.port].filter(Boolean)
  if (named.length > 1)
    refuse('Set only one of redis.cluster, redis.sentinels, and redis.url or host and port.')
  if (Boolean(sentinels.length) !== Boolean(base.sentinel_name)) {
    refuse(
      'redis.sentinels and redis.sentinel_name, the name of their master, go together. Set both.',
    )
  }
  if (!keys.redis_host && (cluster.length || sentinels.length)) {
    if (keys.redis_port)
      refuse('redis_port needs redis_host beside it, as the redis section names no single server.')
    if (cluster.length)
      return { kind: 'cluster', addresses: cluster.map((text) => parseAddress(text)) }
    return {
      kind: 'sentinel',
      addresses: sentinels.map((text) => parseAddress(text, SENTINEL_PORT)),
    }
  }
  const host = keys.redis_host ?? base.host ?? url?.host ?? '127.0.0.1'
  const port = keys.redis_port ?? base.port ?? url?.port ?? REDIS_PORT
  return { kind: 'server', addresses: [{ host: host.toLowerCase(), port }] }
}

function tlsOf(
  section: RedisSettings,
  servername: string | undefined,
  root: string,
): Target['tls'] {
  if (Boolean(section.ssl_cert) !== Boolean(section.ssl_key))
    refuse('Set both redis.ssl_cert and redis.ssl_key.')
  const read = (key: 'ssl_ca' | 'ssl_cert' | 'ssl_key') => {
    const path = section[key]
    if (!path) return undefined
    // The text itself, which is what REDIS_SSL_KEY_FILE gives.
    if (path.includes('-----BEGIN ')) return path
    try {
      const pem = readText(resolve(root, path), path)
      // Node takes an empty `ca` to mean every public authority.
      if (!pem.includes('-----BEGIN ')) throw new Error(`${path} has no -----BEGIN line.`)
      return pem
    } catch (error) {
      refuse(`redis.${key} must name a PEM file: ${messageOf(error)}`)
    }
  }
  return {
    rejectUnauthorized: section.ssl_verify!,
    servername,
    ca: read('ssl_ca'),
    cert: read('ssl_cert'),
    key: read('ssl_key'),
  }
}

/** For messages. It holds no secret. */
export function describeTarget({ kind, addresses, sentinel }: Target): string {
  const place = addresses.map(formatAddress).join(', ')
  if (sentinel) return `Redis "${sentinel.name}" of the sentinels at ${place}`
  return kind === 'cluster' ? `Redis cluster at ${place}` : `Redis at ${place}`
}
