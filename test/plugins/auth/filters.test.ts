import { once } from 'node:events'
import { get } from 'node:http'
import { Auth, UserProvider, createToken } from 'myelin/auth'
import { HttpServer } from 'myelin/http'
import { renderHtml } from 'myelin/mvc'
import { ViewCacheHit, cached } from 'myelin/view-cache'
import { testApp } from '../../support/project.js'
import { digestOf } from '../../../plugins/auth/tokens.js'
import { bearer, cookieOf, site } from './site.js'

const name = (request) => Auth.of(request).user().name

describe('a guest', () => {
  test('is redirected if a browser, and returns to the page once', async () => {
    const { client } = await site()
    await client.get('/me?tab=2').accept('html').expect('Location', '/login').expect(302)
    await client.post('/login/1')
    await client.get('/intended?next=/other').expect('/me?tab=2')
    await client.get('/intended?next=/other').expect('/other')
  })

  test.each(['*/*', 'application/json'])(
    'gets 401 and no cookie when accepting %s',
    async (type) => {
      const { client } = await site()
      const response = await client
        .get('/me')
        .accept(type)
        .expect('WWW-Authenticate', 'Bearer')
        .expect(401)
      expect(response.type).toBe('application/problem+json')
      expect(response.headers['set-cookie']).toBeUndefined()
    },
  )

  test('does not return to what was no navigation', async () => {
    const { client } = await site()
    await client.get('/me?page').accept('html').set('Sec-Fetch-Dest', 'document').expect(302)
    await client.post('/me').accept('html').expect('Location', '/login').expect(303)
    await client.delete('/me').accept('html').expect(303)
    await client.head('/me').accept('html').expect(302)
    await client.get('/me').accept('html').set('Sec-Fetch-Dest', 'iframe').expect(302)
    await client.get('/me').accept('html').set('Sec-Purpose', 'prefetch').expect(302)
    await client.get('/intended').expect('/me?page')
  })

  test('does not return to an address that is too long for the session', async () => {
    const { client } = await site()
    await client.get('/me?earlier').accept('html')
    await client
      .get(`/me?${'x'.repeat(5000)}`)
      .accept('html')
      .expect(302)
    await client.get('/intended').expect('/')
  })

  test('is never sent to another site, by the request target or by the fallback', async () => {
    const { app, client } = await site({
      config: { auth: { home_path: '/home' } },
      routes: (router) => router.get('/*rest', name, 'auth'),
    })
    const cookie = cookieOf(await client.get('/csrf'))
    for (const path of [
      'http://other.test/me',
      '//other.test/me',
      '/\\other.test',
      '/.//other.test',
    ]) {
      const sent = get(app.container.get(HttpServer).url, {
        path,
        headers: { accept: 'text/html', cookie },
      })
      const [response] = await once(sent, 'response')
      response.resume()
      expect([302, 404]).toContain(response.statusCode)
      const latest = response.headers['set-cookie'] ? cookieOf(response) : cookie
      await app.newClient().get('/intended').set('Cookie', latest).expect('/home')
      await client.get('/intended').query({ next: path }).expect('/home')
    }
  })

  test('gets 401, and no loop, if the login page is itself behind the filter', async () => {
    const { client } = await site({ config: { auth: { login_path: '/me?expired' } } })
    await client.get('/me').accept('html').expect(401)
  })
})

test('the guest filter sends a user home', async () => {
  const { client, loggedIn } = await site({ config: { auth: { home_path: '/dashboard' } } })
  await client.get('/login').expect(200, 'form')
  await (await loggedIn(1)).get('/login').expect('Location', '/dashboard').expect(302)
})

describe('a bearer token', () => {
  test('is looked up by its digest, and starts no session', async () => {
    const { client, token, digest, lookups } = await site()
    const response = await client
      .get('/me')
      .set('Authorization', `bearer  ${token}`)
      .expect(200, 'Bob')
    expect(lookups).toEqual([digest])
    expect(response.headers['set-cookie']).toBeUndefined()
  })

  test('is random, and its digest keeps its format', () => {
    expect(createToken().token).toMatch(/^[\w-]{43}$/)
    expect(createToken().token).not.toBe(createToken().token)
    expect(digestOf('abc')).toBe(
      'sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
    )
  })

  test('that is wrong gives 401, to a browser too', async () => {
    const { client, token, digest } = await site()
    for (const wrong of ['unknown', '', `${token} more`, digest]) {
      const response = await client.get('/me').accept('html').set(bearer(wrong)).expect(401)
      expect(response.headers['www-authenticate']).toBe('Bearer error="invalid_token"')
    }
  })

  test('hides the session from a request that could change something', async () => {
    const { loggedIn, token } = await site({
      routes: (router) => router.post('/web', name, 'auth:session'),
    })
    const ann = await loggedIn(1)
    await ann.get('/me').set(bearer(token)).expect(200, 'Ann')
    await ann.post('/me').set(bearer(token)).expect(200, 'Bob')
    await ann.post('/me').set(bearer('junk')).expect(401)
    await ann.post('/web').set(bearer(token)).expect(401)
    await ann.post('/web').expect(200, 'Ann')
  })

  test('passes a global csrf filter, but takes no session along', async () => {
    const { client, token } = await site({ config: { routing: { global_filters: ['csrf'] } } })
    await client.post('/me').set(bearer(token)).expect(200, 'Bob')
    await client.post('/me').set(bearer('junk')).expect(401)
    const { text: csrfToken } = await client.get('/csrf')
    await client.post('/login/1').set('X-CSRF-Token', csrfToken).expect(204)
    await client.post('/me').set(bearer('junk')).expect(403)
  })

  test('needs no session plugin', async () => {
    const { app, client, token } = await site({ config: { plugins: { session: false } } })
    await client.get('/me').set(bearer(token)).expect(200, 'Bob')
    await client.get('/me').accept('html').expect(401)
    await client.get('/intended').expect('/')
    await client.post('/logout').expect(204)
    await client.post('/login/1').expect(500)
    expect(app.logs.at(-1).err.message).toMatch('login() needs the session plugin')
  })
})

test('auth:session and auth:token take their own kind alone, whatever was found before', async () => {
  const findFirst = (ctx, next) => Auth.of(ctx).findUser().then(next)
  const { client, loggedIn, token } = await site({
    routes(router) {
      router.get('/web', name, { filters: [findFirst, 'auth:session'] })
      router.get('/api', name, { filters: [findFirst, 'auth:token'] })
    },
  })
  const ann = await loggedIn(1)
  await ann.get('/web').expect(200, 'Ann')
  await ann.get('/api').accept('html').expect('WWW-Authenticate', 'Bearer').expect(401)
  await ann.get('/api').set(bearer(token)).expect(200, 'Bob')
  await client.get('/web').set(bearer(token)).expect('WWW-Authenticate', 'Session').expect(401)
})

test("a user's responses stay out of caches, unless the action or the config says otherwise", async () => {
  const kept = (request) => request.ctx.set('Cache-Control', 'private, max-age=60')
  const { client, loggedIn, token } = await site({
    routes: (router) => router.get('/kept', kept, 'auth'),
  })
  const ann = await loggedIn(1)
  await ann.get('/me').expect('Cache-Control', 'private, no-cache')
  await ann.get('/kept').expect('Cache-Control', 'private, max-age=60')
  await client.get('/who').set(bearer(token)).expect('Cache-Control', 'private, no-cache')
  await client.get('/who').expect('Vary', /Cookie, Authorization/)
  const other = await site({ config: { auth: { cache_control: 'private, no-cache' } } })
  await other.client
    .get('/me')
    .set(bearer(other.token))
    .expect('Cache-Control', 'private, no-cache')
})

test('a limiter after the filter counts for each user', async () => {
  const { loggedIn } = await site({
    config: { rate_limit: { key: 'user', requests: 1, storage: 'memory' } },
    routes: (router) => router.get('/limited', name, { filters: ['auth', 'rate_limit'] }),
  })
  for (const [id, status] of [
    [1, 200],
    [2, 200],
    [1, 429],
  ])
    await (await loggedIn(id)).get('/limited').expect(status)
})

describe('@user', () => {
  const files = {
    'resources/views/layouts/default.hbs':
      '{{#if @user}}{{@user.name}}{{else}}guest{{/if}}|{{content}}',
    'resources/views/hello.hbs': 'Hello {{@user.name}}',
    'resources/views/plain.hbs': 'plain',
    'resources/views/http_codes/404.hbs': 'lost',
  }

  test('is looked up once, only where it is read, and on error pages too', async () => {
    const { loggedIn, lookups } = await site({
      files,
      routes(router) {
        router.get('/plain', () => renderHtml(200, {}, 'plain', false))
        router.get('/hello', () => renderHtml(200, {}, 'hello'), 'auth')
      },
    })
    const ann = await loggedIn(1)
    await ann.get('/plain').expect('plain')
    expect(lookups).toEqual([])
    await ann.get('/hello').expect('Ann|Hello Ann')
    expect(lookups).toEqual([1])
    await ann.get('/nowhere').accept('html').expect(404, 'Ann|lost')
  })

  test('does not pass to another visitor through the view cache', async () => {
    const { app, client, loggedIn } = await site({
      files,
      config: { cache: { storage: 'memory' } },
      routes(router) {
        router.get('/auto/:page', ({ params }) => renderHtml(200, {}, params.page))
        router.get('/keyed/:page', ({ params }) =>
          renderHtml(
            200,
            cached(params.page, () => ({})),
            params.page,
          ),
        )
      },
    })
    let hits = 0
    app.events.on(ViewCacheHit, () => void hits++)
    const visitors = [
      [client, ''],
      [await loggedIn(1), 'Ann'],
      [await loggedIn(2), 'Bob'],
    ]
    for (const [visitor, name] of [...visitors, ...visitors]) {
      for (const form of ['auto', 'keyed']) {
        await visitor.get(`/${form}/hello`).expect(`${name || 'guest'}|Hello ${name}`)
        await visitor.get(`/${form}/plain`).expect(`${name || 'guest'}|plain`)
      }
    }
    expect(hits).toBeGreaterThan(0)
  })
})

describe('the boot', () => {
  function boot(filter, provider, config = {}) {
    return testApp(
      { 'config/config.yaml': JSON.stringify({ plugins: { auth: true }, ...config }) },
      {
        routes: (router) => router.get('/me', name, filter),
        rebind: (container) => provider && container.bind(UserProvider).toConstantValue(provider),
      },
    )
  }
  const findById = () => null

  test.each([
    [
      'auth',
      undefined,
      {},
      /E_AUTH .*route GET \/me uses filter "auth", but no UserProvider is bound/,
    ],
    ['guest', undefined, {}, /"guest", but no UserProvider/],
    [
      undefined,
      undefined,
      { routing: { global_filters: ['auth'] } },
      /config.yaml:1: every route uses filter "auth"/,
    ],
    ['auth', {}, {}, /no findById/],
    [
      'auth',
      { findById },
      {},
      /turn on the session plugin, or give the UserProvider a findByToken/,
    ],
    ['auth:token', { findById }, {}, /For that, give the UserProvider a findByToken/],
    [
      'auth:session',
      { findById, findByToken: findById },
      {},
      /For that, turn on the session plugin\./,
    ],
    [
      undefined,
      undefined,
      { auth: { login_path: '//other.test' } },
      /login_path.*a path of this site/,
    ],
  ])(
    'refuses filter %s with provider %j and config %j',
    async (filter, provider, config, message) => {
      await expect(boot(filter, provider, config)).rejects.toThrow(message)
    },
  )

  test('needs no provider until a route does, and user() names the missing filter', async () => {
    const app = await boot()
    await app.client.get('/me').expect(500)
    expect(app.logs.at(-1).err.message).toMatch(/E_AUTH GET \/me: .*"auth" filter/)
  })

  test('with the plugin off, Auth.of() says so', async () => {
    const app = await boot(undefined, undefined, { plugins: {} })
    await app.client.get('/me').expect(500)
    expect(app.logs.at(-1).err.message).toMatch('needs the auth plugin')
  })
})
