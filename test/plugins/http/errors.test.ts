import { createReadStream } from 'node:fs'
import { Stream } from 'node:stream'
import {
  ErrorPage,
  Http401,
  Http403,
  Http404,
  Http500,
  HttpError,
  RequestReceived,
} from 'myelin/http'
import { rawClient, served } from './served.js'

const throwing = (error) => () => Promise.reject(error)
const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8'

test.each([
  ['*/*', 'application/problem+json'],
  ['application/json', 'application/problem+json'],
  ['image/png', 'application/problem+json'],
  ['text/html;q=0.1, application/json', 'application/problem+json'],
  [BROWSER, 'text/html; charset=utf-8'],
])('Accept %s gets %s', async (accept, type) => {
  const app = await served()
  await app.client
    .get('/none')
    .accept(accept)
    .expect(404)
    .expect('Content-Type', type)
    .expect('Vary', 'Accept')
})

test('an HttpError gives its message, errors and headers, as text', async () => {
  const errors = { '<i>': ['<b>'] }
  const app = await served(
    throwing(new HttpError(422, '<script>', { errors, headers: { 'Retry-After': '1' } })),
  )
  const { body } = await app.client.get('/').expect(422).expect('Retry-After', '1')
  expect(body).toEqual({
    type: 'about:blank',
    title: 'Unprocessable Entity',
    status: 422,
    detail: '<script>',
    errors,
  })
  const { text } = await app.client.get('/').accept(BROWSER).expect(422)
  expect(text).not.toMatch(/<(script|i|b)>/)
})

test.each([
  ['ctx.throw', (ctx) => ctx.throw(409, 'Taken', { errors: { name: 'taken' } }), 409],
  ['a status with no name', throwing(new HttpError(419)), 419],
  ['a status with no body', (ctx) => (ctx.status = 403), 403],
  ['an upstream status', throwing(Object.assign(new Error('upstream'), { status: 404 })), 500],
  ['a status that is no error', throwing(new HttpError(200)), 500],
  ['a thrown string', throwing('text'), 500],
  ['a thrown undefined', throwing(undefined), 500],
  ['a circular body', (ctx) => (ctx.body = Object.assign(ctx.state, { self: ctx.state })), 500],
])('answers %s', async (_, middleware, status) => {
  const app = await served(middleware)
  expect((await app.client.get('/').expect(status)).body.status).toBe(status)
  await app.client.get('/').accept(BROWSER).expect(status).expect('Content-Type', /html/)
})

test.each([undefined, 'production', 'test', 'development'])(
  'the stack under NODE_ENV=%s',
  async (NODE_ENV) => {
    const app = await served(throwing(new Error('private')), {}, { env: { NODE_ENV } })
    for (const accept of ['*/*', BROWSER]) {
      const { text } = await app.client.get('/').accept(accept).expect(500)
      expect(/private|errors\.test/.test(text)).toBe(NODE_ENV === 'development')
    }
    expect(app.logs[0]).toMatchObject({ msg: 'GET / failed', err: { message: 'private' } })
  },
)

test('a 503 is logged once for each cause, and a 500 each time', async () => {
  const outage = (code) =>
    Object.assign(new Error(`down at ${Math.random()}`), { code, status: 503, expose: false })
  const errors = {
    '/a': () => outage('E_A'),
    '/b': () => outage('E_B'),
    '/c': () => new HttpError(503, 'No mail'),
  }
  const app = await served((ctx) => Promise.reject(errors[ctx.path]?.() ?? new Error('bug')))
  for (const path of '/a /b /c /bug /a /b /c /bug'.split(' ')) {
    await app.client.get(path).expect(path === '/bug' ? 500 : 503)
  }
  expect(app.logs.map(({ msg }) => msg.split(' ')[1])).toEqual(['/a', '/b', '/c', '/bug', '/bug'])
})

test('drops the headers of the abandoned answer, and keeps the others', async () => {
  const app = await served((ctx) => {
    ctx.set({
      'Content-Encoding': 'gzip',
      'Cache-Control': 'max-age=99',
      'Access-Control-Allow-Origin': '*',
    })
    throw new Error('late')
  })
  const { headers } = await app.client
    .get('/')
    .expect(500)
    .expect('Access-Control-Allow-Origin', '*')
  expect([headers['content-encoding'], headers['cache-control']]).toEqual([undefined, undefined])
})

test('cuts the connection when the answer has begun', async () => {
  const app = await served((ctx) => {
    ctx.status = 200
    ctx.res.write('half')
    throw new Error('late')
  })
  await expect(app.client.get('/')).rejects.toThrow(/aborted|hang up|ECONNRESET/)
})

test('a stream that fails while middleware still runs is a 500', async () => {
  const app = await served(async (ctx) => {
    ctx.body = createReadStream(app.path('missing'))
    await new Promise((resolve) => ctx.body.on('close', resolve))
  })
  await app.client.get('/').expect(500)
  expect(app.logs[0].err.code).toBe('ENOENT')
})

test('so is one that does not descend from Readable, and keeps no error', async () => {
  let isHeard = false
  const app = await served((ctx) => {
    ctx.body = new Stream()
    ctx.body.emit('error', new Error('no archive'))
    isHeard = true
  })
  await app.client.get('/').expect(500)
  expect([isHeard, app.logs[0].err.message]).toEqual([true, 'no archive'])
})

test('a broken request target is a 400', async () => {
  const app = await served()
  const client = await rawClient(
    app.http.url,
    'GET http://[bad/ HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n',
  )
  expect(await client.closed).toMatch(/^HTTP\/1.1 400/)
})

test('an error page that fails or passes gives way to the next', async () => {
  const app = await served()
  for (const render of [
    ({ status }) => `own ${status}`,
    () => undefined,
    throwing(new Error('broken')),
  ]) {
    app.container.bind(ErrorPage).toConstantValue({ render })
  }
  await app.client.get('/').accept(BROWSER).expect(404, 'own 404')
  expect(app.logs[0].msg).toBe('The error page for 404 failed')
})

test.each([
  [401, Http401],
  [403, Http403],
  [404, Http404],
  [500, Http500],
])('%i emits its event once, thrown or set', async (status, Event) => {
  const error = new HttpError(status)
  const app = await served((ctx) => (ctx.query.set ? (ctx.status = status) : Promise.reject(error)))
  const seen = []
  for (const kind of [RequestReceived, Http401, Http403, Http404, Http500])
    app.events.on(kind, (e) => seen.push(e))
  await app.client.get('/a?b=1').expect(status)
  await app.client.get('/a?set=1').expect(status)
  expect(seen.map((event) => event.constructor)).toEqual([
    RequestReceived,
    Event,
    RequestReceived,
    Event,
  ])
  expect(seen[1]).toMatchObject({
    method: 'GET',
    path: '/a',
    ip: '127.0.0.1',
    requestId: seen[0].requestId,
  })
  expect(seen[1].error).toBe(status === 500 ? error : undefined)
})

test('a failing listener is logged, and the request goes on', async () => {
  const app = await served((ctx) => (ctx.body = 'fine'))
  app.events.on(RequestReceived, throwing(new Error('listener')))
  await app.client.get('/').expect(200, 'fine')
  expect(app.logs[0].msg).toBe('A listener of RequestReceived failed')
})
