import { AsyncLocalStorage } from 'node:async_hooks'
import { ViewFormat, renderHtml, renderMarkdown } from 'myelin/mvc'
import { Router } from 'myelin/routing'
import { ViewCacheHit } from 'myelin/view-cache'
import { eventually } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'
import { inViews, site } from './site.js'

const serving = (action) => ({ routes: (router) => router.get('/', action) })
const PERSONAL = { 'layouts/default.hbs': '{{@user}} {{@csrf}} {{title}}: {{content}}' }

test('a page is rendered once for the same data', async () => {
  let calls = 0
  const helpers = [{ name: 'count', pure: true, call: () => void calls++ }]
  const app = await site({ 'index.hbs': '{{count}}{{n}}' }, { helpers })
  expect([await app.show({ n: 1 }), await app.show({ n: 1 }), await app.show({ n: 2 })]).toEqual([
    '1',
    '1',
    '2',
  ])
  expect(app.seen).toEqual(['miss', 'hit', 'miss'])
  expect(calls).toBe(2)
})

test.each([
  [{}, 'json', []],
  [{ json: true }, 'json', ['miss', 'hit']],
  [{ views: { xml: true } }, 'xml', ['miss', 'hit']],
  [{ html: false }, 'html', []],
  [{ enabled: false }, 'html', []],
])('with %j, %s gives %j', async (cache, format, seen) => {
  const app = await site({ 'index.hbs': '{{n}}' }, { cache })
  expect(await app.show({ n: 7 }, { format })).toBe(await app.show({ n: 7 }, { format }))
  expect(app.seen).toEqual(seen)
})

test('pages, layouts and folders do not mix', async () => {
  const app = await site({
    'a/index.hbs': 'a',
    'b/index.hbs': 'b',
    'layouts/x.hbs': '[{{content}}]',
  })
  expect(await app.show({}, { folder: 'a' })).toBe('a')
  expect(await app.show({}, { folder: 'b' })).toBe('b')
  expect(await app.show({}, { folder: 'a', layout: 'x' })).toBe('[a]')
})

test('a Buffer is passed through', async () => {
  const format = {
    name: 'bytes',
    contentType: 'application/octet-stream',
    render: () => Buffer.from([255]),
  }
  const bind = (container) => container.bind(ViewFormat).toConstantValue(format)
  const app = await site({}, { bind, cache: { views: { bytes: true } } })
  for (const _ of [1, 2])
    expect(await app.show({ _: typeof _ }, { format: 'bytes' })).toEqual(Buffer.from([255]))
})

describe('what is personal', () => {
  test('two users share a page, and each sees their own name and token in its layout', async () => {
    const app = await site(
      { ...PERSONAL, 'index.hbs': 'body' },
      serving(() => renderHtml(200, { title: 'T' })),
    )
    expect(await app.visit('ann')).toBe('ann token-of-ann T: body')
    expect(await app.visit('bob')).toBe('bob token-of-bob T: body')
    expect(app.seen).toEqual(['miss', 'hit'])
  })

  test('a Markdown page has one entry for any data', async () => {
    const action = ({ ctx }) => renderMarkdown(200, { title: ctx.get('x-user'), unkeyable() {} })
    const app = await site({ ...PERSONAL, 'index.md': '# Hi' }, serving(action))
    await app.visit('ann')
    expect(await app.visit('bob')).toBe('bob token-of-bob bob: <h1>Hi</h1>\n')
    expect(app.seen).toEqual(['miss', 'hit'])
  })

  const current = new AsyncLocalStorage()
  test.each(['{{@user}}', '{{@csrf}}', '{{> who}}', '{{impure}}', '{{asks}}', '{{@ambient.name}}'])(
    'a page with %s is never shared',
    async (source) => {
      const app = await site(
        { 'index.hbs': source, 'partials/who.hbs': '{{@user}}' },
        {
          helpers: [
            { name: 'impure', call: () => current.getStore() },
            { name: 'asks', pure: true, call: ({ request }) => request.ctx.get('x-user') },
          ],
          shared: { ambient: Object.defineProperty({}, 'name', { get: () => current.getStore() }) },
          routes: (router) =>
            router.get('/', () => renderHtml(200), {
              filters: [(ctx, next) => current.run(ctx.get('x-user'), next)],
            }),
        },
      )
      for (const user of ['ann', 'bob', 'cyd']) expect(await app.visit(user)).toContain(user)
      expect(app.seen).not.toContain('hit')
    },
  )

  test('the host of one request does not reach another', async () => {
    const routes = (router) => router.get('/', () => renderHtml(200), { name: 'home' })
    const app = await site({ 'index.hbs': '{{homeUrl}}' }, { routes })
    for (const host of ['a.test', 'b.test'])
      await app.client.get('/').set('Host', host).expect(`http://${host}/`)
  })
})

describe('a deploy', () => {
  const views = {
    'index.hbs': '{{> part}} {{@site.name}} {{word}} {{homeUrl}}',
    'partials/part.hbs': 'p',
    'doc.md': '<b>',
  }
  const deploy = (
    path,
    { files, route = '/', url = 'http://a.test', html = false, ...options } = {},
  ) =>
    site(
      { ...views, ...files },
      {
        cache: { path },
        config: { server: { url }, views: { markdown_html: html } },
        env: { NODE_ENV: 'production' },
        shared: { site: { name: 's' } },
        helpers: [{ name: 'word', pure: true, call: () => 'w' }],
        routes: (router) => router.get(route, () => '', { name: 'home' }),
        ...options,
      },
    )

  test.each([
    ['nothing', {}, 'p s w http://a.test/', 'hit'],
    ['the page', { files: { 'index.hbs': 'new' } }, 'new', 'miss'],
    ['a partial', { files: { 'partials/part.hbs': 'new' } }, 'new s w http://a.test/', 'miss'],
    ['a constant', { shared: { site: { name: 'new' } } }, 'p new w http://a.test/', 'miss'],
    [
      'a helper',
      { helpers: [{ name: 'word', pure: true, call: () => 'new' }] },
      'p s new http://a.test/',
      'miss',
    ],
    ['a route', { route: '/new' }, 'p s w http://a.test/new', 'miss'],
    ['server.url', { url: 'http://new.test' }, 'p s w http://new.test/', 'miss'],
    [
      'the lock file',
      { files: { '../../package-lock.json': '{}' } },
      'p s w http://a.test/',
      'miss',
    ],
  ])('that changes %s', async (_, change, output, event) => {
    const path = project()
    await (await deploy(path)).show({})
    const next = await deploy(path, change)
    expect([await next.show({}), ...next.seen]).toEqual([output, event])
  })

  test('that forbids HTML in Markdown', async () => {
    const [path, view] = [project(), { format: 'markdown', page: 'doc' }]
    expect(await (await deploy(path, { html: true })).show({}, view)).toBe('<b>')
    expect(await (await deploy(path)).show({}, view)).toBe('<p>&lt;b&gt;</p>\n')
  })

  test('is not needed for a route added later, or a constant changed in place', async () => {
    const constant = { name: 'old' }
    const files = { 'index.hbs': '{{routeExists "late"}} {{@site.name}}' }
    const app = await deploy(project(), { files, shared: { site: constant } })
    expect(await app.show({})).toBe('false old')
    app.container.get(Router).get('/late', () => '', { name: 'late' })
    expect(await app.show({})).toBe('true old')
    constant.name = 'new'
    await eventually(async () => (await app.show({})) === 'true new')
  })
})

test('an edit shows at once in development', async () => {
  const app = await site({ 'index.hbs': '{{> part}}', 'partials/part.hbs': 'old' })
  await app.show({})
  writeFiles(app.root, inViews({ 'partials/part.hbs': 'new' }))
  expect(await app.show({})).toBe('new')
})

test('a page expires, in the tier too', async () => {
  const app = await site({ 'index.hbs': 'a' }, { cache: { ttl: 0.05 } })
  await app.show({})
  await eventually(async () => (await app.show({})) && app.seen.at(-1) === 'miss')
})

test('clear() counts pages, and reaches the tier of another application', async () => {
  const options = { cache: { path: project() } }
  const [one, other] = [await site({ 'index.md': 'a' }, options), await site({}, options)]
  const show = () => one.show({}, { format: 'markdown' })
  await show()
  expect(await other.cache.clear('html')).toBe(0)
  expect(await other.cache.clear()).toBe(1)
  await eventually(async () => (await show()) && one.seen.at(-1) === 'miss')
  await one.cache.clear()
  await show()
  expect(one.seen.at(-1)).toBe('miss')
})

test('events name the view, and a listener that fails is only logged', async () => {
  const app = await site(
    { 'index.hbs': 'a' },
    serving(() => renderHtml(200)),
  )
  const events = []
  app.events.on(ViewCacheHit, (event) => {
    events.push(event)
    throw new Error('broken')
  })
  expect([await app.visit('ann'), await app.visit('bob')]).toEqual(['a', 'a'])
  expect(events).toMatchObject([{ format: 'html', page: 'index.hbs', key: undefined }])
  expect(events[0].request.ctx.get('x-user')).toBe('bob')
  expect(app.logs).toContainEqual(
    expect.objectContaining({ msg: 'A listener of ViewCacheHit failed' }),
  )
})
