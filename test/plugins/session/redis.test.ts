import { HttpServer } from 'myelin/http'
import { Session } from 'myelin/session'
import { eventually } from '../../support/process.js'
import { ownServer, testWith } from '../../support/servers/index.js'
import {
  SECRET,
  cookieOf,
  describeRedis,
  gate,
  keysOf,
  redisOf,
  sessionApp,
  withCookie,
} from './support.js'

const start = (options = {}) =>
  sessionApp({ ...options, session: { storage: 'redis', ...options.session } })

/** An application whose /slow waits at a gate, with its session loaded, before it acts. */
async function withSlowRequest(act) {
  const { reached, open, wait } = gate()
  const app = await start({
    routes: (router) =>
      router.get('/slow', (request) => wait().then(() => act(Session.of(request)))),
  })
  const cookie = cookieOf(await app.client.get('/set/user/ada'))
  const slow = withCookie(app, cookie, '/slow').then((response) => response)
  await reached
  return { app, cookie, finish: () => (open(), slow) }
}

describeRedis('sessions in Redis (needs TEST_REDIS_URL)', () => {
  test('it is the default where Redis is configured, expires its keys, and serves several instances', async () => {
    const first = await start()
    const config = { redis: first.config.get('redis') }
    const second = await sessionApp({ config })
    const cookie = cookieOf(await second.client.get(`/set/a/${'x'.repeat(5000)}`))
    await withCookie(first, cookie, '/get/a').expect({ value: 'x'.repeat(5000) })
    const [key] = await keysOf(first)
    const ttl = await redisOf(first).run((client) => client.ttl(key))
    expect(ttl).toBeGreaterThan(500)
    expect(ttl).toBeLessThanOrEqual(600)
    await withCookie(
      await sessionApp({ config, session: { storage: 'cookie' } }),
      cookie,
      '/get/a',
    ).expect(200, {})
  })

  test('a cookie of an old secret is replaced', async () => {
    const before = await start()
    const config = { redis: before.config.get('redis') }
    const during = await start({ config, session: { secret: ['newer', SECRET] } })
    const after = await start({ config, session: { secret: 'newer' } })
    const moved = await withCookie(during, cookieOf(await before.client.get('/set/a/1')), '/get/a')
    await withCookie(after, cookieOf(moved), '/get/a').expect({ value: '1' })
  })

  test.each([
    ['/regenerate', 1],
    ['/destroy', 0],
  ])('after %s the old cookie is dead, and is never adopted', async (path, keys) => {
    const app = await start()
    const old = cookieOf(await app.client.get('/set/a/1'))
    await app.client.get(path)
    expect(await keysOf(app)).toHaveLength(keys)
    expect(cookieOf(await withCookie(app, old, '/get/a').expect({}))).toBeUndefined()
    await withCookie(app, old, '/set/a/2')
    await withCookie(app, old, '/get/a').expect({})
  })

  test('a request in flight does not revive a session that was logged out', async () => {
    const { app, cookie, finish } = await withSlowRequest((session) => session.set('a', 1))
    await app.client.get('/destroy')
    expect(cookieOf(await finish())).toBeUndefined()
    expect(await keysOf(app)).toEqual([])
    await withCookie(app, cookie, '/get/user').expect({})
    expect(app.logs.map((line) => line.msg)).toContainEqual(
      expect.stringContaining('A session ended'),
    )
  })

  test('nor does it carry the login over to a new id', async () => {
    const { app, finish } = await withSlowRequest((session) => session.regenerate())
    await app.client.get('/destroy')
    await withCookie(app, cookieOf(await finish()), '/get/user').expect({})
  })

  test("parallel requests keep each other's keys", async () => {
    const { app, finish } = await withSlowRequest((session) => session.set('a', 1))
    await app.client.get('/set/b/2')
    await finish()
    await app.client.get('/get/a').expect({ value: 1 })
    await app.client.get('/get/b').expect({ value: '2' })
  })
})

testWith('redis')('only a routed request with a genuine cookie reads Redis, and once', async () => {
  const app = await start({ config: { redis: { url: (await ownServer('redis')).url } } })
  app.container.get(HttpServer).use((ctx) => (ctx.body = 'a file'), { stage: 'fallback' })
  const calls = async (name) => {
    const statistics = await redisOf(app).run((client) => client.info('commandstats'))
    return Number(new RegExp(`cmdstat_${name}:calls=(\\d+)`).exec(statistics)?.[1] ?? 0)
  }
  await app.client.get('/set/a/1')
  await app.newClient().get('/get/a').expect({})
  await withCookie(app, 'myelin_session=made-up', '/get/a').expect({})
  await app.client.get('/app.css').expect('a file')
  expect(await calls('hgetall')).toBe(0)
  await app.client.get('/get/a').expect({ value: '1' })
  expect([await calls('hgetall'), await calls('expire')]).toEqual([1, 1])
})

testWith('redis')(
  'while Redis hangs, what needs the session gets 503, and nobody is logged out',
  async () => {
    const server = await ownServer('redis')
    const app = await start({ config: { redis: { url: server.url, timeout: 1 } } })
    await app.client.get('/set/user/ada').expect(204)
    await server.pause()
    for (const path of ['/get/user', '/set/a/1', '/destroy', '/regenerate']) {
      expect(cookieOf(await app.client.get(path).expect(503))).toBeUndefined()
    }
    expect(cookieOf(await app.newClient().get('/set/a/1').expect(503))).toBeUndefined()
    await app.client.get('/plain').expect(200)
    await server.resume()
    await eventually(async () => (await app.client.get('/get/user')).body.value === 'ada')
  },
)

testWith('redis')('a write that fails replaces the answer', async () => {
  const server = await ownServer('redis')
  const act = async (request) => {
    Session.of(request).set('a', 2)
    await server.stop()
    return 'saved'
  }
  const app = await start({
    config: { redis: { url: server.url } },
    routes: (router) => router.get('/act', act),
  })
  await app.client.get('/set/a/1').expect(204)
  await app.client.get('/act').expect(503)
  expect(JSON.stringify(app.logs)).toContain('E_REDIS_UNAVAILABLE')
})
