import { EventEmitter, on } from 'node:events'
import { createReadStream } from 'node:fs'
import { PassThrough, Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import compress from 'koa-compress'
import { Http500 } from 'myelin/http'
import { eventually } from '../../support/process.js'
import { get, rawClient, served } from './served.js'

const returning = (action, server) =>
  served(undefined, server, { routes: (router) => router.get('/', action) })
const bytesOf = (text) => new TextEncoder().encode(text)
const webStreamOf = (...chunks) => Readable.toWeb(Readable.from(chunks))
const TEXT = 'blåbær '.repeat(400)

describe.each(['plain', 'compressed'])('sent %s', (mode) => {
  async function answer(action, options) {
    const app = await returning(action)
    if (mode === 'compressed')
      app.http.use(compress({ threshold: 0, filter: () => true }), { stage: 'early' })
    return { app, response: await fetch(app.http.url, options) }
  }

  test.each(
    Object.entries({
      'a Uint8Array': () => bytesOf(`--${TEXT}--`).subarray(2, -2),
      'a DataView': () => new DataView(bytesOf(`--${TEXT}`).buffer, 2),
      'an ArrayBuffer': () => bytesOf(TEXT).buffer,
      'a Blob': () => new Blob([TEXT]),
      'a web stream': () => webStreamOf(bytesOf(TEXT.slice(0, 7)), '', TEXT.slice(7)),
      'a generator': function* () {
        yield* [TEXT.slice(0, 7), '', bytesOf(TEXT.slice(7))]
      },
      'an async generator': async function* () {
        yield* [TEXT.slice(0, 7), '', bytesOf(TEXT.slice(7))]
      },
    }),
  )('%s gives its bytes', async (_, action) => {
    const { response } = await answer(action)
    expect([response.headers.get('content-type'), await response.text()]).toEqual([
      'application/octet-stream',
      TEXT,
    ])
  })

  test.each(
    Object.entries({
      'a missing file': [() => createReadStream('/no/such/file'), 'ENOENT'],
      'a web stream that fails': [
        () => new ReadableStream({ pull: () => Promise.reject(new Error('no')) }),
        'no',
      ],
      'a web stream of objects': [() => webStreamOf({ id: 1 }), 'must give text or bytes'],
    }),
  )('%s is a 500, and is logged', async (_, [action, message]) => {
    const { app, response } = await answer(action)
    expect([response.status, (await response.json()).status]).toEqual([500, 500])
    expect(app.logs.map(({ err }) => err.message)).toEqual([expect.stringContaining(message)])
  })

  test('a fetch() of gzip arrives readable, as it is or copied', async () => {
    const upstream = await served((ctx) => {
      ctx.set({ 'Content-Encoding': 'gzip', Connection: 'close, X-Hop', 'X-Hop': '1' })
      ctx.body = gzipSync(TEXT)
    })
    const actions = [
      () => fetch(upstream.http.url),
      () => fetch(upstream.http.url).then((fetched) => new Response(fetched.body, fetched)),
      () => new Response(gzipSync(TEXT), { headers: { 'Content-Encoding': 'gzip' } }),
    ]
    for (const action of actions) {
      const { response } = await answer(action)
      expect([await response.text(), response.headers.get('x-hop')]).toEqual([TEXT, null])
    }
  })
})

test('a Blob keeps its type and length', async () => {
  const app = await returning(() => new Blob(['a,b'], { type: 'text/csv' }))
  await app.client
    .get('/')
    .expect('Content-Type', /^text\/csv/)
    .expect('Content-Length', '3')
    .expect('a,b')
})

test('data that only resembles a body is still JSON', async () => {
  const data = {
    status: 201,
    headers: {},
    body: 'text',
    byteLength: 3,
    size: 1,
    pipe: 'lead',
    arrayBuffer: 1,
  }
  const page = { toJSON: () => [1], async *[Symbol.asyncIterator]() {} }
  await (await returning(() => data)).client.get('/').expect(200, data)
  await (await returning(() => page)).client.get('/').expect(200, [1])
})

test('a missing file fails HEAD too, emits Http500, and keeps what was set before the response', async () => {
  const app = await returning(({ ctx }) => {
    app.http.beforeResponse(ctx, () => ctx.set('X-Seen', 'yes'))
    ctx.attachment('report.pdf')
    return createReadStream('/no/such/file')
  })
  const codes = []
  app.events.on(Http500, ({ error }) => codes.push(error.code))
  const { headers } = await app.client.get('/').accept('html').expect(500).expect('X-Seen', 'yes')
  await app.client.head('/').expect(500)
  expect([codes, headers['content-disposition']]).toEqual([['ENOENT', 'ENOENT'], undefined])
})

test('a Node stream of objects is a 500', async () => {
  await (await returning(() => Readable.from([{ id: 1 }]))).client.get('/').expect(500)
})

test('a stream that fails after its first bytes cuts the connection', async () => {
  const stream = new PassThrough()
  const app = await returning(() => stream)
  const client = await rawClient(app.http.url, get())
  stream.write('first')
  await client.receives(/first/)
  stream.destroy(new Error('late'))
  expect(await client.closed).toMatch(/first\r\n$/)
  expect(app.logs[0].err.message).toBe('late')
})

test('a source is read only as fast as the client takes it', async () => {
  let [made, response] = [0]
  const app = await returning(async function* ({ ctx }) {
    for (response = ctx.res; made < 1000; made++) yield Buffer.alloc(65_536)
  })
  const { socket } = await rawClient(app.http.url, get())
  socket.pause()
  await eventually(() => response?.writableNeedDrain)
  await app.client.get('/other').expect(404)
  expect(made).toBeLessThan(500)
  socket.removeAllListeners('data').resume()
  await eventually(() => response.writableFinished)
})

describe('a web Response', () => {
  test('keeps its status, and each cookie on a line, beside those set before', async () => {
    const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2']
    const app = await returning(({ ctx }) => {
      ctx.set({ 'Set-Cookie': 'first=0', Vary: 'Origin' })
      const headers = [...cookies.map((cookie) => ['Set-Cookie', cookie]), ['Vary', 'Accept']]
      return Response.json({ id: 1 }, { status: 201, headers })
    })
    const { headers } = await app.client
      .get('/')
      .expect(201, { id: 1 })
      .expect('Vary', 'Origin, Accept')
    expect(headers['set-cookie']).toEqual(['first=0', ...cookies])
  })

  test('may have no body', async () => {
    const app = await returning(() => Response.redirect('https://example.com/', 307))
    const { headers } = await app.client
      .get('/')
      .expect(307, '')
      .expect('Location', 'https://example.com/')
    expect(headers['content-type']).toBeUndefined()
    await (await returning(() => new Response(null, { status: 204 }))).client.get('/').expect(204)
  })

  test("may be another library's, with a Node stream for its body", async () => {
    class ForeignResponse {
      status = 202
      body = Readable.from(['foreign'])
      headers = Object.assign(new Map([['content-type', 'text/plain']]), {
        raw: () => ({ 'set-cookie': ['a=1', 'b=2'] }),
      })
      arrayBuffer() {}
    }
    const { headers } = await (
      await returning(() => new ForeignResponse())
    ).client
      .get('/')
      .expect(202, 'foreign')
    expect(headers['set-cookie']).toEqual(['a=1', 'b=2'])
  })

  test('that has been read, or is a network error, is a 500 that says so', async () => {
    const read = new Response('once')
    await read.text()
    for (const response of [read, Response.error()]) {
      const app = await returning(() => response)
      await app.client.get('/').expect(500)
      expect(app.logs[0].err.code).toBe('E_RESPONSE')
    }
  })
})

test.each(
  Object.entries({
    'a Response': (onCancel) => new Response(new ReadableStream({ cancel: onCancel })),
    'a Node stream': (onCancel) => new PassThrough().on('close', onCancel),
    'an async iterator': (onCancel) =>
      on(new EventEmitter().once('removeListener', onCancel), 'news'),
  }),
)('%s that is idle is cancelled when the client leaves, and after HEAD', async (_, make) => {
  const seen = { made: 0, cancelled: 0 }
  const app = await returning(() => ++seen.made && make(() => void seen.cancelled++))
  const { socket } = await rawClient(app.http.url, get())
  await eventually(() => seen.made)
  socket.destroy()
  await eventually(() => seen.cancelled === 1)
  await app.client.head('/').expect(200)
  await eventually(() => seen.cancelled === 2)
  expect(app.logs.filter(({ level }) => level > 20)).toEqual([])
})

test('text may be cut inside an emoji', async () => {
  const app = await returning(function* () {
    yield* 'a😀😀b'.split('')
  })
  expect(await (await fetch(app.http.url)).text()).toBe('a😀😀b')
})

test('a Map, which JSON leaves empty, logs a warning, and a function is an error', async () => {
  const results = [new Map([['a', 1]]), () => 1]
  const app = await returning(() => results.shift())
  await app.client.get('/').expect(200, {})
  await app.client
    .get('/')
    .expect(500)
    .expect('Content-Type', /problem/)
  expect(JSON.stringify(app.logs)).toMatch(
    /GET \/ returned a value of type Map.*returned a function/,
  )
})
