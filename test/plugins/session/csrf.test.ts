import { sessionApp } from './support.js'

const echo = (request) => ({ ...request.body, files: Object.keys(request.files) })
const BEARER = { Authorization: 'Bearer abc' }

async function start() {
  const app = await sessionApp({
    config: { routing: { global_filters: ['csrf'] } },
    routes: (router) =>
      router
        .post('/', echo)
        .delete('/', () => 'deleted')
        .post('/hook', echo, { meta: { csrf: false } }),
  })
  return Object.assign(app, { token: (await app.client.get('/token')).text })
}

test('the token is taken from the form, which then lacks it, or from the header', async () => {
  const { client, token } = await start()
  await client.post('/').type('form').send({ _csrf: token, a: '1' }).expect({ a: '1', files: [] })
  await client.post('/').set('X-CSRF-Token', token).send({ a: 1 }).expect({ a: 1, files: [] })
  await client.post('/').type('form').send({ _csrf: token, _method: 'DELETE' }).expect('deleted')
})

test('a multipart form has its token before or after the files', async () => {
  const { client, token } = await start()
  const file = ['photo', Buffer.from('bytes'), 'a.png']
  await client
    .post('/')
    .field('_csrf', token)
    .attach(...file)
    .expect({ files: ['photo'] })
  await client
    .post('/')
    .attach(...file)
    .field('_csrf', token)
    .expect({ files: ['photo'] })
  await client
    .post('/')
    .attach(...file)
    .expect(403)
})

test("a token that is missing, malformed, misplaced or another visitor's gets 403", async () => {
  const app = await start()
  const others = (await app.newClient().get('/token')).text
  const forms = [
    'a=1',
    '_csrf=',
    '_csrf[a]=1',
    '_method=DELETE',
    `_csrf=${others}`,
    `_csrf=${app.token.slice(4)}`,
  ]
  for (const form of forms)
    await app.client
      .post('/')
      .type('form')
      .send(form)
      .expect(403, /CSRF token/)
  await app.client.post(`/?_csrf=${app.token}`).expect(403)
  await app.client.delete('/').expect(403)
  const { headers } = await app.newClient().post('/').set('X-CSRF-Token', app.token).expect(403)
  expect(headers['set-cookie']).toBeUndefined()
})

test('tokens differ each time, and last until the session is regenerated', async () => {
  const { client, token } = await start()
  const second = (await client.get('/token')).text
  expect(second.slice(32)).not.toBe(token.slice(32))
  for (const each of [token, second, token])
    await client.post('/').set('X-CSRF-Token', each).expect(200)
  await client.get('/regenerate')
  await client.post('/').set('X-CSRF-Token', token).expect(403)
  await client
    .post('/')
    .set('X-CSRF-Token', (await client.get('/token')).text)
    .expect(200)
})

test('a bearer token exempts only a client without a session, which set the header itself', async () => {
  const app = await start()
  await app.newClient().post('/').set(BEARER).expect(200)
  await app.newClient().post('/').set(BEARER).set('Sec-Fetch-Mode', 'cors').expect(200)
  await app.newClient().post('/').set(BEARER).set('Sec-Fetch-Mode', 'navigate').expect(403)
  await app.newClient().post('/').auth('ada', 'password').expect(403)
  await app.client.post('/').set(BEARER).expect(403)
})

test('a route can opt out', async () => {
  await (await start()).client.post('/hook').expect(200)
})
