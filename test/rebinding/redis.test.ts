import { RedisConnections } from 'myelin/redis'
import { testApp } from '../support/project.js'

test('RedisConnections: limiters and the health check use a fake', async () => {
  let pings = 0
  const connection = {
    prefix: '',
    run: (work) => work({ ping: async () => ++pings }),
    script: async () => [7, 1000],
  }
  const fake = { isConfigured: true, get: () => connection, close: async () => {} }
  const app = await testApp(
    {},
    {
      config: { plugins: { health: true, 'rate-limit': true }, rate_limit: { global: true } },
      routes: (router) => router.get('/', () => 'ok'),
      rebind: (container) => container.rebind(RedisConnections).toConstantValue(fake),
    },
  )
  await app.client.get('/').expect('X-RateLimit-Remaining', '93')
  await app.client.get('/health/ready').expect({ status: 'ok', checks: { redis: 'ok' } })
  expect(pings).toBe(1)
})

test('with the plugin off, RedisConnections is not autobound', async () => {
  const { container } = await testApp()
  expect(() => container.get(RedisConnections)).toThrow('needs the redis plugin')
})
