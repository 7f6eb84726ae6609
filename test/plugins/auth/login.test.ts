import { Auth } from 'myelin/auth'
import { Session } from 'myelin/session'
import { ownServer, testWith } from '../../support/servers/index.js'
import { cookieOf, site } from './site.js'

function cart(router) {
  router.post('/cart', (request) => Session.of(request).set('cart', 'book'))
  router.get('/cart', (request) => Session.of(request).get('cart') ?? 'empty')
}

test("a login keeps a guest's data, and a logout ends it all", async () => {
  const { client } = await site({ routes: cart })
  await client.post('/cart')
  await client.post('/login/1').expect(204)
  await client.get('/me').expect(200, 'Ann')
  await client.get('/cart').expect('book')
  await client.post('/logout').expect(204)
  await client.get('/me').expect(401)
  await client.get('/cart').expect('empty')
})

test("a login as someone else drops the earlier user's data", async () => {
  const client = await (await site({ routes: cart })).loggedIn(1)
  await client.post('/cart')
  await client.post('/login/1')
  await client.get('/cart').expect('book')
  await client.post('/login/2')
  await client.get('/cart').expect('empty')
  await client.get('/me').expect('Bob')
})

test('a login voids the CSRF token from before it', async () => {
  const { client } = await site({ routes: (router) => router.post('/form', () => 'done', 'csrf') })
  const { text: token } = await client.get('/csrf')
  await client.post('/form').set('X-CSRF-Token', token).expect(200)
  await client.post('/login/1')
  await client.post('/form').set('X-CSRF-Token', token).expect(403)
})

testWith('redis')(
  'in Redis, the id from before a login is worthless, as is a cookie after its logout',
  async () => {
    const { url } = await ownServer('redis')
    const { app, client } = await site({ config: { redis: { url } } })
    const replay = (cookie) => app.newClient().get('/me').set('Cookie', cookie)
    const planted = cookieOf(await client.get('/csrf'))
    const real = cookieOf(await client.post('/login/1'))
    await replay(planted).expect(401)
    await replay(real).expect(200, 'Ann')
    await client.post('/logout')
    await replay(real).expect(401)
  },
)

test('a login and a logout count at once, within their request', async () => {
  const action = async ({ ctx }) => {
    const auth = Auth.of(ctx)
    const ids = async () => [(await auth.findUser())?.id, ctx.state.user?.id].join()
    const seen = [await ids()]
    await auth.login({ id: 2 })
    seen.push(await ids())
    await auth.logout()
    return [...seen, await ids()]
  }
  const client = await (
    await site({ routes: (router) => router.post('/both', action) })
  ).loggedIn(1)
  await client.post('/both').expect(['1,1', '2,2', ','])
})

test('a deleted user is a guest, and stays one if the id is used again', async () => {
  const { users, loggedIn } = await site()
  const client = await loggedIn(1)
  users.delete(1)
  await client.get('/me').accept('html').expect('Location', '/login')
  await client.get('/login').expect(200)
  users.set(1, { id: 1, name: 'Newcomer' })
  await client.get('/who').expect('guest')
})

test('a provider that fails gives 500, and logs nobody out', async () => {
  let isDown = true
  const findById = async (id) => (isDown ? Promise.reject(new Error('down')) : { id, name: 'Ann' })
  const client = await (await site({ provider: { findById } })).loggedIn(1)
  await client.get('/me').expect(500)
  isDown = false
  await client.get('/me').expect(200)
})

test('a changed stamp ends every session but the one that logs in again', async () => {
  const change = async (request) => {
    const user = Auth.of(request).user()
    user.password = 'second'
    await Auth.of(request).login(user)
  }
  const { loggedIn } = await site({
    provider: { sessionStamp: (user) => user.password },
    routes: (router) => router.post('/password', change, 'auth'),
  })
  const [laptop, phone, bob] = [await loggedIn(1), await loggedIn(1), await loggedIn(2)]
  await phone.get('/me').expect(200)
  await laptop.post('/password').expect(204)
  await laptop.get('/me').expect(200)
  await phone.get('/me').expect(401)
  await bob.get('/me').expect(200)
})

test.each([async (user) => user.password, (user) => user.misspelt])(
  'the stamp %s is refused',
  async (sessionStamp) => {
    const { app, client } = await site({ provider: { sessionStamp } })
    await client.post('/login/1').expect(500)
    expect(app.logs.at(-1).err.message).toMatch('sessionStamp() must give text')
  },
)

test('a stored login of version 1 is read, and one of another version is a guest', async () => {
  const store = (request) => Session.of(request).set('auth.login', request.body)
  const { client } = await site({
    provider: { sessionStamp: () => 'abc' },
    routes: (router) => router.post('/store', store),
  })
  const stamp = 'sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'
  await client.post('/store').send({ version: 1, id: 1, stamp })
  await client.get('/who').expect('Ann')
  await client.post('/store').send({ version: 2, id: 1, stamp })
  await client.get('/who').expect('guest')
})

test('an id may be 0, text or a bigint, but not missing', async () => {
  const { app, client, users, lookups } = await site()
  for (const id of [0, 'a1', 2n ** 60n]) {
    users.set(3, { id })
    await client.post('/login/3').expect(204)
    await client.get('/who')
  }
  expect(lookups).toEqual([0, 'a1', '1152921504606846976'])
  users.set(3, { name: 'Unsaved' })
  await client.post('/login/3').expect(500)
  expect(app.logs.at(-1).err.message).toMatch('Save a new user first')
})
