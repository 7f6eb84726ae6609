import fc from 'fast-check'
import { RateLimitExceeded, RateLimiters } from 'myelin/rate-limit'
import { loadNetworkReader } from '../../../plugins/rate-limit/network.js'
import { limitedApp, statuses } from './limited-app.js'

const CLIENT = '192.0.2.1'
const once = (settings = {}) => ({ rate_limit: { requests: 1, ...settings } })

test('X-Forwarded-For is ignored from a peer that is not trusted', async () => {
  const app = await limitedApp({ ...once({ whitelist: '192.0.2.2' }), server: {} })
  expect(await statuses([CLIENT, '192.0.2.2'], app.from)).toEqual([200, 429])
})

test('behind a trusted proxy, X-Forwarded-For is read from the right', async () => {
  const app = await limitedApp(once({ whitelist: '198.51.100.2' }))
  const chains = [`198.51.100.1, ${CLIENT}`, `198.51.100.2, ${CLIENT}`, `${CLIENT}, 192.0.2.2`]
  expect(await statuses(chains, app.from)).toEqual([200, 429, 200])
})

test.each([
  ['2001:db8::1', '2001:db8::2', {}, 429],
  ['2001:db8::1', '2001:0DB8:0:0:ffff::1', {}, 429],
  ['2001:db8::1', '2001:db8:0:1::1', {}, 200],
  ['2001:db8::1', '2001:db8:0:1::1', { ipv6_prefix: 56 }, 429],
  ['2001:db8::1', '2001:db8::2', { ipv6_prefix: 128 }, 200],
  ['fe80::1%eth0.100', 'fe80::2', {}, 429],
  ['::ffff:192.0.2.1', '::ffff:192.0.2.2', {}, 200],
  ['::ffff:c000:201', '::ffff:c000:202', {}, 200],
  ['::ffff:c000:201', '192.0.2.1', {}, 429],
  ['64:ff9b::192.0.2.1', '64:ff9b::192.0.2.2', {}, 200],
])('after %s, %s with %j gets %d', async (first, second, settings, status) => {
  const app = await limitedApp(once(settings))
  expect(await statuses([first, second], app.from)).toEqual([200, status])
})

test('every spelling of an IPv6 address counts as its canonical form does', async () => {
  const networkOf = (await loadNetworkReader())(64)
  const canonical = (address) => new URL(`http://[${address}]`).hostname.slice(1, -1)
  // The parser reads ::1.2.3.4, a form that was withdrawn, as an IPv4 address.
  const addresses = fc.ipV6().filter((address) => !/^::[\d.]+\.\d+$/.test(address))
  const agrees = (address) => networkOf(address.toUpperCase()) === networkOf(canonical(address))
  fc.assert(fc.property(addresses, agrees), { numRuns: 2000 })
})

test('the user key follows a user between addresses, and falls back to the address', async () => {
  const signIn = (ctx, next) => {
    if (ctx.get('X-User')) ctx.state.user = { id: JSON.parse(ctx.get('X-User')) }
    return next()
  }
  const routes = (router) => router.registerFilter('auth', signIn)
  const app = await limitedApp(once({ key: 'user' }), { filters: ['auth,rate_limit'], routes })
  const as = (id, address = CLIENT) => app.from(address).set('X-User', JSON.stringify(id))
  const long = 'x'.repeat(100)
  expect(await statuses([0, 7, CLIENT, `${long}a`, `${long}b`], as)).toEqual([
    200, 200, 200, 200, 200,
  ])
  await as(0, '192.0.2.2').expect(429)
  await as(`${long}a`).expect(429)
  expect(await statuses([CLIENT, CLIENT, '192.0.2.2'], app.from)).toEqual([200, 429, 200])
})

test('the route key counts each client on each route, whatever the parameters and spelling', async () => {
  const routes = (router) => router.get('/users/:id', () => 'ok').post('/users/:id', () => 'ok')
  const app = await limitedApp(once({ key: 'route', global: true }), { routes })
  const paths = ['/users/1', '/users/2', '/users/1/?a=1', '/open']
  expect(await statuses(paths, (path) => app.from(CLIENT, path))).toEqual([200, 429, 429, 200])
  await app.client.head('/users/1').set('X-Forwarded-For', CLIENT).expect(429)
  await app.client.post('/users/1').set('X-Forwarded-For', CLIENT).expect(200)
  await app.from('192.0.2.2', '/users/1').expect(200)
})

test('a key function may read the body, and its result is never shown', async () => {
  const routes = (router, { container }) => {
    const key = async (request) => (await request.readBody()).email
    container.get(RateLimiters).define('login', { requests: 1, key })
    router.post('/login', (request) => request.body, 'login')
  }
  const app = await limitedApp(once(), { routes })
  const keys = []
  app.events.on(RateLimitExceeded, ({ key }) => keys.push(key))
  const logIn = (email) => app.client.post('/login').send({ email })
  await logIn('a@example.com').expect(200, { email: 'a@example.com' })
  expect(await statuses(['a@example.com', '127.0.0.1', undefined, ''], logIn)).toEqual([
    429, 200, 200, 429,
  ])
  expect(keys).toEqual([expect.stringMatching(/^key:[\w-]{22}$/), '127.0.0.1'])

  await logIn({ not: 'text' }).expect(500)
  expect(app.logs.at(-1).err.message).toMatch(
    /E_RATE_LIMITER limiter "login": .* its type is object/,
  )
})

test('keyBy gives a configured limiter a key function', async () => {
  const routes = (_, { container }) => {
    container
      .get(RateLimiters)
      .get('rate_limit')
      .keyBy(({ ctx }) => ctx.get('X-Api-Key'))
  }
  const app = await limitedApp(once(), { routes })
  expect(await statuses(['a', 'b', 'a'], (key) => app.from(CLIENT).set('X-Api-Key', key))).toEqual([
    200, 200, 429,
  ])
})
