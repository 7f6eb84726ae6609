import { pathToFileURL } from 'node:url'
import { verifyPassword } from 'myelin/auth'
import { ViewCache } from 'myelin/view-cache'
import { eventually, installedProject, myelin } from '../support/process.js'
import { testWith } from '../support/servers/index.js'
import { SITE, bootSite, eachRelease, siteWith } from './releases.js'

const testOn = (store) => (store === 'redis' || store === 'memcached' ? testWith(store) : test)

/** The entries that a sample of the view cache holds, read as docs/pages/cache-stores.md describes them. */
function cacheEntries({ files, redis }) {
  const texts = files ? Object.values(files) : Object.values(redis).map(({ value }) => value)
  return texts.map((text) => {
    const [, header, content] = /^(.*)\n([^]*)$/.exec(text)
    return { key: JSON.parse(header).key, content }
  })
}

eachRelease(({ sample }) => {
  for (const store of ['cookie', 'redis']) {
    testOn(store)(
      `a session in ${store} storage keeps its data, its flash message and its CSRF token`,
      async () => {
        const stored = sample(`session-${store}`)
        const app = await siteWith(stored)
        const guarded = () => app.newClient().post('/guarded').set('Cookie', stored.cookie)
        await guarded().expect(403)
        await guarded().set('X-CSRF-Token', stored.csrfToken).expect(200)
        await app.client.get('/session').set('Cookie', stored.cookie).expect(200, stored.sent)
      },
    )

    testOn(store)(
      `a failed form in ${store} storage comes back with its errors and its input`,
      async () => {
        const stored = sample(`failed-form-${store}`)
        expect(stored.cookie.includes('=redis.')).toBe(store === 'redis')
        const app = await siteWith(stored)
        await app.client
          .get('/form')
          .set('Cookie', stored.cookie)
          .expect(200, `is taken|Zürich|${stored.body}\n`)
      },
    )

    testOn(store)(`a login in ${store} storage still names its user`, async () => {
      const stored = sample(`logins-${store}`)
      const app = await siteWith(stored)
      await app.newClient().get('/user').accept('json').expect(401)
      for (const { id, cookie } of stored.logins) {
        await app.newClient().get('/user').set('Cookie', cookie).expect(200, { id })
      }
    })
  }

  test('a password hash matches its password, and no other', async () => {
    for (const { password, hash } of sample('passwords').hashes) {
      const matches = await Promise.all(
        [password, `${password}x`].map((plain) => verifyPassword(plain, hash)),
      )
      expect(matches).toEqual([true, false])
    }
  })

  test('a token is looked up by the digest that was stored', async () => {
    const { token, digest } = sample('token')
    const app = await bootSite()
    await app.client.get('/user').auth(token, { type: 'bearer' }).expect(200, { id: digest })
  })

  for (const store of ['session', 'redis', 'memcached']) {
    testOn(store)(`a singleton in ${store} has its state, and can add to it`, async () => {
      const stored = sample(`singleton-${store}`)
      const app = await siteWith(stored)
      const [path, headers] = [
        `/singletons/${store}`,
        stored.cookie ? { cookie: stored.cookie } : {},
      ]
      await app.client.get(path).set(headers).expect(200, stored.items)
      const { body } = await app.client.post(path).set(headers).send({ added: true }).expect(200)
      expect(body).toEqual([...stored.items, { added: true }])
    })
  }

  for (const store of ['file', 'redis']) {
    testOn(store)(`a rate limit in ${store} storage goes on from its count`, async () => {
      const stored = sample(`counters-${store}`)
      const app = await siteWith(stored)
      for (const [limiter, hits] of Object.entries(stored.hits)) {
        const { headers } = await app.client.get(`/limited/${limiter}`).expect(200)
        const counted = headers['x-ratelimit-limit'] - headers['x-ratelimit-remaining']
        expect([limiter, counted]).toEqual([limiter, hits + 1])
      }
    })

    testOn(store)(
      `each entry of a view cache in ${store} storage is read whole, and cleared`,
      async () => {
        const stored = sample(`views-${store}`)
        const cache = (await siteWith(stored)).container.get(ViewCache)
        for (const { key, content } of cacheEntries(stored))
          expect(await cache.store.read(key)).toBe(content)
        expect(await cache.clear('html')).toBe(Object.keys(stored.pages).length)
      },
    )
  }

  // A view's key covers the locale, the lock file and the source of helpers. So each entry is moved to today's key.
  test.each(['shared', 'personal'])(
    'a %s cached view is served as the release served it',
    async (page) => {
      const stored = sample('views-file')
      const isOfPage = ({ key, content }) =>
        key.startsWith('html/') && 'whole' in JSON.parse(content) === (page === 'shared')
      const writer = await siteWith(stored)
      const { store } = writer.container.get(ViewCache)
      await store.clear('html')
      await writer.client.get(`/views/${page}?title=Today`).expect(200, /Today/)
      for await (const { key } of store.entries()) {
        if (key.startsWith('html/'))
          await store.write(key, cacheEntries(stored).find(isOfPage).content, 60)
      }

      const reader = await bootSite({ CACHE_PATH: writer.path('cache/views') })
      await reader.client.get(`/views/${page}?title=Today`).expect(200, stored.pages[page])
    },
  )

  testWith('redis')(
    'queued events arrive whole: a waiting one, a delayed one, and a failed one on retry',
    async () => {
      const shipped = []
      const app = await siteWith(sample('queued-events'), { plugins: [shippingInto(shipped)] })
      await eventually(() => shipped.length === 2)

      const [root, env] = [installedProject(SITE), { REDIS_URL: app.config.get('redis.url') }]
      const { stdout } = await myelin(root, ['events:failed', '--json'], env)
      const failed = {
        event: 'OrderPlaced',
        listener: 'ship',
        attempts: 1,
        error: 'Nobody ships orders.',
      }
      expect(JSON.parse(stdout)).toMatchObject({ total: 1, jobs: [failed] })
      expect(await myelin(root, ['events:retry', '--all'], env)).toMatchObject({ code: 0 })
      await eventually(() => shipped.length === 3)

      const { OrderPlaced } = await import(pathToFileURL(app.path('src/order-placed.js')).href)
      shipped.sort((a, b) => a.id.localeCompare(b.id))
      expect(shipped).toStrictEqual(['delayed', 'failed', 'wait'].map((id) => new OrderPlaced(id)))
      expect(shipped[0].error).toMatchObject({ code: 'E_CARD', stack: 'Error: Declined' })
    },
  )
})

function shippingInto(shipped) {
  return {
    name: 'shipping',
    boot: ({ app }) => app.events.on('order shipped', (order) => shipped.push(order)),
  }
}
