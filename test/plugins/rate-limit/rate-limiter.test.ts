import { RateLimitExceeded, RateLimitStoreProvider } from 'myelin/rate-limit'
import { limitedApp, statuses } from './limited-app.js'

const CLIENT = '192.0.2.1'

test('counts down in the headers, then refuses without running the action', async () => {
  let runs = 0
  const routes = (router) => router.get('/work', () => String(++runs), 'rate_limit')
  const app = await limitedApp({ rate_limit: { requests: 2, window: 600 } }, { routes })
  const began = Date.now() / 1000
  const first = await app.from(CLIENT, '/work').expect(200)
  expect(first.headers).toMatchObject({ 'x-ratelimit-limit': '2', 'x-ratelimit-remaining': '1' })
  expect(first.headers).not.toHaveProperty('retry-after')
  const reset = first.headers['x-ratelimit-reset']
  expect(Number(reset)).toBeGreaterThanOrEqual(began + 600)
  expect(Number(reset)).toBeLessThanOrEqual(Date.now() / 1000 + 601)

  await app.from(CLIENT, '/work').expect(200).expect('X-RateLimit-Remaining', '0')
  const { headers } = await app.from(CLIENT, '/work').expect(429)
  expect(headers).toMatchObject({
    'x-ratelimit-limit': '2',
    'x-ratelimit-remaining': '0',
    'x-ratelimit-reset': reset,
  })
  expect(Number(headers['retry-after'])).toBeGreaterThan(540)
  expect(Number(headers['retry-after'])).toBeLessThanOrEqual(600)
  expect(runs).toBe(2)
  await app.from('192.0.2.2', '/work').expect(200)
  expect((await app.from(CLIENT, '/open').expect(200)).headers).not.toHaveProperty(
    'x-ratelimit-limit',
  )
})

test('a 429 is JSON or HTML by Accept', async () => {
  const app = await limitedApp({ rate_limit: { requests: 1 } })
  await app.from(CLIENT)
  const json = await app
    .from(CLIENT)
    .accept('json')
    .expect('Content-Type', 'application/problem+json')
  expect(json.body).toMatchObject({
    status: 429,
    detail: expect.stringMatching(/Try again in \d+ seconds/),
  })
  await app
    .from(CLIENT)
    .accept('html')
    .expect(429)
    .expect('Content-Type', /html/)
    .expect('Retry-After', /^\d+$/)
})

test('1,000 concurrent requests against a limit of 100 admit 100', async () => {
  const app = await limitedApp({ rate_limit: { requests: 100 } })
  const responses = await Promise.all(Array.from({ length: 1000 }, () => app.from(CLIENT)))
  expect(responses.filter(({ status }) => status === 200)).toHaveLength(100)
  expect(responses.filter(({ status }) => status === 429)).toHaveLength(900)
})

test('a global limiter covers every route, and counts once on a route that also names it', async () => {
  const app = await limitedApp({
    rate_limit: { global: true, requests: 3 },
    routing: { global_filters: 'rate_limit' },
  })
  await app.from(CLIENT, '/rate_limit').expect('X-RateLimit-Remaining', '2')
  await app.from(CLIENT, '/open').expect('X-RateLimit-Remaining', '1')
  expect(await statuses(2, () => app.from(CLIENT, '/open'))).toEqual([200, 429])
})

test('a route that names a disabled limiter just runs', async () => {
  const app = await limitedApp({ rate_limit: { enabled: false, global: true, requests: 1 } })
  expect(await statuses(3, () => app.from(CLIENT))).toEqual([200, 200, 200])
  expect((await app.from(CLIENT)).headers).not.toHaveProperty('x-ratelimit-limit')
})

test('RATE_LIMIT_ENABLED=0 turns off what the YAML turns on', async () => {
  const app = await limitedApp(
    { rate_limit: { enabled: true, requests: 1 } },
    { env: { RATE_LIMIT_ENABLED: '0' } },
  )
  expect(await statuses(2, () => app.from(CLIENT))).toEqual([200, 200])
})

test.each(['rate_limit,api_limit', 'api_limit,rate_limit'])(
  'on %s the headers show the tighter',
  async (both) => {
    const app = await limitedApp(
      { rate_limit: { requests: 9 }, api_limit: { requests: 1 } },
      { filters: [both] },
    )
    await app
      .from(CLIENT)
      .expect(200)
      .expect('X-RateLimit-Limit', '1')
      .expect('X-RateLimit-Remaining', '0')
    await app.from(CLIENT).expect(429).expect('X-RateLimit-Limit', '1')
  },
)

test('the whitelist has no limit, and the blacklist a tenth', async () => {
  const whitelist = ['198.51.100.0/24', '2001:db8:1::/48']
  const app = await limitedApp({
    rate_limit: { requests: 25, whitelist, blacklist: ['203.0.113.9', '198.51.100.7'] },
  })
  expect(await statuses(27, () => app.from('198.51.100.7'))).not.toContain(429)
  expect((await app.from('2001:db8:1:2::3')).headers).not.toHaveProperty('x-ratelimit-limit')
  expect(await statuses(3, () => app.from('203.0.113.9').expect('X-RateLimit-Limit', '2'))).toEqual(
    [200, 200, 429],
  )
  await app.from('203.0.113.10').expect('X-RateLimit-Limit', '25')
})

test('a tenth of a small limit is one', async () => {
  const app = await limitedApp({ rate_limit: { requests: 5, blacklist: '192.0.2.0/24' } })
  expect(await statuses(2, () => app.from(CLIENT))).toEqual([200, 429])
})

test('a refusal is announced, and a listener that fails does not change the answer', async () => {
  const app = await limitedApp({ rate_limit: { requests: 1, window: 600 } })
  const events = []
  app.events.on(RateLimitExceeded, (event) => events.push(event))
  app.events.on(RateLimitExceeded, () => Promise.reject(new Error('broken listener')))
  expect(await statuses(2, () => app.from(CLIENT, '/rate_limit?token=secret'))).toEqual([200, 429])
  expect(events).toEqual([
    {
      limiter: 'rate_limit',
      key: CLIENT,
      limit: 1,
      window: 600,
      retryAfter: expect.any(Number),
      method: 'GET',
      path: '/rate_limit',
      ip: CLIENT,
      requestId: expect.any(String),
    },
  ])
  expect(app.logs).toContainEqual(
    expect.objectContaining({ msg: 'A listener of RateLimitExceeded failed' }),
  )
})

describe.each([
  ['throws', (hit) => hit],
  ['rejects', (hit) => async () => hit()],
])('with a store that %s', (_, wrap) => {
  async function appWith(on_error, state, routes) {
    const hit = wrap(() => {
      if (state.isDown) throw new Error('store is down')
      return { count: 1, resetsAt: Date.now() }
    })
    const provider = { name: 'flaky', create: () => ({ hit }) }
    const rebind = (container) => container.bind(RateLimitStoreProvider).toConstantValue(provider)
    return limitedApp({ rate_limit: { storage: 'flaky', on_error } }, { rebind, routes })
  }

  test.each([
    [undefined, 200],
    ['deny', 503],
  ])('on_error %s gives %d, and flapping is logged once', async (policy, status) => {
    const state = { isDown: false }
    const app = await appWith(policy, state)
    app.logs.length = 0
    for (const isDown of [true, true, false, true, false, true]) {
      state.isDown = isDown
      await app.from(CLIENT).expect(isDown ? status : 200)
    }
    expect(app.logs.map(({ msg }) => msg)).toEqual([
      expect.stringContaining('limiter "rate_limit" failed'),
      expect.stringContaining('works again'),
    ])
  })

  test('an error of the action is not taken for one of the store', async () => {
    let runs = 0
    const fail = () => Promise.reject(new Error(`run ${++runs}`))
    const app = await appWith('allow', { isDown: false }, (router) =>
      router.get('/fail', fail, 'rate_limit'),
    )
    await app.from(CLIENT, '/fail').expect(500).expect('X-RateLimit-Limit', '100')
    expect(runs).toBe(1)
  })
})
