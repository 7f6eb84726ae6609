import { Clock, PluginEvent } from 'myelin'
import { RateLimitExceeded, RateLimiters } from 'myelin/rate-limit'
import { limitedApp } from '../plugins/rate-limit/limited-app.js'
import { testWith } from '../support/servers/index.js'
import { ownRedis } from '../support/servers/redis.js'
import { testApp } from '../support/project.js'

const START_MS = Date.UTC(2001, 0, 1)

async function clockedApp(settings) {
  const clock = { ms: START_MS, now: () => clock.ms }
  const rebind = (container) => container.rebind(Clock).toConstantValue(clock)
  const app = await limitedApp({ rate_limit: { requests: 1, window: 60, ...settings } }, { rebind })
  return { clock, ask: () => app.client.get('/rate_limit') }
}

test.each(['memory', 'file'])('Clock: it ends a window of the %s store', async (storage) => {
  const { clock, ask } = await clockedApp({ storage })
  await ask()
    .expect(200)
    .expect('X-RateLimit-Reset', String(START_MS / 1000 + 60))
  clock.ms += 45_000
  await ask().expect(429).expect('Retry-After', '15')
  clock.ms += 15_000
  await ask().expect(200)
})

testWith('redis')('Clock: the headers of the Redis store are in its time', async () => {
  const { ask } = await clockedApp({ redis_url: (await ownRedis()).url })
  await ask()
    .expect(200)
    .expect('X-RateLimit-Reset', String(START_MS / 1000 + 60))
  const { headers } = await ask().expect(429)
  expect(Number(headers['retry-after'])).toBeGreaterThan(1)
  expect(Number(headers['retry-after'])).toBeLessThanOrEqual(60)
})

test('RateLimiters: routes and the global filter use the limiters of a fake', async () => {
  const fake = { get: (name) => ({ filter: (ctx) => ctx.throw(429, `refused by ${name}`) }) }
  const rebind = (container) => container.rebind(RateLimiters).toConstantValue(fake)
  const routed = await limitedApp({ rate_limit: { requests: 9 } }, { rebind })
  await routed.client.get('/rate_limit').expect(429, /refused by rate_limit/)
  const global = await limitedApp({ api_limit: { global: true } }, { rebind })
  await global.client.get('/open').expect(429, /refused by api_limit/)
})

test('the plugin offers its event to YAML', async () => {
  const { container } = await limitedApp({ rate_limit: { requests: 9 } })
  expect(container.getAll(PluginEvent)).toContain(RateLimitExceeded)
})

test('with the plugin off, RateLimiters is not autobound', async () => {
  const { container } = await testApp()
  expect(() => container.get(RateLimiters)).toThrow('needs the rate-limit plugin')
})
