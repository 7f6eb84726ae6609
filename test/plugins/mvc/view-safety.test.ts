import fc from 'fast-check'
import { HttpServer } from 'myelin/http'
import { ViewHelper, Views, renderHtml } from 'myelin/mvc'
import { browserTest, openPage } from '../../support/browser.js'
import { testApp } from '../../support/project.js'

const HIDDEN = Symbol.for('myelin.hidden')

class Post {
  #author = { name: 'Ada' }
  id = 7
  token = 'secret'
  get author() {
    return this.#author
  }
  get [HIDDEN]() {
    return new Set(['token'])
  }
  initial() {
    return this.#author.name[0]
  }
}

/** Gives a function that renders `page` with some data. */
async function renderer(page, { views = {}, helpers = [], ...options } = {}) {
  const files = Object.entries({ 'index.hbs': page, ...views }).map(([name, text]) => [
    `resources/views/${name}`,
    text,
  ])
  const app = await testApp(Object.fromEntries(files), {
    routes: (router) => router.get('/posts/:id', () => '', { name: 'post' }),
    rebind: (container) =>
      helpers.forEach((helper) => container.bind(ViewHelper).toConstantValue(helper)),
    ...options,
  })
  return (data) => app.container.get(Views).render({ data })
}

describe.each([
  ['without a cache', {}],
  ['with the view cache', { cache: { storage: 'memory' } }],
])('%s', (_, config) => {
  test('an argument of a partial leaves its getters, methods and hidden names as they were', async () => {
    const views = {
      'partials/card.hbs':
        '{{author.name}} {{id}} {{initial this}} [{{token}}{{lookup this "initial"}}] {{size}}',
      'partials/outer.hbs': '{{> card id=8}}',
    }
    const helpers = [{ name: 'initial', call: ({ args }) => args[0].initial() }]
    const page =
      '{{> card post}}|{{> card post size=1}}|{{> outer post size=2}}|{{> card post token="mine"}}'
    const render = await renderer(page, { views, helpers, config })
    expect(await render({ post: Object.freeze(new Post()) })).toBe(
      'Ada 7 A [] |Ada 7 A [] 1|Ada 8 A [] 2|Ada 7 A [mine] ',
    )
  })

  test('so it does in a layout, and for a list', async () => {
    const views = {
      'layouts/default.hbs': '{{> card size=1}}{{content}}',
      'partials/card.hbs': '{{author.name}}{{token}}{{size}}{{#each this}} {{@key}}{{/each}}',
      'partials/list.hbs': '{{#each this}}{{this}}{{../mark}}{{/each}}',
    }
    const render = await renderer('|{{> list tags mark=";"}}', { views, config })
    expect(await render(Object.assign(new Post(), { tags: ['a', 'b'] }))).toBe(
      'Ada1 id tags content size|a;b;',
    )
  })

  test('each, scriptJson and the URL helpers leave hidden fields out', async () => {
    const page =
      '{{#each post}}{{@key}}={{this}}{{#if @last}}.{{/if}}{{/each}} {{scriptJson post}} {{urlFor "post" post}}'
    const render = await renderer(page, { config })
    const plain = Object.defineProperty({ id: 7, token: 'secret' }, HIDDEN, {
      value: new Set(['token']),
    })
    for (const post of [new Post(), plain])
      expect(await render({ post })).toBe('id=7. {"id":7} /posts/7')
  })
})

test('inline partials and partial blocks work in every rendering, also after one that failed', async () => {
  const views = { 'partials/box.hbs': '[{{> @partial-block}}{{> mark}}]', 'partials/mark.hbs': '!' }
  const page =
    '{{#> box post size=1}}{{#*inline "mark"}}?{{/inline}}{{author.name}}{{size}}{{/box}}{{> mark}}'
  const render = await renderer(page, { views })
  const failing = Object.defineProperty(new Post(), 'author', { get: () => JSON.parse('') })
  expect(await render({ post: new Post() })).toBe('[Ada1?]!')
  await expect(render({ post: failing })).rejects.toThrow('E_VIEW')
  expect(await render({ post: new Post() })).toBe('[Ada1?]!')
})

test('scriptJson gives back any JSON, and no sign of markup', async () => {
  const render = await renderer('{{scriptJson value}}')
  const markup = fc.string({ unit: fc.constantFrom('</script>', '<!--', ...'&"\'\\\u2028é') })
  const property = fc.asyncProperty(
    fc.oneof(fc.jsonValue(), fc.dictionary(markup, markup)),
    async (value) => {
      const json = await render({ value })
      expect(json).not.toMatch(/[<>&\u2028]/)
      expect(JSON.stringify(JSON.parse(json))).toBe(JSON.stringify(value))
    },
  )
  await fc.assert(property)
  expect([await render({}), await render({ value: [2n ** 64n] })]).toEqual([
    'null',
    '["18446744073709551616"]',
  ])
})

const SCRIPT_URLS = [
  'javascript:x()',
  ' JaVa\tScript:x()',
  '\x01javascript:x()',
  'data:text/html,x',
  'vbscript:x',
]

test('safeHref passes links, and nothing that runs', async () => {
  const render = await renderer('{{safeHref url}}')
  for (const url of [
    'https://a.test/b#c',
    '/a:b',
    '../a',
    '//a.test',
    'mailto:a@b.test',
    'tel:+47',
    '',
  ]) {
    expect(await render({ url })).toBe(url)
  }
  for (const url of [...SCRIPT_URLS, ['javascript:x()'], 'http://['])
    expect(await render({ url })).toBe('about:invalid')
  expect([await render({}), await render({ url: '/"><b>' })]).toEqual(['', '/&quot;&gt;&lt;b&gt;'])
})

test('pathTo keeps the path of server.url', async () => {
  const render = await renderer('{{pathTo "/a.css"}}', {
    config: { server: { url: 'https://a.test/blog' } },
  })
  expect(await render({})).toBe('/blog/a.css')
})

test.each(['{{pathTo absent}}', '{{pathTo "/a.css" v=3}}'])('%s is an error', async (source) => {
  await expect((await renderer(source))({})).rejects.toThrow('pathTo takes one path')
})

test.each(['scriptJson', 'safeHref', 'pathTo'])(
  "an application's own %s keeps its meaning",
  async (name) => {
    const helpers = [{ name, call: () => 'own helper' }]
    expect(await (await renderer(`{{${name} 1}}`, { helpers }))({})).toBe('own helper')
    const render = await renderer(`{{${name}}}|{{#${name}}}({{this}}){{else}}none{{/${name}}}`)
    expect(await render({ [name]: '<' })).toBe('&lt;|(&lt;)')
    expect(await render({ [name]: [1, 2] })).toBe('1,2|(1)(2)')
    expect(await render({})).toBe('|none')
    expect(await (await renderer(`{{${name} 2}}`))({ [name]: (number) => number * 2 })).toBe('4')
  },
)

browserTest("in a browser, a user's text stays data in a script and in a link", async () => {
  const template = `<script>window.data = {{scriptJson text}}</script>{{#each urls}}<a href="{{safeHref this}}"></a>{{/each}}`
  const text = '</script><!--<script>window.data = 1</script>\u2028'
  const urls = [...SCRIPT_URLS, 'javascript&colon;x()', '&#106;avascript:x()']
  const routes = (router) => router.get('/', () => renderHtml(200, { text, urls }))
  const app = await testApp({ 'resources/views/index.hbs': template }, { routes })
  await app.client.get('/').expect(200)
  const page = await openPage()
  await page.goto(app.container.get(HttpServer).url)
  expect(await page.evaluate('window.data')).toBe(text)
  const schemes = await page.evaluate('[...document.links].map((link) => link.protocol)')
  expect(schemes).toEqual([...SCRIPT_URLS.map(() => 'about:'), 'http:', 'http:'])
})
