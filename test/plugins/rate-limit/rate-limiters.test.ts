import { readdirSync } from 'node:fs'
import { RateLimitStoreProvider, RateLimiters } from 'myelin/rate-limit'
import { testApp } from '../../support/project.js'
import { limitedApp, statuses } from './limited-app.js'

const CLIENT = '192.0.2.1'

/** Replaces the built-in stores with ones that note how they were made. Nothing connects. */
async function storesOf(sections, options) {
  const made = {}
  const rebind = (container) => {
    for (const name of ['memory', 'file', 'redis']) {
      const create = (settings) => {
        made[settings.name] = { ...settings, chosen: name }
        return { close: () => (made[settings.name].isClosed = true) }
      }
      container.bind(RateLimitStoreProvider).toConstantValue({ name, create })
    }
  }
  await (await limitedApp(sections, { rebind, ...options })).shutdown()
  return made
}

test('the defaults', async () => {
  const shared = {
    global: false,
    window: 3600,
    key: 'ip',
    chosen: 'memory',
    on_error: 'allow',
    isClosed: true,
  }
  expect(await storesOf({ rate_limit: { enabled: true } })).toMatchObject({
    rate_limit: { ...shared, requests: 100, file_path: 'cache/rate_limits' },
    api_limit: { ...shared, requests: 1000, file_path: 'cache/api_limits' },
  })
})

test('variables alone turn the plugin on', async () => {
  const env = { API_LIMIT_ENABLED: 'true', API_LIMIT_GLOBAL: 'true', API_LIMIT_REQUESTS: '1' }
  const app = await limitedApp({}, { env })
  expect(await statuses(2, () => app.from(CLIENT, '/open'))).toEqual([200, 429])
})

test('REDIS_URL alone moves to Redis every limiter that names no storage', async () => {
  const rate_limit = { limiters: { login: {}, local: { storage: 'memory' } } }
  expect(
    await storesOf({ rate_limit }, { env: { REDIS_URL: 'redis://127.0.0.1:1' } }),
  ).toMatchObject({
    rate_limit: { chosen: 'redis' },
    api_limit: { chosen: 'redis' },
    login: { chosen: 'redis' },
    local: { chosen: 'memory' },
  })
})

test('a named limiter inherits where to count, but no rule, and no password for another server', async () => {
  const store = {
    redis_host: '127.0.0.1',
    redis_port: 1,
    redis_auth: 'secret',
    redis_prefix: 'p_',
    on_error: 'deny',
  }
  const limiters = { login: { window: 60 }, apart: { redis_url: 'redis://127.0.0.1:2' } }
  const rate_limit = {
    ...store,
    enabled: false,
    global: true,
    requests: 7,
    whitelist: CLIENT,
    limiters,
  }
  const made = await storesOf({ rate_limit }, { env: { RATE_LIMIT_LIMITERS_LOGIN_WINDOW: '30' } })
  expect(made.login).toMatchObject({
    ...store,
    chosen: 'redis',
    window: 30,
    requests: 100,
    global: false,
    whitelist: [],
  })
  expect(made.apart).toMatchObject({ redis_prefix: 'p_', on_error: 'deny' })
  expect(made.apart).not.toHaveProperty('redis_auth')
  expect(made).not.toHaveProperty('rate_limit')
})

test('limiters from config and code count apart in one folder, under the root', async () => {
  const store = { storage: 'file', file_path: 'var/limits', requests: 1 }
  const filters = ['rate_limit', 'api_limit', 'login', 'search']
  const routes = (_, { container }) => container.get(RateLimiters).define('search', { requests: 1 })
  const sections = {
    rate_limit: { ...store, limiters: { login: { requests: 1 } } },
    api_limit: store,
  }
  const app = await limitedApp(sections, { filters, routes })
  expect(await statuses(filters, (name) => app.from(CLIENT, `/${name}`))).toEqual([
    200, 200, 200, 200,
  ])
  expect(await statuses(filters, (name) => app.from(CLIENT, `/${name}`))).toEqual([
    429, 429, 429, 429,
  ])
  expect(readdirSync(app.path('var/limits/v1')).sort()).toEqual(filters.toSorted())
})

test('a global limiter that is defined after the boot applies at once', async () => {
  const app = await limitedApp({ plugins: { 'rate-limit': true } })
  app.container.get(RateLimiters).define('late', { global: true, requests: 1 })
  expect(await statuses(2, () => app.from(CLIENT, '/open'))).toEqual([200, 429])
})

test.each([
  ['requests: 0', /config.yaml:2: rate_limit.requests must be greater/],
  ['window: 1h', /config.yaml:2: rate_limit.window must be a number/],
  ['key: usr', /config.yaml:2: rate_limit.key .* Did you mean "user"/],
  ['whitelist: [10.0.0.0/33]', /config.yaml:2: rate_limit.whitelist.0 must be an IP address/],
  [
    'storage: reddis',
    /config.yaml:2: rate_limit: there is no storage "reddis". Did you mean "redis"/,
  ],
  [
    'limiters: { login: { request: 5 } }',
    /config.yaml:2: unknown key .*login.request. Did you mean "requests"/,
  ],
  ['limiters: { ../up: { requests: 5 } }', /E_RATE_LIMITER .*a name starts with a letter/],
  [
    'limiters: { api_limit: { requests: 5 } }',
    /config.yaml:2: rate_limit.limiters.api_limit: another limiter/,
  ],
])('%s stops the boot', async (line, message) => {
  await expect(testApp({ 'config/config.yaml': `rate_limit:\n  ${line}\n` })).rejects.toThrow(
    message,
  )
})

test('mistakes in code are named', async () => {
  const limiters = (await limitedApp({ rate_limit: { requests: 1 } })).container.get(RateLimiters)
  expect(() => limiters.define('login', { windw: 5 })).toThrow(
    /E_RATE_LIMITER limiter "login": .* "window"/,
  )
  expect(() => limiters.define('rate_limit')).toThrow(/another limiter has this name/)
  expect(() => limiters.get('api-limit')).toThrow(
    /no limiter "api-limit". Did you mean "api_limit"/,
  )
})
