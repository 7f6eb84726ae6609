import { PassThrough } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { eventually } from '../../support/process.js'
import { get, rawClient, served } from './served.js'

// More than the socket buffers of both ends can hold.
const LARGE = Buffer.alloc(32 * 1024 ** 2, 'x')

test.each([
  ['headers', { headers_timeout: 0.2 }, 'GET / HTTP/1.1\r\nX-Slow: '],
  [
    'body',
    { request_timeout: 0.5 },
    'POST / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 99999\r\n\r\n',
  ],
])('a client that trickles its %s gets 408', async (_, server, start) => {
  const app = await served(undefined, server, {
    routes: (router) => router.post('/', () => 'read'),
  })
  const { socket, closed } = await rawClient(app.http.url, start)
  const timer = setInterval(() => socket.write('1'), 70)
  socket.once('data', () => clearInterval(timer))
  expect(await closed.finally(() => clearInterval(timer))).toMatch(/^HTTP\/1.1 408/)
  await app.shutdown()
  expect(app.logs.filter(({ level }) => level > 30)).toEqual([])
})

test('a URL and headers past 16 KB get 431', async () => {
  const app = await served((ctx) => (ctx.body = 'read'))
  await app.client.get(`/?q=${'a'.repeat(15_000)}`).expect(200)
  expect(await (await rawClient(app.http.url, get(`/?q=${'a'.repeat(17_000)}`))).closed).toMatch(
    /^HTTP\/1.1 431/,
  )
})

test('closes an idle connection', async () => {
  const app = await served((ctx) => (ctx.body = 'done'), {
    keep_alive_timeout: 0.1,
    send_timeout: 0,
  })
  expect(await (await rawClient(app.http.url, get())).closed).toMatch(/keep-alive[^]*done$/)
})

test('drops a client that does not read', async () => {
  const app = await served(
    (ctx) => (ctx.body = LARGE),
    { send_timeout: 0.2 },
    { config: { logging: { access: true } } },
  )
  const { socket, closed } = await rawClient(app.http.url, get())
  socket.pause()
  expect(await eventually(() => app.logs[0])).toMatchObject({ status: 'aborted' })
  socket.resume()
  expect((await closed).length).toBeLessThan(LARGE.length)
})

test('send_timeout spares a slow action', async () => {
  const app = await served(async (ctx) => (ctx.body = await sleep(1200, 'late')), {
    send_timeout: 0.5,
  })
  await app.client.get('/').expect(200, 'late')
})

test('a shutdown closes idle connections, and lets a slow reader finish', async () => {
  let isAnswered = false
  const app = await served((ctx) => (isAnswered = ctx.body = LARGE), { shutdown_timeout: 25 })
  const silent = await rawClient(app.http.url)
  const reader = await rawClient(app.http.url, get())
  reader.socket.pause()
  await eventually(() => isAnswered)
  const closing = app.shutdown()
  expect(await silent.closed).toBe('')
  reader.socket.resume()
  expect((await reader.closed).length).toBeGreaterThan(LARGE.length)
  await closing
  expect(app.logs).toEqual([])
})

test('an endless stream is cut at the deadline, with a warning', async () => {
  const stream = new PassThrough()
  const app = await served((ctx) => (ctx.body = stream), { shutdown_timeout: 0.1 })
  stream.write('event')
  const response = await fetch(app.http.url)
  await app.shutdown()
  await expect(response.text()).rejects.toThrow('terminated')
  expect(app.logs.map(({ msg }) => msg)).toContainEqual(
    expect.stringMatching(/^1 request.*shutdown_timeout/),
  )
})

test('takes new connections during drain_delay, and asks them to close', async () => {
  const app = await served((ctx) => (ctx.body = 'served'), { drain_delay: 2 })
  void app.shutdown()
  await eventually(() => app.http.isDraining)
  expect(await (await rawClient(app.http.url, get())).closed).toMatch(
    /Connection: close[^]*served$/,
  )
})
