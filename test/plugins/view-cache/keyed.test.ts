import { HttpError, HttpServer, WaitingLine } from 'myelin/http'
import { SafeHtml, Views, renderHtml } from 'myelin/mvc'
import { cached } from 'myelin/view-cache'
import { eventually } from '../../support/process.js'
import { project, testApp, writeFiles } from '../../support/project.js'
import { gate, inViews, site } from './site.js'

const PLAIN = { 'index.hbs': '{{title}}', 'layouts/default.hbs': '[{{content}}]' }
const PERSONAL = {
  'index.hbs': '{{title}}',
  'layouts/default.hbs': '{{@user}} {{@csrf}} {{title}} [{{content}}]',
}

/** Serves `load` at / under the key "post". */
async function blog(views, load, options) {
  const counts = { loads: 0, arrivals: 0 }
  const action = () => {
    counts.arrivals++
    return renderHtml(
      200,
      cached('post', () => load(++counts.loads)),
    )
  }
  return Object.assign(
    await site(views, { routes: (router) => router.get('/', action), ...options }),
    { counts },
  )
}
const numbered = (n) => ({ title: `v${n}` })

describe.each(['file', 'memory'])('on the %s store', (storage) => {
  test('the function runs on a miss only, until its key is invalidated', async () => {
    const app = await blog(PLAIN, numbered, { cache: { storage } })
    expect([await app.visit('a'), await app.visit('b')]).toEqual(['[v1]', '[v1]'])
    await app.cache.invalidate('another')
    expect(await app.visit('a')).toBe('[v1]')
    expect(await app.cache.invalidate('post')).toBe(true)
    expect([await app.visit('a'), await app.visit('b')]).toEqual(['[v2]', '[v2]'])
    expect(app.seen).toEqual(['miss', 'hit', 'hit', 'miss', 'hit'])
  })

  test.each([
    ['layout', PERSONAL, (user) => `${user} token-of-${user} v1 [v1]`],
    ['page', { ...PLAIN, 'index.hbs': '{{@csrf}} {{title}}' }, (user) => `[token-of-${user} v1]`],
  ])('concurrent misses share one load, and never a personal %s', async (_, views, expected) => {
    const { open, opened } = gate()
    const app = await blog(views, (n) => opened.then(() => numbered(n)), { cache: { storage } })
    const users = Array.from({ length: 8 }, (_, index) => `u${index}`)
    const pages = Promise.all(users.map((user) => app.visit(user)))
    await eventually(() => app.seen.length === users.length)
    open()
    expect(await pages).toEqual(users.map(expected))
    expect(await app.visit('late')).toBe(expected('late'))
    expect(app.counts.loads).toBe(1)
  })

  test('an invalidation during a miss is not overwritten by it', async () => {
    const { open, opened } = gate()
    const app = await blog(PLAIN, async (n) => (n === 1 && (await opened)) || numbered(n), {
      cache: { storage },
    })
    const slow = app.visit('a')
    await eventually(() => app.counts.loads)
    await app.cache.invalidate('post')
    expect(await app.visit('b')).toBe('[v2]')
    open()
    expect(await slow).toBe('[v1]')
    expect(await app.visit('c')).not.toBe('[v1]')
  })
})

test('a burst with no pause loads once', async () => {
  const app = await site(PLAIN)
  let loads = 0
  const pages = await Promise.all(
    Array.from({ length: 200 }, () => app.show(cached('k', () => numbered(++loads)))),
  )
  expect(new Set(pages)).toEqual(new Set(['[v1]']))
})

test('a new process skips the function under a personal layout, whichever branch that takes', async () => {
  const layout =
    '{{#if @user}}{{#each tags}}{{> tag size=1}}{{/each}} {{at}} {{badge}} {{big}}{{/if}} {{title}}'
  const views = { ...PLAIN, 'layouts/default.hbs': layout, 'partials/tag.hbs': '{{name}}{{size}}' }
  class Tag {
    name = 't'
  }
  const at = new Date(0)
  const data = {
    title: 'T',
    tags: new Set([new Tag()]),
    at,
    badge: new SafeHtml('<b>'),
    big: 1n,
    unused() {},
  }
  data.self = data
  const options = { cache: { path: project() } }
  expect(await (await blog(views, () => data, options)).visit('')).toBe(' T')
  const next = await blog(views, () => data, options)
  expect(await next.visit('ann')).toBe(`t1 ${at} <b> 1 T`)
  expect(next.counts.loads).toBe(0)
})

class Post {
  shout() {
    return 'real'
  }
}
const orElse = (work) => {
  try {
    return work()
  } catch {
    return 'wrong'
  }
}

test.each([
  ['a method', ({ post }) => post.shout()],
  ['a method, and hides the error', ({ post }) => orElse(() => post.shout())],
  ['the class', ({ post }) => (post instanceof Post ? 'real' : 'wrong')],
  ['a function', ({ give }) => give()],
  ['a RegExp', ({ pattern }) => pattern.source],
])('the function runs again for a personal helper that needs %s', async (_, use) => {
  const load = () => ({ all: { post: new Post(), give: () => 'real', pattern: /real/ } })
  const app = await blog({ 'index.hbs': '{{use all}}' }, load, {
    helpers: [{ name: 'use', call: ({ args }) => use(args[0]) }],
  })
  expect([await app.visit('a'), await app.visit('b')]).toEqual(['real', 'real'])
  expect(app.counts.loads).toBe(2)
})

test('a failed load is not cached, and leaves nothing in the store', async () => {
  const app = await blog(PLAIN, (n) => (n === 1 ? Promise.reject(new HttpError(404)) : numbered(n)))
  await app.show({ title: () => '' })
  const count = async () =>
    (await app.cache.store.clear('html')) + (await app.cache.store.clear('_stamps'))
  await app.client.get('/').expect(404)
  // The one entry is the stamp of the tier.
  expect(await count()).toBe(1)
  expect(await app.visit('a')).toBe('[v2]')
})

test("one visitor's failure is not that of those who waited", async () => {
  const { open, opened } = gate()
  const user = ({ ctx }) => ctx.get('x-user') || ctx.throw(401)
  const app = await blog(PERSONAL, (n) => opened.then(() => numbered(n)), { shared: { user } })
  const first = app.client.get('/').then(({ status }) => status)
  await eventually(() => app.counts.loads)
  const second = app.visit('bob')
  await eventually(() => app.seen.length === 2)
  open()
  expect([await first, await second]).toEqual([401, 'bob token-of-bob v1 [v1]'])
})

test('an edit of the layout is a miss', async () => {
  const app = await blog(PLAIN, numbered)
  await app.visit('a')
  writeFiles(app.root, inViews({ 'layouts/default.hbs': '({{content}})' }))
  expect(await app.visit('a')).toBe('(v2)')
})

test('one key serves several views, in formats that are off too, and voids them all', async () => {
  const app = await site(PLAIN)
  let title = 'old'
  const both = () =>
    Promise.all(
      ['html', 'json'].map((format) =>
        app.show(
          cached('k', () => ({ title })),
          { format },
        ),
      ),
    )
  await both()
  title = 'new'
  expect(await both()).toEqual(['[old]', '{"title":"old"}'])
  await app.cache.invalidate('k')
  expect(await both()).toEqual(['[new]', '{"title":"new"}'])
})

test('with the cache disabled or absent, the function runs each time', async () => {
  const disabled = await blog(PLAIN, numbered, { cache: { enabled: false } })
  expect([await disabled.visit('a'), await disabled.visit('a')]).toEqual(['[v1]', '[v2]'])
  const views = (await testApp(inViews(PLAIN))).container.get(Views)
  expect(await views.render({ data: cached('k', async () => numbered(1)) })).toBe('[v1]')
})

test('a key must be text, and the data a function', async () => {
  expect(() => cached(undefined, () => ({}))).toThrow(/cached\(\) takes text as its key.*undefined/)
  expect(() => cached('k', Promise.resolve({}))).toThrow('takes a function')
  await expect((await site({})).cache.invalidate(1)).rejects.toMatchObject({ code: 'E_CACHE_KEY' })
})

test('a shared load goes on when the client that began it leaves', async () => {
  const line = new WaitingLine({ turns: 0, awaited: 'a turn', limit: { requests: 9, key: 'test' } })
  const app = await blog(PLAIN, (n) => line.enter().then(() => numbered(n)), {
    config: { server: { port: 0 } },
  })
  let hasLeft = false
  const server = app.container.get(HttpServer).use((ctx, next) => {
    ctx.res.once('close', () => (hasLeft = true))
    return next()
  })
  await app.start()
  const leaving = new AbortController()
  fetch(server.url, { signal: leaving.signal }).catch(() => {})
  await eventually(() => app.counts.loads)
  const sharing = app.visit('b')
  await eventually(() => app.seen.length === 2)
  leaving.abort()
  await eventually(() => hasLeft)
  line.leave()
  expect(await sharing).toBe('[v1]')
})
