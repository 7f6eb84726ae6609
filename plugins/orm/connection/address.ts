import { resolve } from 'node:path'
import { MyelinError, messageOf, readText, suggest } from '../../../kernel/index.js'
import type { DialectName } from '../dialects/dialect.js'
import type { DatabaseSettings } from '../settings.js'

/** Where one database is. For SQLite, `database` is an absolute path or `:memory:`. */
export interface Address {
  dialect: DialectName
  database: string
  host?: string
  port?: number
  username?: string
  password?: string
  charset?: string
  ssl?: { rejectUnauthorized: boolean; ca?: string; cert?: string; key?: string }
}

export const MEMORY = ':memory:'
const DEFAULT_FILE = 'storage/database.sqlite'
const DIALECTS = new Map<string, DialectName>([
  ['sqlite', 'sqlite'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['pgsql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
])
const SSL_MODES = new Map<string, Partial<DatabaseSettings>>([
  ['disable', { ssl: false }],
  ['require', { ssl: true }],
  ['verify-ca', { ssl: true, ssl_verify: true }],
  ['verify-full', { ssl: true, ssl_verify: true }],
  ['no-verify', { ssl: true, ssl_verify: false }],
])
const PARAMETERS = new Map([
  ['host', 'host'],
  ['charset', 'charset'],
  ['sslrootcert', 'ssl_ca'],
  ['sslcert', 'ssl_cert'],
  ['sslkey', 'ssl_key'],
])

/** The primary, then each replica. Relative paths are taken from `root`. */
export function addressesOf(settings: DatabaseSettings, root: string): Address[] {
  const own = settings.url ? { ...settings, ...readUrl(settings.url, 'url') } : settings
  const primary = addressOf(own, root)
  const replicas = settings.replicas.map((url, index) => {
    const replica = addressOf({ ...own, ...readUrl(url, `replicas.${index}`) }, root)
    if (primary.dialect === 'sqlite') refuse('replicas', 'SQLite has no replicas.')
    if (replica.dialect !== primary.dialect)
      refuse(`replicas.${index}`, `must be ${primary.dialect}, as the primary is.`)
    return replica
  })
  return [primary, ...replicas]
}

function addressOf(settings: DatabaseSettings, root: string): Address {
  const { adapter, name, host, port, user, pass, charset } = settings
  if (!adapter && (host || port || user || pass)) refuse('adapter', 'is missing. Set it to postgres or mysql.')
  const dialect = DIALECTS.get(adapter ?? 'sqlite')!
  if (dialect === 'sqlite') return { dialect, database: name === MEMORY ? name : resolve(root, name ?? DEFAULT_FILE) }
  if (!name) refuse('name', 'is missing. Name the database there, or at the end of database.url.')

  const read = (key: 'ssl_ca' | 'ssl_cert' | 'ssl_key') => {
    const value = settings[key]
    try {
      return !value || value.includes('-----BEGIN') ? value : readText(resolve(root, value), value)
    } catch (error) {
      return refuse(key, `must name a PEM file. ${messageOf(error)}`)
    }
  }
  const usesTls = settings.ssl ?? Boolean(settings.ssl_ca ?? settings.ssl_cert)
  return {
    dialect,
    database: name,
    host: host ?? 'localhost',
    port: port ?? (dialect === 'postgres' ? 5432 : 3306),
    username: user,
    password: pass,
    charset,
    ssl: usesTls
      ? { rejectUnauthorized: settings.ssl_verify, ca: read('ssl_ca'), cert: read('ssl_cert'), key: read('ssl_key') }
      : undefined,
  }
}

/** The settings that a URL stands for. No error quotes the URL, which may hold a password. */
function readUrl(text: string, key: string): Partial<DatabaseSettings> {
  const [, scheme = '', rest] = /^([a-z\d]+):(.*)$/is.exec(text.trim()) ?? []
  const adapter = DIALECTS.get(scheme.toLowerCase())
  if (!adapter) refuse(key, 'must start with sqlite:, postgres:// or mysql://.')
  if (adapter === 'sqlite') {
    const name = rest.replace(/^\/\//, '')
    if (!name || name.includes('?')) refuse(key, 'must be sqlite::memory:, or sqlite: and a path with no parameters.')
    return { adapter, name: name === `/${MEMORY}` ? MEMORY : name }
  }

  let url: URL
  let parts: string[]
  try {
    url = new URL(text)
    if (url.hash || !rest.startsWith('//') || /@/.test(url.pathname + url.search)) throw new URIError()
    parts = [url.hostname, url.pathname.slice(1), url.username, url.password].map(decodeURIComponent)
  } catch {
    return refuse(key, 'is not a valid URL. Percent-encode any of # / ? @ % in the user and the password.')
  }
  const [host, name, user, pass] = parts
  const found = { adapter, host: host.replace(/^\[|\]$/g, ''), port: Number(url.port), name, user, pass }
  const settings: Partial<DatabaseSettings> = Object.fromEntries(Object.entries(found).filter(([, value]) => value))
  for (const [parameter, value] of url.searchParams) Object.assign(settings, readParameter(parameter, value, key))
  // A URL with no port means the usual one, and not that of another server in the settings.
  return { port: undefined, ...settings }
}

function readParameter(name: string, value: string, key: string): Partial<DatabaseSettings> {
  if (name === 'sslmode') {
    return SSL_MODES.get(value) ?? refuse(key, `sslmode must be one of ${[...SSL_MODES.keys()].join(', ')}.`)
  }
  if (name === 'ssl') {
    return /^(true|false)$/.test(value) ? { ssl: value === 'true' } : refuse(key, 'ssl must be true or false.')
  }
  const known = ['ssl', 'sslmode', ...PARAMETERS.keys()]
  const setting = PARAMETERS.get(name)
  if (!setting) refuse(key, `has the parameter "${name}", which is none of ${known.join(', ')}.${suggest(name, known)}`)
  return { [setting]: value }
}

function refuse(key: string, problem: string): never {
  throw new MyelinError('E_CONFIG', `database.${key}: ${problem}`)
}
