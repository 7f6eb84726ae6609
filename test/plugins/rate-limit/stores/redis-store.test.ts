import { Redis } from 'ioredis'
import { afterThisTest } from '../../../support/clean-up.js'
import { eventually } from '../../../support/process.js'
import { ownServer, testWith } from '../../../support/servers/index.js'
import { limitedApp, statuses } from '../limited-app.js'

const test = testWith('redis')
const CLIENT = '192.0.2.1'
const KEY = `limits_rate-limit:v1:rate_limit:${CLIENT}`

async function appWithRedis() {
  const { port } = await ownServer('redis')
  const redis = new Redis({ host: '127.0.0.1', port, db: 3 })
  afterThisTest(() => redis.disconnect())
  await redis.config('SET', 'requirepass', 'secret')
  const app = await limitedApp({
    rate_limit: {
      storage: 'redis',
      requests: 5,
      window: 600,
      redis_host: '127.0.0.1',
      redis_port: port,
      redis_database: 3,
      redis_prefix: 'limits_',
      redis_auth: 'secret',
      redis_timeout: 30,
      redis_persistent: true,
    },
  })
  return { app, redis }
}

test('the flat keys place the counter, and a request is one round trip', async () => {
  const { app, redis } = await appWithRedis()
  await app.from(CLIENT).expect(200)
  expect(await redis.keys('*')).toEqual([KEY])
  await redis.config('RESETSTAT')
  await statuses(10, () => app.from(CLIENT))
  const calls = [...(await redis.info('commandstats')).matchAll(/cmdstat_(\w+):calls=(\d+)/g)]
  // The script itself calls INCR and PTTL.
  expect(calls.map(([, name, count]) => `${name} ${count}`).sort()).toEqual([
    'evalsha 10',
    'incr 10',
    'pttl 10',
  ])
})

test('a counter that has no expiry is given one', async () => {
  const { app, redis } = await appWithRedis()
  await redis.set(KEY, 999)
  await app
    .from(CLIENT)
    .expect(429)
    .expect('Retry-After', /^(5\d\d|600)$/)
  expect(await redis.ttl(KEY)).toBeGreaterThan(500)
})

test('a value that is no counter is replaced', async () => {
  const { app, redis } = await appWithRedis()
  for (const damage of [
    () => redis.set(KEY, 'text'),
    () => redis.set(KEY, -50),
    () => redis.hset(KEY, 'a', 1),
  ]) {
    await redis.del(KEY)
    await damage()
    await app.from(CLIENT).expect(200).expect('X-RateLimit-Remaining', '4')
    expect(await redis.ttl(KEY)).toBeGreaterThan(500)
  }
})

for (const [on_error, status] of Object.entries({ allow: 200, deny: 503 })) {
  test(`when Redis stops or hangs, ${on_error} gives ${status}, and counting resumes when it returns`, async () => {
    const server = await ownServer('redis')
    const app = await limitedApp({
      rate_limit: { redis_url: server.url, redis_timeout: 0.3, requests: 1, on_error },
    })
    const untilLimited = (address) =>
      eventually(async () => (await app.from(address)).status === 429)
    const expectPolicy = async () => {
      const responses = await Promise.all(
        Array.from({ length: 20 }, () => app.from(CLIENT).timeout(10_000)),
      )
      for (const response of responses) {
        expect(response.status).toBe(status)
        expect(response.headers).not.toHaveProperty('x-ratelimit-limit')
      }
    }
    await untilLimited(CLIENT)

    await server.stop()
    await expectPolicy()
    await server.start()
    await untilLimited('192.0.2.2')

    server.pause()
    await expectPolicy()
    server.resume()
    await untilLimited('192.0.2.3')

    expect(app.logs.filter(({ level }) => level >= 50).length).toBeLessThanOrEqual(3)
    expect(app.logs.filter(({ msg }) => /limiter "rate_limit" failed/.test(msg))).toHaveLength(1)
  })
}
