import { Database, QueryExecuted } from 'myelin/orm'
import { eventually } from '../../support/process.js'
import { ownServer, testWith } from '../../support/servers/index.js'
import { checkLogs, probedApp } from './probed-app.js'

const probe = (app) => app.client.get('/health/ready')
const becomesReady = (app) => eventually(async () => (await probe(app)).status === 200)

async function expectOutagesToShow(app, server, name) {
  const failing = { status: 'failing', checks: { [name]: 'failing' } }
  await becomesReady(app)
  await server.stop()
  await probe(app).expect(503, failing)
  await app.client.get('/health/live').expect(200)
  await server.start()
  await becomesReady(app)
  // Pausing PostgreSQL leaves its open connections working. It has a test of its own below.
  if (!server.url.startsWith('postgres')) {
    server.pause()
    await probe(app).expect(503, failing)
    server.resume()
    await becomesReady(app)
  }
  expect(checkLogs(app).slice(0, 2)).toMatchObject([{ level: 40 }, { level: 30 }])
}

test('SQLite is checked, with no query event', async () => {
  const app = await probedApp([], { database: { url: 'sqlite::memory:' } })
  const queries = []
  app.events.on(QueryExecuted, (event) => void queries.push(event))
  await probe(app).expect(200, { status: 'ok', checks: { database: 'ok' } })
  expect(queries).toEqual([])
  await app.container.get(Database).close()
  await probe(app).expect(503)
})

for (const kind of ['postgres', 'mysql']) {
  testWith(kind)(`readiness follows ${kind} through outages`, async () => {
    const server = await ownServer(kind)
    const app = await probedApp([], {
      database: { url: server.url, pool_size: 1 },
      health: { timeout: 1 },
    })
    await expectOutagesToShow(app, server, 'database')
  })
}

testWith('postgres')(
  'a check gives up a connection that hangs, so that the pool recovers',
  async () => {
    const server = await ownServer('postgres')
    const app = await probedApp([], {
      database: { url: server.url, pool_size: 1 },
      health: { timeout: 1 },
    })
    const [{ pid }] = await app.container.get(Database).raw('select pg_backend_pid() as pid')
    process.kill(pid, 'SIGSTOP')
    try {
      await probe(app).expect(503)
      await becomesReady(app)
    } finally {
      process.kill(pid, 'SIGCONT')
    }
  },
)

testWith('redis')('readiness follows Redis through outages', async () => {
  const server = await ownServer('redis')
  const app = await probedApp([], { redis: { url: server.url }, health: { timeout: 1 } })
  await expectOutagesToShow(app, server, 'redis')
})

testWith('redis')("a Redis that only another plugin's section names is checked", async () => {
  const server = await ownServer('redis')
  const app = await probedApp([], { rate_limit: { redis_url: server.url } })
  await becomesReady(app)
  await server.stop()
  await probe(app).expect(503, { status: 'failing', checks: { redis: 'failing' } })
})

test('Redis is not checked where its plugin is on but nothing uses it', async () => {
  const app = await probedApp([], { rate_limit: { storage: 'memory' } })
  expect(app.plugins.map(({ name }) => name)).toContain('redis')
  await probe(app).expect(200, { status: 'ok', checks: {} })
})
