import { Queue } from 'myelin/events'
import { Migrator } from 'myelin/migrations'
import { createTestApp } from 'myelin/testing'
import { posts } from '../src/factories.js'
import { Mailer } from '../src/mailer.js'

const account = { name: 'Writer', email: 'writer@example.com', password: 'a long passphrase' }
let app, mails

beforeEach(async () => {
  mails = []
  app = await createTestApp(new URL('../config', import.meta.url), {
    // The tests keep off any database or Redis that .env names.
    config: { database: { url: 'sqlite::memory:' }, redis: { url: '' } },
    rebind: (container) =>
      container.rebind(Mailer).toConstantValue({ send: async (mail) => mails.push(mail) }),
  })
  await app.container.get(Migrator).migrate({ seed: true })
})

afterEach(() => app.shutdown())

/** Opens a page, and posts a form with that page's CSRF token. */
async function submit(page, action, fields) {
  const { text } = await app.client.get(page).expect(200)
  const [, _csrf] = /name="_csrf" value="([^"]+)"/.exec(text)
  return app.client
    .post(action)
    .type('form')
    .accept('html')
    .set('Referer', page)
    .send({ _csrf, ...fields })
}

test('the list shows five posts a page, the newest first', async () => {
  await app.client.get('/').expect(200, /Your blog is running.*Page 1 of 2/s)
  await app.client.get('/?page=2').expect(200, /Going live/)
})

test('signing up logs in, and sends a welcome', async () => {
  await submit('/signup', '/signup', account)
  await app.client.get('/').expect(/Logged in as Writer/)
  await app.container.get(Queue).settled()
  expect(mails).toMatchObject([{ to: account.email, subject: 'Welcome' }])
})

test('an invalid post comes back with its error and its text', async () => {
  await submit('/signup', '/signup', account)
  await submit('/posts/new', '/posts', { title: '', body: 'Words worth keeping' })
  await app.client.get('/posts/new').expect(/Title is required.*Words worth keeping/s)
})

test('only its author can change a post', async () => {
  await submit('/signup', '/signup', account)
  const { id } = await posts.create()
  const response = await submit(`/posts/${id}`, `/posts/${id}`, { _method: 'DELETE' })
  expect(response.status).toBe(403)
})

test('the API publishes for the holder of a token', async () => {
  await submit('/signup', '/signup', account)
  const api = app.newClient()
  const post = { title: 'From a script', body: 'Sent as JSON.', tags: 'API, news' }
  await api.post('/api/posts').send(post).expect(401)

  const { body } = await api.post('/api/token').send(account).expect(200)
  const created = await api
    .post('/api/posts')
    .auth(body.token, { type: 'bearer' })
    .send(post)
    .expect(201)
  expect(created.body.author).toEqual({ id: 2, name: 'Writer' })
  await api.get('/api/posts?tag=news').expect(200, /From a script/)
})

test('the OpenAPI document says which route needs a token', async () => {
  const { body } = await app.client.get('/openapi.json').expect(200)
  const { get, post } = body.paths['/api/posts']
  expect([get.security, post.security]).toEqual([undefined, [{ token: [] }]])
})
