import { checkServerIdentity } from 'node:tls'
import fc from 'fast-check'
import { addressesOf, withUrl } from '../../../../plugins/orm/connection/address.js'
import { explainRefusal } from '../../../../plugins/orm/connection/drivers/connect-failures.js'
import { project } from '../../../support/project.js'
import { databaseSchema } from '../../../../plugins/orm/settings.js'

const settingsOf = (url, more) => databaseSchema.validate({ url, ...more }).value
const addressOf = (url, more) => addressesOf(settingsOf(url, more), '/')[0]
const PEM = '-----BEGIN CERTIFICATE-----'

function tlsOf(url, more) {
  const { ssl, isTlsOptional } = addressOf(url, more)
  return !ssl ? 'off' : isTlsOptional ? 'tried' : ssl.rejectUnauthorized ? 'verified' : 'unverified'
}

test.each([
  [
    'postgres://app@/shop?host=/run/postgresql',
    { host: '/run/postgresql', username: 'app', database: 'shop' },
  ],
  [
    'postgres://app:p%40ss@:5433/shop?host=/cloudsql/a:b:c',
    { host: '/cloudsql/a:b:c', port: 5433, password: 'p@ss' },
  ],
  ['postgresql:///shop', { host: 'localhost', port: 5432, database: 'shop' }],
  ['postgres://%2Frun%2Fpostgresql/shop', { host: '/run/postgresql' }],
  [
    'postgres://?dbname=shop&user=a&password=b&port=6432',
    { database: 'shop', password: 'b', port: 6432 },
  ],
  ['postgres://[::1]:5433/shop', { host: '::1', port: 5433 }],
  ['postgres://db/a?pgbouncer=true&schema=crm', { hasPooler: true, schema: 'crm' }],
  ['postgres://db/a?options=endpoint%3Dep-1', { serverOptions: 'endpoint=ep-1' }],
  [
    'mysql2://app@localhost/shop?socket=/run/mysqld.sock',
    { dialect: 'mysql', host: '/run/mysqld.sock' },
  ],
  ['mysql://db/a', { mayAskForPublicKey: false }],
  ['mysql://127.0.0.1.example.com/a', { mayAskForPublicKey: false }],
  ['mysql://127.0.0.1/a', { mayAskForPublicKey: true }],
  ['mysql://db/a?allowPublicKeyRetrieval=true', { mayAskForPublicKey: true }],
])('%s', (url, expected) => expect(addressOf(url)).toMatchObject(expected))

test("the pool's parameters win over its keys", () => {
  const url = 'postgres://db/a?connect_timeout=3&connection_limit=2&pool_timeout=0'
  const expected = { connect_timeout: 3, pool_size: 2, acquire_timeout: 86_400 }
  expect(withUrl(settingsOf(url, { pool_size: 9 }))).toMatchObject(expected)
})

test.each([
  ['postgres://db/a?sslmode=prefer', {}, 'tried'],
  ['postgres://db/a?sslmode=prefer', { ssl: true }, 'verified'],
  ['postgres://db/a?sslmode=prefer', { ssl_ca: PEM }, 'verified'],
  ['postgres://db/a?sslmode=require', {}, 'verified'],
  ['postgres://db/a?sslmode=require&channel_binding=require', {}, 'verified'],
  ['postgres://db/a?sslmode=prefer&channel_binding=require', {}, 'unverified'],
  ['postgres://db/a?sslrootcert=system', {}, 'verified'],
  ['postgres://db/a?sslmode=disable', { ssl: true }, 'off'],
  ['mysql://db/a?ssl-mode=REQUIRED', {}, 'verified'],
  ['mysql://db/a?sslMode=VERIFY_IDENTITY', { ssl_verify: false }, 'verified'],
  ['mysql://db/a?ssl-mode=PREFERRED', {}, 'tried'],
  ['mysql://db/a?ssl-mode=DISABLED', {}, 'off'],
  ['mysql://db/a?ssl={"rejectUnauthorized":true}', { ssl_verify: false }, 'verified'],
  ['mysql://db/a?sslaccept=strict', {}, 'verified'],
])('TLS for %s with %j is %s', (url, more, expected) => expect(tlsOf(url, more)).toBe(expected))

test.each([
  ['postgres://db/a?sslmode=sometimes', {}, 'sslmode must be one of disable'],
  ['postgres://db/a?connect_timeout=10s', {}, 'connect_timeout must be a whole number of seconds'],
  ['mysql://db/a?connectTimeout=10000', {}, 'Did you mean "connect_timeout"?'],
  ['mysql://db/a?socketTimeout=10000', {}, 'Did you mean "socket_timeout"?'],
  ['mysql://db/a?ssl={"ca":"x"}', {}, 'ssl must be true or false'],
  ['postgres://db/a?gssencmode=require', {}, 'gssencmode must be one of disable, prefer'],
  ['postgres://db/a?client_encoding=latin1', {}, 'client_encoding must be'],
  ['postgres://u:p@a:5432,b:5432/a', {}, 'names several hosts'],
  ['postgres:///a?host=a,b', {}, 'names several hosts'],
  ['postgres://u:p,q/r@db/a', {}, 'Percent-encode'],
  ['mysql://db/a?schema=crm', {}, 'has the parameter "schema"'],
  ['postgres://db/a?constructor=1', {}, 'has the parameter "constructor"'],
  ['postgres://db/a?sslmode=disable&channel_binding=require', {}, 'needs TLS'],
  [
    'postgres://db/a',
    { replicas: ['postgres://b/a?connection_limit=1'] },
    'replicas.0: cannot have a pool_size',
  ],
])('%s with %j is refused', (url, more, message) =>
  expect(() => addressOf(url, more)).toThrow(message),
)

test.each([
  'supa=base-pooler.x',
  'reconnect=true',
  'client_encoding=UTF-8',
  'gssencmode=disable',
  'keepalives=1&keepalives_idle=30&keepalives_interval=5&keepalives_count=3',
  'target_session_attrs=any',
])('%s changes nothing', (query) =>
  expect(addressOf(`postgres://db/a?${query}`)).toEqual(addressOf('postgres://db/a')),
)

test.each([
  ['socket_timeout=5', { query_timeout: 5 }],
  ['statement_cache_size=0', { prepared_statements: false }],
  ['statement_cache_size=7', { max_prepared_statements: 7 }],
])('%s means %j', (query, expected) =>
  expect(withUrl(settingsOf(`postgres://db/a?${query}`))).toMatchObject(expected),
)

test('a PEM file may end in a NUL byte', () => {
  const root = project({ 'ca.pem': `${PEM}\n\0`, 'bad.pem': `${PEM}\0\n` })
  expect(addressOf('mysql://db/a', { ssl_ca: `${root}/ca.pem` }).ssl.ca).toBe(`${PEM}\n`)
  expect(() => addressOf('mysql://db/a', { ssl_ca: `${root}/bad.pem` })).toThrow('must name a PEM')
})

test('a certificate for another host is told from one of an unknown authority', () => {
  const advice = explainRefusal(checkServerIdentity('db', { subject: { CN: 'other' } }))
  expect(advice).toContain('is for another host name')
  expect(advice).not.toContain('ssl_ca')
})

test('any encoded login comes back whole, with a host or a socket', () => {
  const word = fc.string({ unit: 'grapheme', minLength: 1 })
  fc.assert(
    fc.property(word, word, fc.boolean(), (username, password, hasHost) => {
      const login = [username, password].map(encodeURIComponent).join(':')
      const address = addressOf(`postgres://${login}@${hasHost ? 'db/a' : '/a?host=/run'}`)
      expect(address).toMatchObject({
        username,
        password,
        host: hasHost ? 'db' : '/run',
        database: 'a',
      })
    }),
  )
})

test('any other text is read or refused as config, and the refusal does not quote the password', () => {
  const pieces = fc.constantFrom(...'@:/?&=%#[]', 'db', '5432', 'host', 'sslmode', '%zz', ' ')
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 8 }), (rest) => {
      try {
        expect(addressOf(`postgres://u:hunter2${rest.join('')}`).dialect).toBe('postgres')
      } catch (error) {
        expect([error.code, error.message]).toEqual([
          'E_CONFIG',
          expect.not.stringContaining('hunter2'),
        ])
      }
    }),
    { numRuns: 2000 },
  )
})
