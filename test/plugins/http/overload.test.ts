import { gzipSync } from 'node:zlib'
import { eventually } from '../../support/process.js'
import { get, post, rawClient, served } from './served.js'

/** An application whose /hold waits until `held` is called, with liveness on. */
async function holding(server) {
  const held = []
  const seen = { begun: 0 }
  const hold = () => new Promise((resolve) => held.push(() => resolve('released')))
  const routes = (router) => {
    router.addFilter((_, next) => ++seen.begun && next())
    router.get('/hold', hold).post('/hold', hold)
    router.get('/', () => 'page').post('/', ({ body }) => ({ length: body.length }))
    router.get('/after', ({ ctx }) => app.http.afterResponse(ctx, hold))
  }
  const app = await served(undefined, server, { routes, config: { plugins: { health: true } } })
  const send = (body, headers, path = '/') =>
    fetch(app.http.url + path, {
      method: 'POST',
      body,
      duplex: 'half',
      headers: { 'content-type': 'text/plain', ...headers },
    })
  const recovers = (ask) => eventually(async () => (await ask()).status === 200)
  return { app, held, seen, send, recovers }
}

describe('server.max_requests', () => {
  test('refuses at once, logs that once, and still answers liveness', async () => {
    const { app, held } = await holding({ max_requests: 2 })
    await rawClient(app.http.url, get('/hold') + get('/hold'))
    await eventually(() => held.length === 2)
    const { body } = await app.client.get('/').expect(503).expect('Retry-After', '1')
    expect(body).toEqual({ type: 'about:blank', title: 'Service Unavailable', status: 503 })
    await app.client
      .get('/')
      .accept('html')
      .expect(503, /<h1>503/)
    await app.client.post('/health/live').expect(503)
    await app.client.get('/health/live?from=probe').expect(200)
    expect(app.logs.map(({ msg }) => msg)).toEqual([
      expect.stringMatching(/^E_OVERLOADED 2 .*server.max_requests/),
    ])
    for (const release of held) release()
    await app.client.get('/').expect(200)
  })

  test.each(['/hold', '/after'])(
    'counts %s until its work ends, though its client has left',
    async (path) => {
      const { app, held, recovers } = await holding({ max_requests: 1 })
      const { socket, closed } = await rawClient(app.http.url, get(path))
      await eventually(() => held.length)
      socket.destroy()
      await closed
      await app.client.get('/').expect(503)
      held[0]()
      await recovers(() => app.client.get('/'))
    },
  )

  test('cuts a slow sender to make room, and not a request that is at work', async () => {
    const { app, held, seen, recovers } = await holding({ max_requests: 2 })
    const working = await rawClient(app.http.url, `${post('/hold', { 'Content-Length': 1 })}x`)
    const slow = await rawClient(app.http.url, `${post('/', { 'Content-Length': 100 })}x`)
    await eventually(() => seen.begun === 2)
    await recovers(() => app.client.get('/'))
    expect(await slow.closed).toBe('')
    held[0]()
    await working.receives(/released/)
  })
})

describe('server.body_memory', () => {
  const LARGE = 'x'.repeat(200_000)
  const form = new FormData()
  form.append('text', LARGE)
  const KINDS = {
    'of known length': () => [LARGE],
    chunked: () => [new Blob([LARGE]).stream()],
    compressed: () => [gzipSync(LARGE), { 'Content-Encoding': 'gzip' }],
    'short, but of many objects': () => [
      JSON.stringify(Array(2000).fill({})),
      { 'content-type': 'application/json' },
    ],
    multipart() {
      const { body, headers } = new Response(form)
      return [body, Object.fromEntries(headers)]
    },
  }

  test.each(Object.entries(KINDS))(
    'a body that is %s counts until its action ends',
    async (_, make) => {
      const { app, held, send } = await holding({ body_memory: '100kb' })
      const [body, headers] = make()
      const first = send(body, headers, '/hold')
      await eventually(() => held.length)
      const refused = await send(...make())
      expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1'])
      expect(app.logs[0].err.message).toContain('server.body_memory')
      expect((await send('small')).status).toBe(200)
      held[0]()
      await first
      expect((await send(...make())).status).toBe(200)
    },
  )

  test('a length that is only declared takes no room', async () => {
    const { app, seen, send } = await holding({ body_memory: '100kb' })
    for (let count = 0; count < 5; count++)
      await rawClient(app.http.url, post('/', { 'Content-Length': 1_000_000 }))
    await eventually(() => seen.begun === 5)
    expect(await (await send(LARGE)).json()).toEqual({ length: LARGE.length })
  })

  test('a sender that stalls is cut off when its room is needed', async () => {
    const { app, send, recovers } = await holding({ body_memory: '100kb' })
    const stalled = await rawClient(
      app.http.url,
      post('/', { 'Content-Length': 1_000_000 }) + LARGE,
    )
    await eventually(async () => (await send(LARGE)).status === 503)
    await recovers(() => send(LARGE))
    expect(await stalled.closed).toBe('')
  })

  test('a refused body is read to its end, so its connection serves on', async () => {
    const { app, held, send } = await holding({ body_memory: '100kb' })
    const first = send(LARGE, {}, '/hold')
    await eventually(() => held.length)
    const client = await rawClient(
      app.http.url,
      post('/', { 'Content-Length': LARGE.length }) + LARGE + get(),
    )
    await client.receives(/^HTTP\/1.1 503.*HTTP\/1.1 200/s)
    held[0]()
    await first
  })

  test('an empty chunked body is still parsed, whenever it ends', async () => {
    const { app, seen } = await holding({})
    const head = post('/', { 'Transfer-Encoding': 'chunked' })
    await (await rawClient(app.http.url, `${head}0\r\n\r\n`)).receives(/"length":0/)
    const late = await rawClient(app.http.url, head)
    await eventually(() => seen.begun === 2)
    late.socket.write('0\r\n\r\n')
    await late.receives(/"length":0/)
  })
})

describe('server.max_delay', () => {
  /** Sends `count` requests at once to an action that keeps the processor for 2 ms. */
  async function flooded(server, count) {
    const order = []
    const busy = (ctx) => {
      for (const end = performance.now() + 2; performance.now() < end;);
      ctx.body = `page ${order.push('page')};`
    }
    const app = await served(busy, server, { config: { plugins: { health: true } } })
    const last = 'GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n'
    const client = await rawClient(app.http.url, get().repeat(count - 1) + last)
    const statuses = async () =>
      [...(await client.closed).matchAll(/HTTP\/1.1 (\d+)/g)].map(([, status]) => status)
    return { app, order, client, statuses }
  }

  test('serves a burst whole and in order, and liveness before its end', async () => {
    const { app, order, client } = await flooded({ max_delay: 60 }, 300)
    await (await rawClient(app.http.url, get('/health/live'))).receives(/"ok"/)
    expect(order.length).toBeLessThan(300)
    const pages = [...(await client.closed).matchAll(/page (\d+);/g)].map(([, number]) =>
      Number(number),
    )
    expect(pages).toEqual(Array.from({ length: 300 }, (_, index) => index + 1))
  })

  test('refuses what has waited too long, and serves again afterwards', async () => {
    const { app, order, statuses } = await flooded({ max_delay: 0.02 }, 500)
    const refused = (await statuses()).filter((status) => status === '503')
    expect(refused.length).toBeGreaterThan(300)
    expect(order.length + refused.length).toBe(500)
    expect(app.logs[0].msg).toContain('server.max_delay')
    await app.client.get('/').expect(200)
  })

  test('skips the requests of a client that has left', async () => {
    const { app, order, client } = await flooded({ max_delay: 60 }, 500)
    await eventually(() => order.length)
    client.socket.destroy()
    await app.client.get('/').expect(200)
    expect(order.length).toBeLessThan(500)
  })

  test('a drain serves those that wait', async () => {
    const { app, order } = await flooded({ max_delay: 60 }, 1)
    const clients = await Promise.all(
      Array.from({ length: 100 }, () => rawClient(app.http.url, get())),
    )
    await eventually(() => order.length === 101)
    for (const { socket } of clients) socket.write(get())
    await eventually(() => order.length > 101)
    await app.shutdown()
    for (const { closed } of clients) expect((await closed).match(/200 OK/g)).toHaveLength(2)
  })

  test('0 turns it off', async () => {
    expect(await (await flooded({ max_delay: 0 }, 100)).statuses()).toEqual(Array(100).fill('200'))
  })
})
