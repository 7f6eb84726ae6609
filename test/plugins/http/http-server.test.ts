import { createServer } from 'node:http'
import { join } from 'node:path'
import compress from 'koa-compress'
import { boot } from 'myelin'
import { HttpServer, dispatch } from 'myelin/http'
import supertest from 'supertest'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'
import { project, testApp } from '../../support/project.js'
import { served } from './served.js'

test('runs middleware by stage, then in the order added', async () => {
  const seen = []
  const app = await served(
    undefined,
    {},
    { routes: (router) => router.get('/', () => void seen.push('action')) },
  )
  const mark = (name) => (_, next) => seen.push(name) && next()
  app.http
    .use(mark('fallback'), { stage: 'fallback' })
    .use(mark('main'))
    .use(mark('early'), { stage: 'early' })
  app.http.koa.use(mark('koa.use'))
  await app.client.get('/').expect(204)
  expect(seen.splice(0)).toEqual(['early', 'main', 'koa.use', 'action'])
  await app.client.get('/none').expect(404)
  expect(seen).toEqual(['early', 'main', 'koa.use', 'fallback'])
})

test('refuses what is no middleware or stage, and stays usable', async () => {
  const app = await served()
  expect(() => app.http.use({})).toThrow('E_MIDDLEWARE')
  expect(() => app.http.use(() => {}, { stage: 'late' })).toThrow(/E_MIDDLEWARE.*"late"/)
  app.http.use((ctx) => (ctx.body = 'fine'))
  await app.client.get('/').expect('fine')
})

test.each([['text '.repeat(999)], [{ text: 'json '.repeat(999) }]])(
  'works with koa-compress (%#)',
  async (data) => {
    const app = await served(undefined, {}, { routes: (router) => router.get('/', () => data) })
    app.http.use(compress(), { stage: 'early' })
    await app.client
      .get('/')
      .set('Accept-Encoding', 'gzip')
      .expect('Content-Encoding', 'gzip')
      .expect(200, data)
    expect((await app.client.get('/none').set('Accept-Encoding', 'gzip')).body.status).toBe(404)
  },
)

test('dispatch() serves an application that does not listen', async () => {
  const app = await boot(join(project(), 'config'), { env: {} })
  afterThisTest(() => app.shutdown())
  const http = app.container
    .get(HttpServer)
    .use((ctx, next) => (ctx.path === '/' ? (ctx.body = 'hosted') : next()))
  const client = supertest(createServer(dispatch(app)))
  await client.get('/').expect(200, 'hosted')
  await client.get('/none').expect(404).expect('Content-Type', 'application/problem+json')
  expect(() => http.url).toThrow('E_NOT_STARTED')
  expect(http.settings).toMatchObject({
    host: '127.0.0.1',
    port: 3000,
    trusted_proxies: [],
    body_limit: 1024 ** 2,
  })
})

test('a shutdown waits for work after the response, and a failure of it is logged', async () => {
  let isDone = false
  const app = await served((ctx) => {
    app.http.afterResponse(ctx, () => Promise.reject(new Error('first')))
    app.http.afterResponse(ctx, async () => (isDone = await eventually(() => app.http.isDraining)))
    ctx.body = 'sent'
  })
  await app.client.get('/').expect('sent')
  await app.shutdown()
  expect([isDone, app.logs[0].err.message]).toEqual([true, 'first'])
})

test('currentContext is that of the request at hand, and absent outside one', async () => {
  const app = await served(async (ctx) => {
    await new Promise(setImmediate)
    ctx.body = { isOwn: app.http.currentContext === ctx }
  })
  await Promise.all([1, 2, 3].map(() => app.client.get('/').expect({ isOwn: true })))
  expect(app.http.currentContext).toBeUndefined()
})

test('names a port that is taken', async () => {
  const port = Number(new URL((await served()).http.url).port)
  await expect(served(undefined, { port })).rejects.toThrow(
    `E_LISTEN cannot listen on 127.0.0.1:${port}`,
  )
})

test('reads sizes from YAML, variables and options', async () => {
  const files = {
    'config/config.yaml': 'server:\n  body_limit: 1.5 KB\n  url: https://shop.test/\n',
  }
  const app = await testApp(files, { env: { SERVER_UPLOAD_LIMIT: '2048' } })
  expect(app.config.get('server')).toMatchObject({
    body_limit: 1536,
    upload_limit: 2048,
    url: 'https://shop.test',
  })
  const small = await served(
    undefined,
    { body_limit: 16 },
    { routes: (router) => router.post('/', () => 'ok') },
  )
  await small.client.post('/').send({ a: 1 }).expect(200)
  await small.client.post('/').send({ a: 'more than sixteen bytes' }).expect(413)
})

test.each([
  [{ body_limit: 'big' }, /body_limit.*such as 500kb/],
  [{ port: 70_000 }, /server\.port/],
  [{ url: 'shop.test' }, /server\.url/],
  [{ shutdown_timeout: 30 }, /less than system\.hook_timeout/],
])('refuses %j', (server, message) => expect(served(undefined, server)).rejects.toThrow(message))
