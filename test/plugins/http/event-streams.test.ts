import { once } from 'node:events'
import { PassThrough } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { eventually } from '../../support/process.js'
import { get, post, rawClient, served } from './served.js'

const TYPE = 'text/event-stream'
const serving = (action, server) =>
  served(undefined, server, {
    routes: (router) =>
      router
        .get('/', action)
        .post('/', action)
        .get('/page', () => 'page'),
  })

const WAYS = {
  'a returned stream': ({ ctx }) => {
    ctx.type = TYPE
    return new PassThrough()
  },
  'a Response': () => new Response(new ReadableStream(), { headers: { 'Content-Type': TYPE } }),
  'a generator that waits on the signal': ({ ctx, signal }) => {
    ctx.type = TYPE
    return (async function* () {
      yield await sleep(60_000, '', { signal })
    })()
  },
  'flushHeaders(), and an action that waits for the close': async ({ ctx }) => {
    ctx.type = TYPE
    ctx.res.flushHeaders()
    await once(ctx.res, 'close')
  },
  'flushHeaders(), and an action that waits on the signal': async ({ ctx, signal }) => {
    ctx.type = TYPE
    ctx.flushHeaders()
    await sleep(60_000, '', { signal })
  },
  'writeHead(), and a timer that writes': ({ ctx }) => {
    ctx.respond = false
    ctx.res.writeHead(200, { 'Content-Type': TYPE })
    const timer = setInterval(() => ctx.res.write(':\n\n'), 1)
    ctx.res.on('close', () => clearInterval(timer))
  },
}

test.each(Object.entries(WAYS))(
  '%s: 200 at once, no place among the requests, and a clean end',
  async (_, action) => {
    const app = await serving(action, { max_requests: 1, shutdown_timeout: 20 })
    const client = await rawClient(app.http.url, get())
    await client.receives(/^HTTP\/1.1 200 OK.*text\/event-stream/s)
    await app.client.get('/page').expect(200)
    await app.shutdown()
    expect(await client.closed).toMatch(/\r\n\r\n(3\r\n:\n\n\r\n)*0\r\n\r\n$/)
    expect(app.logs).toEqual([])
  },
)

test('tells caches and nginx to let events through, and can say goodbye at a drain', async () => {
  const app = await serving(({ ctx, signal }) => {
    const stream = WAYS['a returned stream']({ ctx })
    signal.onabort = () => stream.write('event: bye\n\n')
    return stream
  })
  const client = await rawClient(app.http.url, get())
  await client.receives(/Cache-Control: no-cache\r\nX-Accel-Buffering: no/)
  await app.shutdown()
  expect(await client.closed).toMatch(/event: bye\n\n\r\n0\r\n\r\n$/)
})

test('a drain lets the events that answer a POST finish', async () => {
  let stream
  const app = await serving((request) => (stream = WAYS['a returned stream'](request)))
  const client = await rawClient(app.http.url, post('/', { 'Content-Length': 0 }))
  await client.receives(/200 OK/)
  const idle = await rawClient(app.http.url, get('/page'))
  await idle.receives(/page$/)
  void app.shutdown()
  await idle.closed
  stream.end('data: last\n\n')
  expect(await client.closed).toContain('data: last')
})

test.each(Object.entries(WAYS).filter((_, index) => index === 0 || index === 3))(
  '%s: past server.max_streams it is a 503, until one closes',
  async (_, action) => {
    const app = await serving(action, { max_streams: 1 })
    const first = await rawClient(app.http.url, get())
    await first.receives(/200 OK/)
    await app.client.get('/').expect(503).expect('Retry-After', '1')
    expect(app.logs[0].err.message).toContain('server.max_streams')
    first.socket.destroy()
    await eventually(async () => (await fetch(app.http.url)).status === 200)
  },
)

test('flushHeaders() keeps a status that was set, and nothing is added to what the action wrote', async () => {
  const app = await serving(({ ctx }) => {
    ctx.status = 404
    ctx.type = 'text'
    ctx.flushHeaders()
    ctx.res.write('by hand')
  })
  await app.client.get('/').expect(404, 'by hand')
})
