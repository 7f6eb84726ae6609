import { MyelinError, suggest } from '../../../../kernel/index.js'
import type { DialectName } from '../../dialects/dialect.js'
import type { DatabaseSettings } from '../../settings.js'

/** The `database` section, and what only a URL can say. */
export interface UrlSettings extends DatabaseSettings {
  /** TLS is tried first, unless another setting demands it. */
  prefersTls?: boolean
  channelBinding?: 'prefer' | 'require'
  applicationName?: string
  serverOptions?: string
  schema?: string
  hasPooler?: boolean
}

type Found = Partial<UrlSettings>

interface Parameter {
  /** Gives nothing for a value that is not `expected`. */
  read(value: string): Found | undefined
  expected?: string
  only?: DialectName
}

export const MEMORY = ':memory:'
export const DIALECTS = new Map<string, DialectName>([
  ['sqlite', 'sqlite'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['pgsql', 'postgres'],
  ['mysql', 'mysql'],
  ['mysql2', 'mysql'],
  ['mariadb', 'mysql'],
])

const SECONDS_IN_A_DAY = 86_400
const SEVERAL_HOSTS =
  'names several hosts, but takes one. Name the primary, and list the others in database.replicas.'
const NO_TLS: Found = { ssl: false, prefersTls: false }
const VERIFIED: Found = { ssl: true, ssl_verify: true }
const UNVERIFIED: Found = { ssl: true, ssl_verify: false }

const text = (key: keyof UrlSettings): Parameter => ({ read: (value) => ({ [key]: value }) })
const only = (dialect: DialectName, parameter: Parameter): Parameter => ({
  ...parameter,
  only: dialect,
})

function oneOf(choices: Record<string, Found>): Parameter {
  const folded = new Map(Object.entries(choices).map(([name, found]) => [fold(name), found]))
  return {
    read: (value) => folded.get(fold(value)),
    expected: `one of ${Object.keys(choices).join(', ')}`,
  }
}

function flag(key: keyof UrlSettings): Parameter {
  const [on, off] = [{ [key]: true }, { [key]: false }]
  return { ...oneOf({ true: on, 1: on, false: off, 0: off }), expected: 'true or false' }
}

function count(key: keyof UrlSettings, most: number): Parameter {
  const fits = (value: string) => /^[1-9]\d*$/.test(value) && Number(value) <= most
  return {
    read: (value) => (fits(value) ? { [key]: Number(value) } : undefined),
    expected: `a whole number from 1 to ${most}`,
  }
}

/** Other clients take 0 for no limit, which here is the longest. */
function seconds(key: keyof UrlSettings): Parameter {
  const { read } = count(key, SECONDS_IN_A_DAY)
  return {
    read: (value) => (value === '0' ? { [key]: SECONDS_IN_A_DAY } : read(value)),
    expected: `a whole number of seconds, up to ${SECONDS_IN_A_DAY}`,
  }
}

/** For a parameter that changes nothing, since these values ask for what Myelin does anyway. */
function harmless(...values: string[]): Parameter {
  return oneOf(Object.fromEntries(values.map((value) => [value, {}])))
}

/** Myelin probes a silent connection at times of its own. */
const keepAliveTuning: Parameter = {
  read: (value) => (/^\d+$/.test(value) ? {} : undefined),
  expected: 'a whole number',
}

function orZero({ read, expected }: Parameter, zero: Found): Parameter {
  return { read: (value) => (value === '0' ? zero : read(value)), expected: `0, or ${expected}` }
}

/** mysql2 takes its TLS options as JSON. */
const ssl: Parameter = {
  read(value) {
    const verifies = /^\{\s*"rejectUnauthorized"\s*:\s*(true|false)\s*\}$/.exec(value)?.[1]
    if (!verifies) return flag('ssl').read(value)
    return verifies === 'true' ? VERIFIED : UNVERIFIED
  },
  expected: 'true or false, or {"rejectUnauthorized":true}',
}

/** Other clients count these spellings in milliseconds, so they are not taken for seconds. */
const IN_MILLISECONDS = ['connectTimeout', 'socketTimeout']

/**
 * In the spellings of libpq, MySQL's clients and Prisma. Case, `-` and `_` do not count in a name.
 */
const PARAMETERS: Record<string, Parameter> = {
  host: text('host'),
  socket: text('host'),
  socket_path: text('host'),
  port: count('port', 65_535),
  user: text('user'),
  password: text('pass'),
  dbname: text('name'),
  charset: text('charset'),
  connect_timeout: seconds('connect_timeout'),
  pool_timeout: seconds('acquire_timeout'),
  connection_limit: count('pool_size', 10_000),
  socket_timeout: orZero(count('query_timeout', SECONDS_IN_A_DAY), { query_timeout: 0 }),
  statement_cache_size: orZero(count('max_prepared_statements', 100_000), {
    prepared_statements: false,
  }),
  ssl,
  sslmode: oneOf({
    disable: NO_TLS,
    disabled: NO_TLS,
    allow: { prefersTls: true },
    prefer: { prefersTls: true },
    preferred: { prefersTls: true },
    require: { ssl: true },
    required: { ssl: true },
    'verify-ca': VERIFIED,
    'verify-full': VERIFIED,
    'verify-identity': VERIFIED,
    'no-verify': UNVERIFIED,
  }),
  sslaccept: oneOf({ strict: VERIFIED, accept_invalid_certs: UNVERIFIED }),
  sslrootcert: {
    read: (value) => (value === 'system' ? { ...VERIFIED, ssl_ca: undefined } : { ssl_ca: value }),
  },
  'ssl-ca': text('ssl_ca'),
  sslcert: text('ssl_cert'),
  sslkey: text('ssl_key'),
  allow_public_key_retrieval: only('mysql', flag('allow_public_key_retrieval')),
  application_name: text('applicationName'),
  channel_binding: only(
    'postgres',
    oneOf({
      disable: { channelBinding: undefined },
      prefer: { channelBinding: 'prefer' },
      require: { channelBinding: 'require' },
    }),
  ),
  options: only('postgres', text('serverOptions')),
  pgbouncer: only('postgres', flag('hasPooler')),
  schema: only('postgres', text('schema')),
  reconnect: harmless('true'),
  client_encoding: only('postgres', harmless('utf8')),
  gssencmode: only('postgres', harmless('disable', 'prefer')),
  target_session_attrs: only('postgres', harmless('any')),
  keepalives: only('postgres', harmless('1')),
  keepalives_idle: only('postgres', keepAliveTuning),
  keepalives_interval: only('postgres', keepAliveTuning),
  keepalives_count: only('postgres', keepAliveTuning),
  // Supabase's label for where the URL was copied from.
  supa: only('postgres', { read: () => ({}) }),
}

/**
 * The settings that the URL in `database.<key>` stands for. No error quotes the URL, which may hold
 * a password.
 */
export function readUrl(url: string, key: string): Found {
  const [, scheme = '', rest] = /^([a-z\d]+):(.*)$/is.exec(url.trim()) ?? []
  const adapter = DIALECTS.get(scheme.toLowerCase())
  if (!adapter) refuse(key, 'must start with sqlite:, postgres:// or mysql://.')
  if (adapter === 'sqlite') {
    const name = rest.replace(/^\/\//, '')
    if (!name || name.includes('?'))
      refuse(key, 'must be sqlite::memory:, or sqlite: and a path with no parameters.')
    return { adapter, name: name === `/${MEMORY}` ? MEMORY : name }
  }
  if (hasSeveralHosts(rest)) refuse(key, SEVERAL_HOSTS)
  const { parameters, ...parts } = split(rest, key)
  const settings: Found = Object.fromEntries(Object.entries(parts).filter(([, value]) => value))
  for (const [name, value] of parameters)
    Object.assign(settings, readParameter(name, value, adapter, key))
  if (settings.host?.includes(',') && !settings.host.startsWith('/')) refuse(key, SEVERAL_HOSTS)
  // A URL with no port means the usual one, and not that of another server in the settings.
  return { adapter, port: undefined, ...settings }
}

function hasSeveralHosts(afterScheme: string): boolean {
  // An @ further on means that a password with a / or a ? was not encoded.
  const [, authority = '', rest = ''] = /^\/\/([^/?#]*)(.*)$/s.exec(afterScheme) ?? []
  return !rest.includes('@') && authority.slice(authority.lastIndexOf('@') + 1).includes(',')
}

function split(afterScheme: string, key: string) {
  // URL refuses a user or a port with no host, which is how a socket is written:
  // user@/name?host=/folder
  const hostless = /^\/\/(?:[^/?#]*@)?(?=(?::\d+)?(?:[/?]|$))/.exec(afterScheme)?.[0]
  try {
    const url = new URL(
      `db:${hostless ? `${hostless}none${afterScheme.slice(hostless.length)}` : afterScheme}`,
    )
    if (url.hash || !afterScheme.startsWith('//') || /@/.test(url.pathname + url.search))
      throw new URIError()
    const encoded = [
      hostless ? '' : url.hostname,
      url.pathname.slice(1),
      url.username,
      url.password,
    ]
    const [host, name, user, pass] = encoded.map(decodeURIComponent)
    return {
      host: host.replace(/^\[|\]$/g, ''),
      port: Number(url.port),
      name,
      user,
      pass,
      parameters: url.searchParams,
    }
  } catch {
    return refuse(
      key,
      'is not a valid URL. Percent-encode any of # / ? @ % in the user and the password.',
    )
  }
}

function readParameter(name: string, value: string, dialect: DialectName, key: string): Found {
  const known = Object.keys(PARAMETERS).filter(
    (other) => (PARAMETERS[other].only ?? dialect) === dialect,
  )
  const match = known.find((other) => fold(other) === fold(name))
  if (!match || IN_MILLISECONDS.includes(name)) {
    refuse(
      key,
      `has the parameter "${name}", which is none of ${known.join(', ')}.${suggest(name, known)}`,
    )
  }
  const { read, expected } = PARAMETERS[match]
  return read(value) ?? refuse(key, `${name} must be ${expected}.`)
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '')
}

export function refuse(key: string, problem: string): never {
  throw new MyelinError('E_CONFIG', `database.${key}: ${problem}`)
}
