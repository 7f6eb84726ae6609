import { createHash, randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { Joi } from 'myelin'
import { Session } from 'myelin/session'
import { eventually } from '../../../support/process.js'
import { SECRET } from '../../session/support.js'
import {
  FORM,
  JSON_TYPE,
  MULTIPART,
  chunk,
  echo,
  echoApp,
  field,
  file,
  multipart,
  refusal,
} from './echo-app.js'

const withHeader = (name, header, value) => field(name, value, `\r\n${header}`)

describe.each(['myelin', 'koa-body'])('the body parser %s', (parser) => {
  const start = (server = {}, routes = undefined, config = {}) =>
    echoApp(server, routes, { routing: { body_parser: parser }, ...config })

  test.each([
    [JSON_TYPE, '{"a":[1,"é"]}', { a: [1, 'é'] }],
    ['application/ld+json', '7', 7],
    [JSON_TYPE, ' ', undefined],
    [
      FORM,
      'a=1&a=2&&b.c=%C3%A9+x&u[name]=Ada&q[17]=2&l[]=x&toString',
      { a: ['1', '2'], 'b.c': 'é x', u: { name: 'Ada' }, q: { 17: '2' }, l: ['x'], toString: '' },
    ],
    [FORM, '&', {}],
    [
      MULTIPART,
      multipart(field('u[name]', 'é'), field('a', '1'), field('a', '2')),
      { u: { name: 'é' }, a: ['1', '2'] },
    ],
    ['text/plain; charset=latin1', Buffer.from('café', 'latin1'), 'café'],
    ['application/xml', '<a/>', '<a/>'],
    ['application/octet-stream', 'raw', undefined],
  ])('reads %s (%#)', async (type, sent, expected) => {
    const app = await start()
    const { status, body } = await app.send(type, sent, { path: '/item', method: 'DELETE' })
    expect([status, body]).toEqual([200, expected])
  })

  test('keeps the decompressed bytes as rawBody', async () => {
    const raw = ({ ctx, body }) => ({ body, hex: ctx.request.rawBody.toString('hex') })
    const app = await start({}, (router) => router.post('/raw', raw))
    const options = { path: '/raw', headers: { 'Content-Encoding': 'gzip' } }
    expect(await app.send(JSON_TYPE, gzipSync('[]'), options)).toMatchObject({
      body: [],
      hex: '5b5d',
    })
  })

  test('lists files, empty ones too, and leaves out an empty input', async () => {
    const app = await start()
    const typed = field('p[]', 'one', '; filename="../a.txt"\r\nContent-Type: text/plain')
    const { files } = await app.send(
      MULTIPART,
      multipart(typed, file('p[]', 'b', ''), file('none', '', '')),
    )
    expect(files).toEqual({
      p: [
        { name: 'a.txt', type: 'text/plain', size: 3, content: 'one' },
        { name: 'b', type: 'application/octet-stream', size: 0, content: '' },
      ],
    })
  })

  test('stores large files whole', async () => {
    const digest = (bytes) => createHash('sha256').update(bytes).digest('hex')
    const digests = ({ files }) => ({
      digests: files.f.map(({ path }) => digest(readFileSync(path))),
    })
    const app = await start({}, (router) => router.post('/big', digests))
    const contents = [randomBytes(5_000_000), randomBytes(300_000)]
    const form = new FormData()
    for (let index = 0; index < 2000; index++) form.append(`field${index}`, '')
    for (const content of contents) form.append('f', new Blob([content]), 'f.bin')
    expect(await app.send(undefined, form, { path: '/big' })).toEqual({
      status: 200,
      digests: contents.map(digest),
    })
  })

  test.each([
    ['Content-Transfer-Encoding: 8bit', 'é'],
    ['Content-Transfer-Encoding: 7bit', 'é'],
    ['Content-Transfer-Encoding: binary', 'é'],
    ['Content-Transfer-Encoding: base64', 'w6k='],
    ['Content-Type: text/plain; charset=utf-8', 'é'],
  ])('reads a field with %s', async (header, sent) => {
    const app = await start()
    const { body } = await app.send(MULTIPART, multipart(withHeader('a', header, sent)))
    expect(body).toEqual({ a: 'é' })
  })

  test('takes a boundary that holds the name of another type', async () => {
    const app = await start()
    const sent = multipart(field('a', '1')).replaceAll('edge', 'json')
    expect((await app.send('multipart/form-data; boundary=json', sent)).body).toEqual({ a: '1' })
  })

  test.each([
    [400, 'not valid JSON', JSON_TYPE, '{"a":'],
    [400, '__proto__', JSON_TYPE, '{"__proto__":{}}'],
    [400, '__proto__', FORM, 'a[__proto__]=1'],
    [400, '__proto__', MULTIPART, multipart(field('__proto__', '1'))],
    [400, '__proto__', MULTIPART, multipart(file('__proto__', 'a', '1'))],
    [400, 'no name', MULTIPART, multipart('Content-Disposition: form-data\r\n\r\nx')],
    [400, '', MULTIPART, `--edge\r\n${file('f', 'a', 'cut off')}`],
    [400, 'boundary', 'multipart/form-data', 'x'],
    [415, 'encoding', MULTIPART, multipart(withHeader('a', 'Content-Transfer-Encoding: x', '1'))],
    [
      415,
      'charset',
      MULTIPART,
      multipart(withHeader('a', 'Content-Type: text/plain; charset=x', '1')),
    ],
    [413, 'server.body_limit', JSON_TYPE, `"${'a'.repeat(1000)}"`],
    [413, 'server.body_limit', FORM, `a=${'a'.repeat(1000)}`],
    [413, 'server.body_limit', MULTIPART, multipart(field('a', 'a'.repeat(1001)))],
    [413, 'server.upload_limit', MULTIPART, multipart(file('f', 'a', 'a'.repeat(300_001)))],
    [413, 'server.upload_limit', MULTIPART, multipart(file('f', 'a', 'a'.repeat(3_000_000)))],
    [413, 'server.max_files', MULTIPART, multipart(...Array(3).fill(file('f', 'a', '1')))],
    [413, 'server.max_parameters', FORM, 'a&b&c&d'],
    [413, 'server.max_parameters', MULTIPART, multipart(...Array(4).fill(field('a', '1')))],
    [413, 'server.max_depth', JSON_TYPE, '[[[1]]]'],
    [413, 'server.max_depth', FORM, 'a[b][c]=1'],
    [413, 'headers', MULTIPART, multipart(withHeader('a', `X: ${'a'.repeat(9000)}`, '1'))],
    [413, 'headers', MULTIPART, multipart(withHeader('a', `X: ${'a'.repeat(200_000)}`, '1'))],
  ])('answers %i, naming "%s" (%#)', async (status, words, type, sent) => {
    const limits = { body_limit: 1000, upload_limit: 300_000, max_files: 2 }
    const app = await start({ ...limits, max_parameters: 3, max_depth: 2 })
    expect(await app.send(type, sent)).toMatchObject(refusal(status, words))
  })

  test('refuses an upload before its end, and the connection serves the next request', async () => {
    const app = await start({ max_files: 1 })
    const socket = await app.begin('/echo', MULTIPART)
    socket.write(
      chunk(`--edge\r\n${file('f', 'a', '1')}\r\n--edge\r\n${file('f', 'b', 'x'.repeat(100))}`),
    )
    await socket.answer(/413/)
    socket.write(`${chunk('x'.repeat(500_000))}0\r\n\r\nGET /item HTTP/1.1\r\nHost: a\r\n\r\n`)
    expect(await socket.answer(/200 OK/)).toContain('server.max_files')
  })

  test('ends a request whose client leaves in mid-body', async () => {
    const steps = []
    const watch = (ctx, next) => (
      steps.push('began'),
      next().catch(({ status }) => steps.push(status))
    )
    const app = await start({}, (router) => router.post('/left', echo, { filters: [watch] }))
    const socket = await app.begin('/left', JSON_TYPE, 100)
    await eventually(() => steps.length)
    socket.destroy()
    await eventually(() => steps.length === 2)
    expect(steps).toEqual(['began', 400])
  })

  test("a route's limit replaces the server's", async () => {
    const app = await start({ body_limit: 200, upload_limit: 200 }, (router) => {
      router.post('/wide', echo, { body: { limit: '2kb' } })
      router.post('/mixed', echo).put('/mixed', echo, { body: { limit: '2kb' } })
      router.patch('/mixed', echo, { body: { limit: 20 } })
    })
    const text = (size) => 'a'.repeat(size)
    const wide = (type, body) => app.send(type, body, { path: '/wide' })
    const mixed = (body) => app.send(FORM, body, { path: '/mixed' })
    const byRoute = refusal(413, "the route's body.limit")
    expect((await wide('text/plain', text(2048))).status).toBe(200)
    expect(await wide('text/plain', text(2049))).toMatchObject(byRoute)
    expect((await wide(MULTIPART, multipart(file('f', 'a', text(2048))))).status).toBe(200)
    expect(await wide(MULTIPART, multipart(file('f', 'a', text(2049))))).toMatchObject(byRoute)
    expect((await mixed(`_method=PUT&a=${text(1000)}`)).method).toBe('PUT')
    expect(await mixed(`a=${text(1000)}`)).toMatchObject(refusal(413, 'server.body_limit'))
    expect(await mixed(`_method=PATCH&a=${text(30)}`)).toMatchObject(byRoute)
  })

  test('_method, CSRF and validation work together, in both kinds of form', async () => {
    const request = Joi.object({ age: Joi.number().required(), _method: Joi.string() })
    const save = ({ dto, files }) => ({ age: dto.age, files: Object.keys(files) })
    const routes = (router) => {
      router.get('/token', (request) => Session.of(request).csrfToken())
      router.put('/me', save, { filters: ['csrf'], request })
    }
    const { client } = await start({}, routes, {
      plugins: { session: true },
      session: { secret: SECRET },
    })
    const token = (await client.get('/token')).text
    const form = (fields) =>
      client
        .post('/me')
        .type('form')
        .send({ _method: 'PUT', ...fields })
    await form({ _csrf: token, age: '7' }).expect(200, { age: 7, files: [] })
    await form({ _csrf: token, age: 'old' }).expect(422)
    await form({ age: '7' }).expect(403)

    const upload = (...parts) =>
      client
        .post('/me')
        .type(MULTIPART)
        .send(multipart(field('_method', 'PUT'), field('age', '7'), ...parts))
    const photo = file('photo', 'a', 'x'.repeat(200_000))
    await upload(field('_csrf', token), photo).expect(200, { age: 7, files: ['photo'] })
    await upload(photo, field('_csrf', token)).expect(200, { age: 7, files: ['photo'] })
    await upload(field('_csrf', 'wrong'), photo).expect(403)
  })
})

test('koa-body leaves its own result on ctx.request, and refuses a form in another charset', async () => {
  const routes = (router) =>
    router.post('/own', ({ ctx }) => ({ name: ctx.request.files.f.originalFilename }))
  const app = await echoApp({}, routes, { routing: { body_parser: 'koa-body' } })
  expect(
    (await app.send(MULTIPART, multipart(file('f', 'a.txt', '1')), { path: '/own' })).name,
  ).toBe('a.txt')
  expect(await app.send(`${FORM}; charset=latin1`, 'a=%E9')).toMatchObject(refusal(415, 'utf-8'))
})
