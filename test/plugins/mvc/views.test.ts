import { definePlugin } from 'myelin'
import {
  SafeHtml,
  ViewData,
  ViewFormat,
  ViewHelper,
  Views,
  render,
  renderHtml,
  renderMarkdown,
} from 'myelin/mvc'
import { testApp, writeFiles } from '../../support/project.js'

const inViews = (views) =>
  Object.fromEntries(Object.entries(views).map(([name, text]) => [`resources/views/${name}`, text]))
const binding = (token, ...values) =>
  definePlugin({
    name: token.description,
    register: ({ container }) =>
      values.forEach((value) => container.bind(token).toConstantValue(value)),
  })

/** Serves the page `index` at / with `data`. */
const site = (views, data = {}, options = {}) =>
  testApp(inViews(views), {
    routes: (router) => router.get('/', () => renderHtml(200, data)),
    ...options,
  })
const html = async (app, path = '/') => (await app.client.get(path).expect(200)).text
const rendered = async (...args) => html(await site(...args))

describe('templates', () => {
  test('a page goes into the default layout, and data stays text', async () => {
    const views = {
      'index.hbs': '<p>{{title}}</p>',
      'layouts/default.hbs': '<title>{{title}}</title>{{content}}',
    }
    const app = await site(views, { title: '<b>{{x}}', content: 'of the page' })
    const response = await app.client.get('/').expect('Content-Type', 'text/html; charset=utf-8')
    expect(response.text).toBe('<title>&lt;b&gt;{{x}}</title><p>&lt;b&gt;{{x}}</p>')
  })

  test('a layout can be named or left out, and a named one must exist', async () => {
    const app = await site({
      'index.hbs': 'a',
      'layouts/default.hbs': 'no',
      'layouts/wide.hbs': '[{{{content}}}]',
    })
    const views = app.container.get(Views)
    expect(await views.render({ layout: 'wide' })).toBe('[a]')
    expect(await views.render({ layout: false })).toBe('a')
    await expect(views.render({ layout: 'thin' })).rejects.toThrow(
      'E_VIEW_MISSING resources/views/layouts/thin.hbs: there is no such view',
    )
  })

  test('getters are rendered, but methods, prototypes and hidden names are not', async () => {
    let calls = 0
    class User {
      #name = 'Ada'
      hash = 'secret';
      [Symbol.for('myelin.hidden')] = new Set(['hash'])
      get name() {
        return this.#name
      }
      destroy() {
        calls++
      }
    }
    const index =
      '{{user.name}}|{{lookup user "name"}}|{{user.destroy}}{{user.hash}}{{lookup user "hash"}}'
    const prototypes = '{{user.constructor.name}}{{user.__proto__}}{{lookup user "constructor"}}'
    expect(await rendered({ 'index.hbs': index + prototypes }, { user: new User() })).toBe(
      'Ada|Ada|',
    )
    expect(
      await rendered(
        { 'index.hbs': '{{name}}', 'layouts/default.hbs': '{{name}} {{content}}' },
        new User(),
      ),
    ).toBe('Ada Ada')
    expect(calls).toBe(0)
  })

  test('partials nest, take arguments, and do not indent text', async () => {
    const views = {
      'index.hbs': '  {{> forms/area text=body}}\n{{#> box}}in{{/box}}',
      'partials/forms/area.hbs': '<textarea>{{text}}</textarea>\n',
      'partials/box.hbs': '({{> @partial-block}})',
    }
    expect(await rendered(views, { body: 'a\nb' })).toBe('  <textarea>a\nb</textarea>\n(in)')
  })

  test.each([
    ['development', 'new new'],
    ['production', 'old old'],
  ])('after an edit, %s shows "%s"', async (NODE_ENV, expected) => {
    const app = await site(
      { 'index.hbs': 'old {{> p}}', 'partials/p.hbs': 'old' },
      {},
      { env: { NODE_ENV } },
    )
    await html(app)
    writeFiles(app.root, inViews({ 'index.hbs': 'new {{> p}}', 'partials/p.hbs': 'new' }))
    expect(await html(app)).toBe(expected)
  })

  test.each([
    ['UTF-8 with a mark', Buffer.from('\uFEFFé\r\n{{n}}')],
    ['UTF-16', Buffer.from('\uFEFFé\r\n{{n}}', 'utf16le')],
  ])('a template saved as %s is read like the clean one', async (_, bytes) => {
    expect(await rendered({ 'index.hbs': bytes }, { n: 1 })).toBe('é\n1')
  })

  test.each([
    [
      { 'index.hbs': 'a\n{{#if x}}\n{{/each}}' },
      "resources/views/index.hbs:2: if doesn't match each",
    ],
    [
      { 'index.hbs': '{{> p}}', 'partials/p.hbs': '\n\n{{a' },
      'E_VIEW resources/views/partials/p.hbs:3: Parse error',
    ],
    [
      { 'index.hbs': '{{urlFr "a"}}' },
      'index.hbs: there is no helper "urlFr". Did you mean "urlFor"?',
    ],
    [{ 'index.hbs': '{{> absent}}' }, 'index.hbs: The partial absent could not be found'],
    [{ 'index.hbs': Buffer.from('caf\xe9', 'latin1') }, 'E_ENCODING resources/views/index.hbs:1'],
  ])('a faulty template is named: %#', async (views, message) => {
    const app = await site(views)
    await app.client.get('/').expect(500)
    expect(app.logs.at(-1).err.message).toContain(message)
  })

  test('logic helpers', async () => {
    const index = '{{eq a 1}} {{eq a "1"}} {{not none}} {{and a none}} {{or none "other"}}'
    expect(await rendered({ 'index.hbs': index }, { a: 1, none: [] })).toBe(
      'true false true false other',
    )
  })
})

describe('Markdown', () => {
  const docs = (files, config) =>
    testApp(files, {
      config,
      routes(router) {
        router.get('/docs/:page', ({ params }) => renderMarkdown(200, { title: 'T' }, params.page))
        router.get('/pages/:page', ({ params }) => renderHtml(200, {}, params.page))
      },
    })

  test('is CommonMark with tables, in the layout, with raw HTML as text', async () => {
    const page = '# {{title}}\n\n<script>x</script> [a](javascript:x)\n\n| a |\n| - |\n| 1 |\n'
    const app = await docs(
      inViews({ 'a.md': page, 'layouts/default.hbs': '{{title}}:{{content}}' }),
    )
    const text = await html(app, '/docs/a')
    expect(text).toContain(
      'T:<h1>{{title}}</h1>\n<p>&lt;script&gt;x&lt;/script&gt; [a](javascript:x)</p>',
    )
    expect(text).toContain('<td>1</td>')
  })

  test('raw HTML can be turned on', async () => {
    const app = await docs(inViews({ 'a.md': '<kbd>x</kbd>' }), { views: { markdown_html: true } })
    expect(await html(app, '/docs/a')).toBe('<p><kbd>x</kbd></p>\n')
  })

  test.each([
    '../../.env',
    '../../top',
    '..\\..\\top',
    '/a',
    './a',
    '.hidden',
    'a\0',
    'x'.repeat(300),
  ])('the page %j is refused', async (name) => {
    const files = {
      '.env': 'A=1',
      'top.md': 'x',
      'top.hbs': 'x',
      ...inViews({ 'a.md': 'x', '.hidden.md': 'x' }),
    }
    const app = await docs(files)
    for (const folder of ['docs', 'pages'])
      await app.client.get(`/${folder}/${encodeURIComponent(name)}`).expect(404)
  })

  test('a page that does not exist is a 404 that names no file', async () => {
    const response = await (await docs({})).client.get('/docs/absent').expect(404)
    expect(response.text).not.toContain('resources')
  })
})

describe('extensions', () => {
  test('a helper gets arguments, blocks and the request, and its text is escaped', async () => {
    const helpers = binding(
      ViewHelper,
      { name: 'tag', call: ({ args, hash }) => `<${args[0]}${hash.end}` },
      { name: 'rule', call: () => new SafeHtml('<hr>') },
      {
        name: 'at',
        call: (call) => (call.request.ctx.path === call.args[0] ? call.block() : call.otherwise()),
      },
    )
    const index =
      '{{tag "a" end=">"}}{{rule}}{{#at "/"}}{{n}}{{rule}}{{/at}}{{#at "/x"}}no{{else}}else{{/at}}'
    expect(await rendered({ 'index.hbs': index }, { n: 1 }, { plugins: [helpers] })).toBe(
      '&lt;a&gt;<hr>1<hr>else',
    )
  })

  test('shared data is computed once for each request, only if read, and may be async', async () => {
    const reads = []
    const shared = binding(
      ViewData,
      { name: 'site', value: 'Blog' },
      { name: 'who', value: async ({ query }) => (reads.push(query.who), { name: query.who }) },
      { name: 'unread', value: () => reads.push('unread') },
    )
    const views = {
      'index.hbs': '{{#each list}}{{> p n=this}}{{/each}}',
      'partials/p.hbs': '{{@who.name}}{{n}} ',
      'layouts/default.hbs': '{{@site}} {{@who.name}}: {{content}}{{@absent}}',
    }
    const app = await site(views, { list: [1, 2] }, { plugins: [shared] })
    const pages = await Promise.all([html(app, '/?who=a'), html(app, '/?who=b')])
    expect(pages).toEqual(['Blog a: a1 a2 ', 'Blog b: b1 b2 '])
    expect(reads.sort()).toEqual(['a', 'b'])
  })

  test('a plugin adds a format', async () => {
    const text = {
      name: 'text',
      contentType: 'text/plain',
      extension: '.txt',
      render: (v) => v.source + v.data.n,
    }
    const app = await testApp(inViews({ 'note.txt': 'n=' }), {
      plugins: [binding(ViewFormat, text)],
      routes: (router) =>
        router.get('/', () => render(201, { format: 'text', page: 'note', data: { n: 1 } })),
    })
    await app.client.get('/').expect(201, 'n=1').expect('Content-Type', 'text/plain')
    await expect(app.container.get(Views).render({ format: 'txet' })).rejects.toThrow(
      'Did you mean "text"?',
    )
  })

  test('applications share no helpers', async () => {
    const plugins = [binding(ViewHelper, { name: 'mine', call: () => 'x' })]
    expect(await rendered({ 'index.hbs': '[{{mine}}]' }, {}, { plugins })).toBe('[x]')
    expect(await rendered({ 'index.hbs': '[{{mine}}]' })).toBe('[]')
  })
})

describe('URLs', () => {
  const routes = (router) => {
    router.get('/', () => renderHtml(200, { id: 'a b' }), { name: 'home' })
    router.get('/users/{id}', () => '', { name: 'user_profile' })
  }

  test('by name and by magic', async () => {
    const index =
      '{{urlFor "user_profile" id=id}} {{userProfilePath id=1}} {{homePath}} {{routeUrl "home"}} {{homeUrl}} ' +
      '{{routeExists "home"}} [{{absentPath id=1}}{{routePath "absent"}}] {{#each (getAvailableRoutes)}}{{name}},{{/each}}'
    const app = await testApp(inViews({ 'index.hbs': index }), { routes })
    const { text } = await app.client.get('/').set('Host', 'site.test')
    expect(text).toBe(
      '/users/a%20b /users/1 / http://site.test/ http://site.test/ true [] home,user_profile,',
    )
  })

  test('server.url wins over a forged Host', async () => {
    const config = { server: { url: 'https://real.test' } }
    const app = await testApp(inViews({ 'index.hbs': '{{homeUrl}}' }), { routes, config })
    await app.client.get('/').set('Host', 'forged.test').expect('https://real.test/')
  })

  test('a missing parameter names the view and the route', async () => {
    const app = await testApp(inViews({ 'index.hbs': '{{userProfilePath}}' }), { routes })
    await app.client.get('/').expect(500)
    expect(app.logs.at(-1).err.message).toMatch(/index\.hbs.*user_profile.*"id" is missing/)
  })
})

describe('error pages', () => {
  const failing = (views) =>
    testApp(inViews(views), {
      routes: (router) => router.get('/', () => Promise.reject(new Error('secret'))),
    })
  const page = async (app, path, status) =>
    (await app.client.get(path).accept('html').expect(status)).text

  test('come from http_codes, by status and then in general', async () => {
    const views = {
      'http_codes/404.hbs': 'lost',
      'http_codes/error.hbs': '{{status}} {{title}}{{detail}}',
    }
    const app = await failing({ ...views, 'layouts/default.hbs': '[{{content}}]' })
    expect(await page(app, '/absent', 404)).toBe('[lost]')
    expect(await page(app, '/', 500)).toBe('[500 Internal Server Error]')
    await app.client.get('/absent').expect('Content-Type', 'application/problem+json')
  })

  test('prefer the error layout', async () => {
    const layouts = { 'layouts/default.hbs': 'no', 'layouts/error.hbs': '({{content}})' }
    expect(
      await page(await failing({ 'http_codes/404.hbs': 'lost', ...layouts }), '/absent', 404),
    ).toBe('(lost)')
  })

  test.each([{}, { 'http_codes/404.hbs': '{{#if' }])(
    'have a plain page behind them: %j',
    async (views) => {
      expect(await page(await failing(views), '/absent', 404)).toContain('<h1>404 Not Found</h1>')
    },
  )
})
