import multer from '@koa/multer'
import KoaRouter from '@koa/router'
import { koaBody } from 'koa-body'
import { HttpServer } from 'myelin/http'
import { project, testApp } from '../../../support/project.js'
import { sessionApp } from '../../session/support.js'
import { MULTIPART, field, file, multipart } from './echo-app.js'

const echo = (ctx) => void (ctx.body = { method: ctx.method, body: ctx.request.body })
const photo = file('photo', 'a.png', 'x'.repeat(300_000)).replace(
  '\r\n',
  '\r\nContent-Type: image/png\r\n',
)

async function csrfApp(routes) {
  const { client } = await sessionApp({ routes, config: { routing: { global_filters: ['csrf'] } } })
  const token = (await client.get('/token')).text
  const upload = (...parts) =>
    client
      .post('/a')
      .type(MULTIPART)
      .send(multipart(...parts))
  return { client, token, upload }
}

test.each([
  [
    'middleware',
    (router, app) => {
      app.container.get(HttpServer).use(koaBody())
      router.post('/a', ({ body }) => ({ body }))
    },
  ],
  ['a filter', (router) => router.post('/a', ({ body }) => ({ body }), { filters: [koaBody()] })],
  [
    'part of a mounted router',
    (router) => router.mount(new KoaRouter().post('/a', koaBody(), echo)),
  ],
])('broken JSON is 400 with koaBody() as %s', async (_, routes) => {
  const { client } = await testApp({}, { routes })
  await client
    .post('/a')
    .type('json')
    .send('{"a":')
    .expect(400, /not valid JSON/)
  expect((await client.post('/a').send({ a: 1 })).body.body).toEqual({ a: 1 })
})

test("an action's own SyntaxError stays a 500", async () => {
  const { client } = await testApp(
    {},
    { routes: (router) => router.post('/a', () => JSON.parse('{')) },
  )
  await client.post('/a').send({}).expect(500)
})

test.each([1, 40_000])(
  'a mounted koaBody() gets a form of %i bytes on a path with PUT',
  async (size) => {
    const koa = new KoaRouter().use(koaBody()).post('/a', echo).put('/a', echo)
    const { client } = await testApp({}, { routes: (router) => router.mount(koa) })
    const text = 'x'.repeat(size)
    // Only koa-body nests at a dot.
    await client
      .post('/a')
      .type('form')
      .send(`a.b=${text}`)
      .expect(200, { method: 'POST', body: { a: { b: text } } })
    await client
      .post('/a')
      .type('form')
      .send('_method=PUT')
      .expect(200, { method: 'PUT', body: { _method: 'PUT' } })
  },
)

test('a mounted koaBody() works behind csrf', async () => {
  const parser = koaBody({ multipart: true, formidable: { uploadDir: project() } })
  const answer = (ctx) =>
    void (ctx.body = { a: ctx.request.body.a, size: ctx.request.files?.photo.size })
  const koa = new KoaRouter().use(parser).post('/a', answer).put('/a', answer)
  const { client, token, upload } = await csrfApp((router) => router.mount(koa))
  await client.post('/a').type('form').send({ _csrf: token, a: '1' }).expect(200, { a: '1' })
  await client.post('/a').type('form').send({ a: '1' }).expect(403)
  await upload(field('_csrf', token), field('a', '1'), photo).expect(200, { a: '1', size: 300_000 })
  await upload(photo, field('_csrf', token)).expect(400, /_csrf must come before the files/)
})

test('a mounted router with no parser sees the form that csrf has read', async () => {
  const { client, token } = await csrfApp((router) =>
    router.mount(new KoaRouter().post('/a', echo)),
  )
  await client
    .post('/a')
    .type('form')
    .send({ _csrf: token, a: '1' })
    .expect(200, { method: 'POST', body: { a: '1' } })
})

describe.each([
  [
    'a filter',
    (router, parser) =>
      router.post('/a', ({ ctx, body }) => ({ a: body.a, size: ctx.file.size }), {
        filters: [parser],
      }),
  ],
  [
    'part of a mounted router',
    (router, parser) => {
      const answer = (ctx) => void (ctx.body = { a: ctx.request.body.a, size: ctx.file.size })
      router.mount(new KoaRouter().post('/a', parser, answer))
    },
  ],
])('multer as %s', (_, declare) => {
  test('works behind csrf', async () => {
    const { token, upload } = await csrfApp((router) => declare(router, multer().single('photo')))
    await upload(field('_csrf', token), field('a', '1'), photo).expect(200, {
      a: '1',
      size: 300_000,
    })
    await upload(field('_csrf', token), file('photo', 'a', 'abc')).expect(200, { size: 3 })
    await upload(field('_csrf', 'wrong'), photo).expect(403)
    await upload(photo).expect(403)
    await upload(photo, field('_csrf', token)).expect(400, /_csrf must come before the files/)
  })

  test('refuses with a status that blames the client', async () => {
    const parser = multer({ limits: { fileSize: 10 } }).single('photo')
    const { token, upload } = await csrfApp((router) => declare(router, parser))
    await upload(field('_csrf', token), photo).expect(413)
    await upload(field('_csrf', token), file('other', 'a', '1')).expect(400)
  })
})
