import fc from 'fast-check'
import { RedisConnections } from 'myelin/redis'
import { formatAddress, parseUrl } from '../../../plugins/redis/address.js'
import { resolveTarget } from '../../../plugins/redis/target.js'
import { testApp } from '../../support/project.js'

const target = (section, keys = {}) =>
  resolveTarget({ timeout: 2, ssl_verify: true, ...section }, keys, '.')

test('a URL gives back whatever was encoded in it', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 })
  const host = fc.constantFrom('127.0.0.1', '::1', 'cache_1.test')
  const parts = { host, port: fc.integer({ min: 1, max: 65_535 }), username: text, password: text }
  fc.assert(
    fc.property(fc.record({ ...parts, database: fc.nat(), ssl: fc.boolean() }), (url) => {
      const login = [url.username, url.password].map(encodeURIComponent).join(':')
      expect(
        parseUrl(`redis${url.ssl ? 's' : ''}://${login}@${formatAddress(url)}/${url.database}`),
      ).toEqual(url)
    }),
  )
})

test('with nothing set, it is the local server', () => {
  expect(target({})).toEqual({
    kind: 'server',
    addresses: [{ host: '127.0.0.1', port: 6379 }],
    database: 0,
    timeoutMs: 2000,
  })
  expect(new RedisConnections().isConfigured).toBe(false)
  expect(new RedisConnections({ prefix: 'a:' }).isConfigured).toBe(false)
  expect(new RedisConnections({ cluster: ['a.test'] }).isConfigured).toBe(true)
})

test('a flat key replaces its own setting only', () => {
  expect(
    target({ url: 'rediss://me:pw@a.test:7000/3' }, { redis_database: 0, redis_timeout: 0.5 }),
  ).toMatchObject({
    addresses: [{ host: 'a.test', port: 7000 }],
    username: 'me',
    password: 'pw',
    database: 0,
    timeoutMs: 500,
    tls: { rejectUnauthorized: true },
  })
  expect(target({ cluster: ['a.test'] }, { redis_host: 'b.test' }).kind).toBe('server')
})

test('redis_url inherits no password, database or cluster', () => {
  const section = { cluster: ['a.test'], auth: 'pw', user: 'me', ssl: true }
  expect(target(section, { redis_url: 'redis://b.test' })).toEqual(target({ host: 'b.test' }))
})

test('prefixes add up, and the other keys of a section are ignored', () => {
  const section = { ttl: 5, redis_prefix: 'views:', redis_auth: null, redis_persistent: false }
  expect(new RedisConnections({ prefix: 'shop:' }).get(section).prefix).toBe('shop:views:')
})

test.each([
  [{ url: 'a.test:6379' }, 'must start with redis://'],
  [{ url: 'redis://:hunter2/x@a.test' }, '%-encoded'],
  [{ url: 'redis://:hunter2%@a.test' }, '%-encoded'],
  [{ url: 'redis://a.test:99999' }, 'must look like'],
  [{ url: 'redis://:hunter2@a.test/cache' }, 'number of a database'],
  [{ url: 'redis://a.test?password=hunter2' }, 'nothing after ?'],
  [{ url: 'rediss://a.test', ssl: false }, 'redis.ssl is false'],
  [{ host: 'a.test:6379' }, 'no scheme or port'],
  [{ timeout: 0 }, 'positive'],
  [{ cluster: ['a.test:x'] }, 'host:port'],
  [{ cluster: ['a.test'], database: 1 }, 'database 0 only'],
  [{ cluster: ['a.test'], url: 'redis://a.test' }, 'only one of'],
  [{ sentinels: ['a.test'] }, 'sentinel_name'],
  [{ ssl_ca: 'missing.pem' }, 'redis.ssl_ca must name a PEM file'],
  [{ ssl_ca: 'package.json' }, 'no -----BEGIN line'],
  [{ ssl_cert: 'a.pem' }, 'redis.ssl_key'],
])('%j is refused', (settings, cause) => {
  const create = () => new RedisConnections(settings)
  expect(create).toThrow('E_REDIS_CONFIG')
  expect(create).toThrow(cause)
  expect(create).not.toThrow('hunter2')
})

test('flat keys from code are checked too', () => {
  expect(() => new RedisConnections().get({ redis_port: 'x' })).toThrow(
    /E_REDIS_CONFIG.*redis_port/,
  )
  expect(() => new RedisConnections({ cluster: ['a.test'] }).get({ redis_port: 1 })).toThrow(
    'needs redis_host',
  )
})

test('a faulty URL stops the boot, with its place', async () => {
  await expect(testApp({ 'config/config.yaml': 'redis:\n  url: http://a.test\n' })).rejects.toThrow(
    /config\.yaml:2: redis\.url must start with redis:/,
  )
})

test('variables give lists, and the REDIS_PORT of Kubernetes is ignored', async () => {
  const app = await testApp(
    {},
    { env: { REDIS_CLUSTER: 'a.test:1, b.test:2', REDIS_PORT: 'tcp://a.test:6379' } },
  )
  expect(app.config.get('redis.cluster')).toEqual(['a.test:1', 'b.test:2'])
  expect(app.config.get('redis.port')).toBeUndefined()
})
