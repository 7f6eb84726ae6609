import { HttpError, HttpServer } from 'myelin/http'
import { SessionSingleton } from 'myelin/patterns'
import { Session } from 'myelin/session'
import { eventually } from '../../support/process.js'
import { testApp } from '../../support/project.js'
import { clock, cookieOf, eachStorage, sessionApp, withCookie } from './support.js'

const errorsIn = (app) => app.logs.flatMap((line) => line.err?.message ?? []).join('\n')

eachStorage((start) => {
  test('JSON values last for their visitor alone, until they are forgotten', async () => {
    const value = { text: 'é😀\0"', list: [1, null, false, ''] }
    const app = await start({
      routes(router) {
        router.get('/fill', (request) => Session.of(request).set('__proto__', value))
        router.get('/forget', (request) => Session.of(request.ctx).forget('__proto__'))
      },
    })
    await app.client.get('/fill')
    await app.client.get('/get/__proto__').expect({ value })
    await app.client.get('/get/csrf').expect({})
    await app.newClient().get('/get/__proto__').expect({})
    await app.client.get('/forget')
    await app.client.get('/get/__proto__').expect({})
  })

  test('a cookie is set only when something changes', async () => {
    const { client } = await start()
    for (const path of ['/plain', '/get/a', '/destroy'])
      expect(cookieOf(await client.get(path))).toBeUndefined()
    expect(cookieOf(await client.get('/set/a/1'))).toMatch(/^myelin_session=v1\./)
    for (const path of ['/get/a', '/set/a/1', '/token'])
      expect(cookieOf(await client.get(path))).toBeUndefined()
  })

  test('a change is saved when the action throws, and the error is not cached', async () => {
    const fail = (request) => {
      Session.of(request).set('a', 1)
      throw new HttpError(404)
    }
    const { client } = await start({ routes: (router) => router.get('/fail', fail) })
    await client.get('/fail').expect(404).expect('Cache-Control', 'private, no-cache')
    await client.get('/get/a').expect({ value: 1 })
  })

  test('a global filter of the config finds it loaded, and middleware loads it', async () => {
    const app = await start({
      config: { routing: { global_filters: ['peek'] } },
      routes(router, app) {
        router.registerFilter(
          'peek',
          (ctx, next) => (ctx.set('X-A', Session.of(ctx).get('a') ?? ''), next()),
        )
        app.container.get(HttpServer).use(async (ctx, next) => {
          if (ctx.path === '/hasty') ctx.body = Session.of(ctx).get('a')
          else if (ctx.path === '/patient') ctx.body = (await Session.of(ctx).load()).get('a')
          else await next()
        })
      },
    })
    await app.client.get('/set/a/1')
    await app.client.get('/plain').expect('X-A', '1')
    await app.client.get('/patient').expect('1')
    await app.client.get('/hasty').expect(500)
    expect(errorsIn(app)).toContain('await session.load()')
  })

  test('regenerate() keeps the data and what the request changed, under a new cookie', async () => {
    const logIn = async (request) => {
      const session = Session.of(request)
      session.set('before', 1)
      session.forget('stale')
      await session.regenerate()
      session.set('after', 2)
    }
    const { client } = await start({ routes: (router) => router.get('/login', logIn) })
    await client.get('/set/stale/x')
    await client.get('/set/cart/tea')
    expect(cookieOf(await client.get('/login'))).toMatch(/=v1\./)
    for (const [key, value] of Object.entries({ cart: 'tea', before: 1, after: 2 })) {
      await client.get(`/get/${key}`).expect({ value })
    }
    await client.get('/get/stale').expect({})
  })

  test('destroy() clears the cookie, and a flash after it starts a fresh session', async () => {
    const logOut = async (request) => {
      await Session.of(request).destroy()
      Session.of(request).flash('notice', 'Bye')
    }
    const read = (request) => [
      Session.of(request).flashed('notice'),
      Session.of(request).get('user'),
    ]
    const { client } = await start({
      routes: (router) => router.get('/logout', logOut).get('/read', read),
    })
    await client.get('/set/user/ada')
    await client.get('/destroy').expect('Set-Cookie', /^myelin_session=; Max-Age=0;/)
    await client.get('/set/user/ada')
    await client.get('/logout')
    await client.get('/read').expect(['Bye', null])
    await client.get('/read').expect([null, null])
  })

  test('the server ends an idle session, whatever the client keeps', async () => {
    const app = await start()
    const pass = clock()
    const cookie = cookieOf(await app.client.get('/set/a/1'))
    pass(600)
    await withCookie(app, cookie, '/get/a').expect({})
  })

  test('use keeps a session alive, up to its greatest lifetime', async () => {
    const app = await start({ session: { max_lifetime: 1400 } })
    const pass = clock()
    let cookie = cookieOf(await app.client.get('/set/a/1'))
    for (const expected of [{ value: '1' }, { value: '1' }, {}]) {
      pass(500)
      cookie = cookieOf(await withCookie(app, cookie, '/get/a').expect(expected)) ?? cookie
    }
  })

  test('personal responses stay out of shared caches', async () => {
    const cached = (act) => (request) => (
      request.ctx.set('Cache-Control', 'public, max-age=60'),
      act(request)
    )
    const { client } = await start({
      routes(router) {
        router.get(
          '/sets',
          cached((request) => Session.of(request).set('a', 1)),
        )
        router.get(
          '/shows',
          cached((request) => Session.of(request).csrfToken()),
        )
        router.get(
          '/ignores',
          cached(() => 'same for all'),
        )
      },
    })
    expect(
      (await client.get('/get/a').expect('Vary', 'Cookie')).headers['cache-control'],
    ).toBeUndefined()
    for (const path of ['/sets', '/shows', '/get/a'])
      await client.get(path).expect('Cache-Control', 'private, no-cache')
    expect(
      (await client.get('/ignores').expect('Cache-Control', 'public, max-age=60')).headers.vary,
    ).toBeUndefined()
  })

  test('an action that streams saves first, and is told if it does not', async () => {
    const stream = async (request) => {
      Session.of(request).set('a', 1)
      if (request.query.save) await Session.of(request).save()
      request.ctx.respond = false
      request.ctx.res.writeHead(200).end()
    }
    const app = await start({ routes: (router) => router.get('/stream', stream) })
    await app.client.get('/stream?save=1').expect(200)
    await app.client.get('/get/a').expect({ value: 1 })
    expect(errorsIn(app)).toBe('')
    await Promise.allSettled([app.newClient().get('/stream')])
    await eventually(() => errorsIn(app).includes('Await session.save()'))
  })

  test('a SessionSingleton lasts for its visitor, and is never shared', async () => {
    class Cart extends SessionSingleton {
      items = []
    }
    const add = async (request) => {
      const cart = Cart.getInstance(Session.of(request))
      cart.items.push(request.params.item)
      await new Promise(setImmediate)
      cart.serialize()
      return { items: cart.items, isSame: Cart.getInstance(Session.of(request.ctx)) === cart }
    }
    const app = await start({ routes: (router) => router.get('/add/:item', add) })
    const shop = async (name) => {
      const client = app.newClient()
      await client.get(`/add/${name}1`).expect({ items: [`${name}1`], isSame: true })
      await client.get(`/add/${name}2`).expect({ items: [`${name}1`, `${name}2`], isSame: true })
      await client.get('/destroy')
      await client.get(`/add/${name}3`).expect({ items: [`${name}3`], isSame: true })
    }
    await Promise.all(['a', 'b', 'c', 'd'].map(shop))
  })
})

test('a value that JSON would lose is refused by its key, and so is a change after the response', async () => {
  let session
  const { client } = await sessionApp({
    routes: (router) => router.get('/', (request) => void (session = Session.of(request))),
  })
  await client.get('/')
  expect(() => session.set('cart', { items: new Map() })).toThrow(/E_SESSION .*"cart".*a Map/)
  expect(() => session.flash('total', NaN)).toThrow(/"total".*NaN/)
  expect(() => session.set('id', 1n)).toThrow(/"id".*BigInt/)
  expect(() => session.set('late', 1)).toThrow('after its request had been answered')
})

test('a session too large for its cookie fails the request, and keeps what it had', async () => {
  const app = await sessionApp()
  await app.client.get('/set/a/1')
  await app.client.get(`/set/b/${'x'.repeat(3100)}`).expect(500)
  expect(errorsIn(app)).toContain('E_SESSION_TOO_LARGE')
  await app.client.get('/get/a').expect({ value: '1' })
})

test('with the plugin off, Session.of() says so', async () => {
  const app = await testApp(
    {},
    { routes: (router) => router.get('/', (request) => Session.of(request)) },
  )
  await app.client.get('/').expect(500)
  expect(errorsIn(app)).toContain('needs the session plugin')
})
