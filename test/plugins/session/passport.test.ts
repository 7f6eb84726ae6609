import { HttpServer } from 'myelin/http'
import { koaSession } from 'myelin/session'
import { samples } from './from-manual.js'
import { cookieOf, describeRedis, eachStorage, sessionApp, withCookie } from './support.js'

const USERS = `const ann = { id: 1, name: 'Ann' }
  export const findUser = async (id) => id === 1 && ann
  export const checkLogin = async (name, password) => name === 'ann' && password === 'right' && ann`

/** The application of the manual. */
const WITH_PASSPORT = {
  files: { ...samples('src/plugins/passport.js'), 'src/users.js': USERS },
  config: { plugins: { './src/plugins/passport.js': true } },
}

async function post({ client }, path, fields = {}) {
  const { text: _csrf } = await client.get('/token')
  return client
    .post(path)
    .type('form')
    .send({ _csrf, ...fields })
}
const logIn = (app, password = 'right') => post(app, '/login', { username: 'ann', password })

eachStorage((start) => {
  test('koa-passport logs in, knows the user on the next request, and logs out', async () => {
    const app = await start(WITH_PASSPORT)
    await app.client.get('/me').expect('guest')
    expect(await logIn(app)).toMatchObject({ status: 200, text: 'Ann' })
    await app.client.get('/me').expect('Ann')
    await app.newClient().get('/me').expect('guest')

    await app.client.get('/set/draft/private')
    expect((await post(app, '/logout')).status).toBe(204)
    await app.client.get('/me').expect('guest')
    await app.client.get('/get/draft').expect({})
  })

  test("a wrong password logs nobody in, and Passport's messages are stored", async () => {
    const app = await start(WITH_PASSPORT)
    expect((await logIn(app, 'wrong')).headers.location).toBe('/login')
    for (const password of ['', '']) await logIn(app, password)
    await app.client.get('/me').expect('guest')
    await app.client.get('/get/messages').expect({ value: Array(2).fill('Missing credentials') })
  })

  test('a login voids the earlier CSRF token, and keeps values only if asked to', async () => {
    const keeping = ({ ctx }) => ctx.login({ id: 1 }, { keepSessionInfo: true })
    const app = await start({ ...WITH_PASSPORT, routes: (router) => router.get('/keep', keeping) })
    await app.client.get('/set/cart/pen')
    const { text: token } = await app.client.get('/token')
    await app.client.get('/keep').expect(204)
    await app.client.get('/me').expect('Ann')
    await app.client.get('/get/cart').expect({ value: 'pen' })
    await app.client.post('/logout').set('X-CSRF-Token', token).expect(403)
    await logIn(app)
    await app.client.get('/get/cart').expect({})
  })
})

describeRedis('in Redis (needs TEST_REDIS_URL)', () => {
  test('a login and a logout each end the earlier session id', async () => {
    const app = await sessionApp({ ...WITH_PASSPORT, session: { storage: 'redis' } })
    const asGuest = cookieOf(await app.client.get('/set/a/1'))
    const asAnn = cookieOf(await logIn(app))
    await withCookie(app, asAnn, '/me').expect('Ann')
    await withCookie(app, asGuest, '/me').expect('guest')
    await withCookie(app, asGuest, '/get/a').expect({})
    await post(app, '/logout')
    await withCookie(app, asAnn, '/me').expect('guest')
  })
})

describe('ctx.session', () => {
  const withMiddleware = (middleware, action) =>
    sessionApp({
      routes(router, app) {
        for (const each of middleware) app.container.get(HttpServer).use(each)
        router.get('/act', ({ ctx }) => action(ctx))
      },
    })

  test.each([
    ['deleting a key', (ctx) => void delete ctx.session.a, 204, {}],
    ['assigning null', (ctx) => void (ctx.session = null), 204, {}],
    ['assigning an object', (ctx) => void (ctx.session = { b: 1 }), 204, {}],
    ['a change before an error', (ctx) => ctx.throw((ctx.session.a = 409)), 409, { value: 409 }],
    ['a value that is not JSON', (ctx) => void (ctx.session.a = new Map()), 500, { value: '1' }],
  ])('takes %s', async (_, action, status, stored) => {
    const app = await withMiddleware([koaSession], action)
    await app.client.get('/set/a/1')
    await app.client.get('/act').expect(status)
    await app.client.get('/get/a').expect(stored)
  })

  test('sets no cookie when it is only read', async () => {
    const app = await withMiddleware([koaSession], (ctx) => ({ ...ctx.session }))
    expect(cookieOf(await app.client.get('/act').expect({}))).toBeUndefined()
  })

  const own = (ctx, next) => ((ctx.session ??= { from: 'own' }), next())
  test.each([
    ['alone', [own]],
    ['before koaSession', [own, koaSession]],
  ])("of the application's own middleware stays its own: %s", async (_, middleware) => {
    const app = await withMiddleware(middleware, (ctx) => ctx.session)
    expect(cookieOf(await app.client.get('/act').expect({ from: 'own' }))).toBeUndefined()
  })

  test('that is defined on the prototype, as by koa-session, stays in use', async () => {
    const app = await withMiddleware([koaSession], (ctx) => ctx.session)
    const { context } = app.container.get(HttpServer).koa
    Object.defineProperty(context, 'session', { get: () => ({ from: 'prototype' }) })
    await app.client.get('/act').expect({ from: 'prototype' })
  })
})
