import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { messageOf, readText } from '../../../../kernel/index.js'
import type { DialectName } from '../../dialects/dialect.js'
import type { DatabaseSettings } from '../../settings.js'
import { DIALECTS, MEMORY, type UrlSettings, readUrl, refuse } from './url.js'

/**
 * Where one database is, and how to connect to it. For SQLite, `database` is an absolute path or
 * `:memory:`.
 */
export interface Address extends Pick<
  UrlSettings,
  'channelBinding' | 'applicationName' | 'serverOptions' | 'schema' | 'hasPooler'
> {
  dialect: DialectName
  database: string
  host?: string
  port?: number
  username?: string
  password?: string
  charset?: string
  ssl?: { rejectUnauthorized: boolean; ca?: string; cert?: string; key?: string }
  /** Whether a server that has no TLS is spoken to in plain text. */
  isTlsOptional?: boolean
  mayAskForPublicKey?: boolean
}

const DEFAULT_FILE = 'storage/database.sqlite'
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i
/** The primary and the replicas share these. */
const POOL_KEYS = [
  'pool_size',
  'connect_timeout',
  'acquire_timeout',
  'query_timeout',
  'prepared_statements',
  'max_prepared_statements',
] as const

/** The settings, overlaid with what `url` says. */
export function withUrl(settings: DatabaseSettings): UrlSettings {
  return settings.url ? { ...settings, ...readUrl(settings.url, 'url') } : settings
}

/** The primary, then each replica. Relative paths are taken from `root`. */
export function addressesOf(settings: DatabaseSettings, root: string): Address[] {
  const own = withUrl(settings)
  const primary = addressOf(own, root)
  const replicas = settings.replicas.map((url, index) => {
    const key = `replicas.${index}`
    const inherited = { ...own, ...readUrl(url, key) }
    const replica = addressOf(inherited, root)
    if (primary.dialect === 'sqlite') refuse('replicas', 'SQLite has no replicas.')
    if (replica.dialect !== primary.dialect)
      refuse(key, `must be ${primary.dialect}, as the primary is.`)
    const differing = POOL_KEYS.find((name) => inherited[name] !== own[name])
    if (differing)
      refuse(key, `cannot have a ${differing} of its own. Set database.${differing} for all.`)
    return replica
  })
  return [primary, ...replicas]
}

function addressOf(settings: UrlSettings, root: string): Address {
  const { adapter, name, host, port, user, pass, charset } = settings
  if (!adapter && (host || port || user || pass))
    refuse('adapter', 'is missing. Set it to postgres or mysql.')
  const dialect = DIALECTS.get(adapter ?? 'sqlite')!
  if (dialect === 'sqlite')
    return { dialect, database: name === MEMORY ? name : resolve(root, name ?? DEFAULT_FILE) }
  if (!name) refuse('name', 'is missing. Name the database there, or at the end of database.url.')

  const { channelBinding, applicationName, serverOptions, schema, hasPooler } = settings
  return {
    dialect,
    database: name,
    host: host ?? 'localhost',
    port: port ?? (dialect === 'postgres' ? 5432 : 3306),
    username: user,
    password: pass,
    charset,
    ...tlsOf(settings, root),
    mayAskForPublicKey: settings.allow_public_key_retrieval ?? LOOPBACK.test(host ?? 'localhost'),
    channelBinding,
    applicationName,
    serverOptions,
    schema,
    hasPooler,
  }
}

/** The files that MySQL generates end in a NUL byte, which no other text file has. */
function readPem(path: string, name: string): string {
  try {
    return readText(path, name)
  } catch (error) {
    if (Object(error).code !== 'E_ENCODING') throw error
    const text = readFileSync(path, 'latin1')
    if (!text.includes('-----BEGIN') || text.indexOf('\0') !== text.length - 1) throw error
    return text.slice(0, -1)
  }
}

function tlsOf(settings: UrlSettings, root: string): Pick<Address, 'ssl' | 'isTlsOptional'> {
  const read = (key: 'ssl_ca' | 'ssl_cert' | 'ssl_key') => {
    const value = settings[key]
    try {
      return !value || value.includes('-----BEGIN') ? value : readPem(resolve(root, value), value)
    } catch (error) {
      return refuse(key, `must name a PEM file. ${messageOf(error)}`)
    }
  }
  if (settings.ssl ?? Boolean(settings.ssl_ca ?? settings.ssl_cert)) {
    const files = { ca: read('ssl_ca'), cert: read('ssl_cert'), key: read('ssl_key') }
    return { ssl: { rejectUnauthorized: settings.ssl_verify, ...files } }
  }
  const needsBinding = settings.channelBinding === 'require'
  if (needsBinding && settings.ssl === false)
    refuse('url', 'channel_binding=require needs TLS, which is turned off.')
  // To check a certificate would protect nothing where plain text will do, and a binding proves the
  // server by itself.
  if (!settings.prefersTls && !needsBinding) return {}
  return { ssl: { rejectUnauthorized: false }, isTlsOptional: !needsBinding }
}
