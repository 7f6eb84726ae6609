import { RequestReceived, HttpServer } from 'myelin/http'
import { eventually } from '../../support/process.js'
import { checkLogs, probedApp } from './probed-app.js'

const fine = (name) => ({ name, check() {} })
const broken = (name) => ({
  name,
  check: () => Promise.reject(new Error('refused by admin@db.internal:5432')),
})

function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { open, opened }
}

test('with no config and no checks, both probes pass, and nothing may cache them', async () => {
  const { client } = await probedApp()
  await client.get('/health/live').expect('Cache-Control', 'no-store').expect(200, { status: 'ok' })
  await client
    .get('/health/ready?from=lb')
    .expect('Cache-Control', 'no-store')
    .expect(200, { status: 'ok', checks: {} })
  await client.head('/health/ready').expect(200)
  await client.post('/health/ready').expect(404)
  await client.get('/health').expect(404)
})

test('the paths can be moved, and need no router', async () => {
  const plugins = { health: true, routing: false, mvc: false, dto: false }
  const { client } = await probedApp([], {
    plugins,
    health: { live_path: '/livez', ready_path: '/readyz' },
  })
  await client.get('/livez').expect(200)
  await client.get('/readyz').expect(200)
  await client.get('/health/live').expect(404)
})

test('a failure fails readiness alone, and its cause goes to the log and not to the caller', async () => {
  const app = await probedApp(
    [fine('disk'), broken('mail')],
    {},
    { env: { NODE_ENV: 'development' } },
  )
  const report = { status: 'failing', checks: { disk: 'ok', mail: 'failing' } }
  await app.client.get('/health/ready').accept('html').expect(503, report)
  await app.client.get('/health/live').expect(200)
  expect(checkLogs(app)).toMatchObject([
    { msg: 'Health check "mail" failed', err: { message: 'refused by admin@db.internal:5432' } },
  ])
})

test('a check also fails by giving false or throwing at once, and one that does not apply is left out', async () => {
  const fail = () => JSON.parse('{')
  const { client } = await probedApp([
    { name: 'false', check: async () => false },
    { name: 'throws', check: fail },
    { name: 'undecided', check() {}, applies: fail },
    { name: 'unused', check: fail, applies: () => false },
  ])
  const checks = { false: 'failing', throws: 'failing', undecided: 'failing' }
  await client.get('/health/ready').expect(503, { status: 'failing', checks })
})

test('an outage is logged once, and so is its end', async () => {
  let works = false
  const app = await probedApp([{ name: 'mail', check: () => works }])
  for (let probe = 0; probe < 5; probe++) await app.client.get('/health/ready').expect(503)
  works = true
  for (let probe = 0; probe < 2; probe++) await app.client.get('/health/ready').expect(200)
  expect(app.logs.filter(({ level }) => level >= 40)).toHaveLength(1)
  expect(checkLogs(app)).toMatchObject([
    { failures: 1 },
    { msg: 'Health check "mail" works again.', failures: 4 },
  ])
})

test('an optional check is reported, but does not fail readiness', async () => {
  const health = { optional: ['mail', 'search'] }
  const { client } = await probedApp([fine('disk'), broken('mail')], { health })
  await client
    .get('/health/ready')
    .expect(200, { status: 'degraded', checks: { disk: 'ok', mail: 'failing' } })
  const other = await probedApp([broken('disk'), broken('mail')], { health })
  await other.client.get('/health/ready').expect(503)
})

test('a check that hangs is aborted at the time limit, and is tried afresh by the next probe', async () => {
  const signals = []
  const check = (signal) => (signals.push(signal) === 1 ? new Promise(() => {}) : true)
  const app = await probedApp([{ name: 'slow', check }], { health: { timeout: 0.05 } })
  await app.client.get('/health/ready').expect(503)
  await app.client.get('/health/ready').expect(200)
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false])
  expect(checkLogs(app)[0].err.message).toMatch('"slow" gave no answer in 0.05 s (health.timeout)')
})

test('checks run in parallel', async () => {
  const { open, opened } = gate()
  const checks = [
    { name: 'waits', check: () => opened },
    { name: 'opens', check: () => open() },
  ]
  const { client } = await probedApp(checks, { health: { timeout: 30 } })
  await client.get('/health/ready').expect(200)
})

test('concurrent probes share a run, and a later one has its own', async () => {
  const { open, opened } = gate()
  let runs = 0
  let arrivals = 0
  const app = await probedApp([{ name: 'counted', check: () => (runs++, opened) }], {
    health: { timeout: 30 },
  })
  app.events.on(RequestReceived, () => void arrivals++)
  const probes = Promise.all(
    Array.from({ length: 10 }, () => app.newClient().get('/health/ready').expect(200)),
  )
  await eventually(() => arrivals === 10)
  open()
  await probes
  expect(runs).toBe(1)
  await app.client.get('/health/ready').expect(200)
  expect(runs).toBe(2)
})

test('while draining, readiness fails, even for a probe under way, and the rest is still served', async () => {
  const { open, opened } = gate()
  let runs = 0
  const app = await probedApp(
    [{ name: 'counted', check: () => (runs++, opened) }],
    { health: { timeout: 30 } },
    { config: { server: { drain_delay: 4 } }, routes: (router) => router.get('/', () => 'home') },
  )
  const server = app.container.get(HttpServer)
  const underWay = Promise.resolve(
    app.client.get('/health/ready').expect(503, { status: 'draining' }),
  )
  await eventually(() => runs === 1)
  const closed = app.shutdown()
  await eventually(() => server.isDraining)
  open()
  await Promise.all([
    underWay,
    app.client.get('/health/ready').expect(503, { status: 'draining' }),
    app.client.get('/health/live').expect(200),
    app.client.get('/').expect(200, 'home'),
  ])
  expect(runs).toBe(1)
  await closed
})

test('probes pass no limiter, global filter or main middleware', async () => {
  const seen = []
  const routes = (router, app) => {
    app.container.get(HttpServer).use((ctx, next) => (seen.push(ctx.path), next()))
    router.addFilter((ctx) => ctx.throw(403))
    router.get('/*rest', () => 'page')
  }
  const { client } = await probedApp(
    [],
    { rate_limit: { global: true, requests: 1, storage: 'memory' } },
    { routes },
  )
  for (const path of ['live', 'ready', 'live', 'ready'])
    await client.get(`/health/${path}`).expect(200)
  await client.get('/page').expect(403)
  await client.get('/page').expect(429)
  expect(seen).toEqual(['/page', '/page'])
})

test.each([
  [[fine('mail'), fine('mail')], {}, /E_HEALTH_CHECK.*two checks are called "mail"/],
  [[{ name: 'mail' }], {}, /E_HEALTH_CHECK.*check\(\) method.*"mail"/],
  [[fine('search')], { optional: ['serach'] }, /E_CONFIG.*config.yaml:1.*Did you mean "search"/],
  [[], { live_path: 'livez' }, /E_CONFIG.*live_path/s],
  [[], { live_path: '/health/ready' }, /E_CONFIG.*differ/s],
])('the boot refuses %j with %j', async (checks, health, message) => {
  await expect(probedApp(checks, { health })).rejects.toThrow(message)
})
