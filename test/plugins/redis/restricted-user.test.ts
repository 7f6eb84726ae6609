import { randomBytes } from 'node:crypto'
import { jest } from '@jest/globals'
import { HttpError } from 'myelin/http'
import { RedisSingleton } from 'myelin/patterns'
import { RedisConnections } from 'myelin/redis'
import { CacheStorageFactory } from 'myelin/view-cache'
import { QueueService } from '../../../plugins/events/queue/queue-service.js'
import { codeIn, pageAt, rowsUnder } from '../../docs/manual.js'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'
import { testApp } from '../../support/project.js'
import { testWith } from '../../support/servers/index.js'
import { ownCluster, ownRedis } from '../../support/servers/redis.js'
import { queuedApp } from '../events/queued-app.js'
import { sessionApp } from '../session/support.js'
import { listen } from './support.js'

const ROWS = new Map(
  rowsUnder(pageAt('docs/data/redis.md'), 'Part', 'Commands').map(({ cells: [part, commands] }) => [
    part,
    codeIn(commands).map((word) => (word.startsWith('&') ? word : `+${word}`)),
  ]),
)

/** What each row of the manual is for. */
const USES = {
  async 'Sessions and failed forms'(redis) {
    const refuse = () =>
      Promise.reject(new HttpError(422, 'No.', { errors: { body: ['is wrong'] } }))
    const { client } = await sessionApp({
      config: { redis },
      routes: (router) => router.post('/', refuse),
    })
    for (const path of ['/token', '/set/a/1', '/regenerate'])
      expect((await client.get(path)).ok).toBe(true)
    const form = { body: randomBytes(5000).toString('hex') }
    const fail = () =>
      client.post('/').accept('html').set('Referer', '/plain').type('form').send(form).expect(303)
    await fail()
    await fail()
    await client.get('/get/a').expect({ value: '1' })
    await client.get('/destroy').expect(204)
  },

  async 'Rate limits'(redis) {
    const config = { redis, rate_limit: { global: true, requests: 1 }, plugins: { health: true } }
    const app = await testApp({}, { config, routes: (router) => router.get('/', () => 'home') })
    for (const status of [200, 429]) await app.client.get('/').expect(status)
    await app.client.get('/health/ready').expect(200)
  },

  async 'Cached views'(redis) {
    const store = CacheStorageFactory.create(
      { storage: 'redis' },
      await testApp({}, { config: { redis } }),
    )
    await store.write('html/ab', 'page', 60)
    expect([await store.read('html/ab'), await store.exists('html/ab')]).toEqual(['page', true])
    expect([await store.gc(), await store.clear()]).toEqual([0, 1])
  },

  async Singletons(redis) {
    class Visits extends RedisSingleton {
      count = 0
      getTtl() {
        return 60
      }
      getRedisKey() {
        return 'visits'
      }
    }
    const app = await testApp({}, { config: { redis } })
    await Visits.update(app, (visits) => visits.count++)
    expect((await Visits.getInstance(app)).count).toBe(1)
    await Visits.invalidate(app)
  },

  async 'Queued events'(redis) {
    const tries = []
    const listener = ({ id }) => {
      tries.push(id)
      if (id !== 'good') throw new Error('no stamps')
    }
    const app = await queuedApp({
      listener,
      config: { redis },
      queue: { attempts: 2, backoff: 0.01, lock_timeout: 1 },
    })
    await app.start()
    const stored = await app.container.get(QueueService).stored()
    for (const id of ['good', 'bad']) await app.emit({ id })
    const failed = () => eventually(async () => (await stored.failedIds())[0])
    expect(await stored.describe(await failed())).toMatchObject({ error: 'no stamps' })
    await stored.retry(await failed())
    expect(await stored.forget(await failed())).toBe(true)
    expect(tries.toSorted()).toEqual(['bad', 'bad', 'bad', 'bad', 'good'])
    await app.shutdown()
  },

  async 'Your own subscriptions'(redis) {
    const connection = (await testApp({}, { config: { redis } })).container
      .get(RedisConnections)
      .get()
    const heard = await listen(connection, 'shop:news')
    await connection.run((client) => client.publish('shop:news', 'hello'))
    await eventually(() => heard.messages.length)
    heard.stop()
  },
}

/** Makes the user on each server, and runs `use` as that user. Redis must have refused it no command that matters. */
async function asUser(servers, place, rules, use) {
  const notices = jest.spyOn(console, 'warn').mockImplementation(() => {})
  afterThisTest(() => notices.mockRestore())
  for (const server of servers) {
    expect(
      await server.cli('acl', 'setuser', 'shop', 'reset', 'on', '>word', '~shop:*', ...rules),
    ).toBe('OK')
  }
  await use({ ...place, user: 'shop', auth: 'word', prefix: 'shop:', timeout: 20 })
  for (const server of servers) {
    const refused = [...(await server.cli('acl', 'log', 100)).matchAll(/^object\n(.*)/gm)].map(
      ([, name]) => name,
    )
    expect(refused.filter((name) => !/^(info|client\|.*)$/.test(name))).toEqual([])
  }
}

const testRedis = testWith('redis')

testRedis('everything works for a user with +@all -@dangerous', async () => {
  const server = await ownRedis()
  await asUser([server], { url: server.url }, ['&*', '+@all', '-@dangerous'], async (redis) => {
    for (const use of Object.values(USES)) await use(redis)
  })
})

for (const [part, use] of Object.entries(USES)) {
  testRedis(`the manual lists the commands for: ${part}`, async () => {
    const server = await ownRedis()
    await asUser(
      [server],
      { url: `${server.url}/1` },
      [...ROWS.get('Every connection'), ...ROWS.get(part)],
      use,
    )
  })
}

testRedis('the manual lists the commands for a cluster', async () => {
  const { nodes, addresses } = await ownCluster()
  await asUser(nodes, { cluster: addresses }, [...ROWS.values()].flat(), async (redis) => {
    for (const use of Object.values(USES)) await use(redis)
  })
})
