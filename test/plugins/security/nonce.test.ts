import { renderHtml } from 'myelin/mvc'
import { cached } from 'myelin/view-cache'
import { secured } from './secured.js'

const CSP = 'content-security-policy'
const inViews = (views) =>
  Object.fromEntries(Object.entries(views).map(([name, text]) => [`resources/views/${name}`, text]))
const NONCE_PAGE = inViews({ 'page.hbs': '{{@cspNonce}}' })
const showing = (data) => (router) => router.get('/page', () => renderHtml(200, data, 'page'))

test.each([
  ['a page', { 'page.hbs': '{{@cspNonce}} {{@cspNonce}}' }],
  ['a layout', { 'page.hbs': '', 'layouts/default.hbs': '{{@cspNonce}} {{content}}{{@cspNonce}}' }],
  ['a partial', { 'page.hbs': '{{> part}} {{> part}}', 'partials/part.hbs': '{{@cspNonce}}' }],
])('%s gets a new nonce for each response, with the view cache on', async (_, views) => {
  const app = await secured(undefined, {
    files: inViews(views),
    config: { cache: { storage: 'memory' } },
    routes(router) {
      showing({})(router)
      router.get('/keyed', () =>
        renderHtml(
          200,
          cached('key', async () => ({})),
          'page',
        ),
      )
    },
  })
  const seen = new Set()
  for (const path of ['/page', '/page', '/page', '/keyed', '/keyed', '/keyed']) {
    const { text, headers } = await app.client.get(path).expect(200, /^([\da-f]{32}) \1$/)
    const [nonce] = text.split(' ')
    expect(headers[CSP]).toContain(
      `script-src 'self' 'nonce-${nonce}'; style-src 'self' 'nonce-${nonce}'`,
    )
    seen.add(nonce)
  }
  expect(seen.size).toBe(6)
  expect((await app.client.get('/')).headers[CSP]).not.toContain('nonce')
})

test.each([
  [{ script_src: 'https://example.com' }, "script-src https://example.com 'nonce-N'"],
  [{ script_src_elem: 'self' }, "script-src-elem 'self' 'nonce-N'"],
  [
    { script_src: 'strict-dynamic unsafe-inline' },
    "script-src 'strict-dynamic' 'unsafe-inline' 'nonce-N'",
  ],
  [{ script_src: 'none' }, "script-src 'none'"],
  [{ style_src: 'self unsafe-inline' }, "style-src 'self' 'unsafe-inline'"],
])('with %j, the policy of a page with a nonce has %s', async (directives, expected) => {
  const app = await secured(
    { csp: { directives, report_only: true } },
    { files: NONCE_PAGE, routes: showing({}) },
  )
  const { text, headers } = await app.client.get('/page').expect(200)
  expect(headers[`${CSP}-report-only`].replaceAll(text, 'N').split('; ')).toContain(expected)
})

test("an application's error page can use it", async () => {
  const app = await secured({}, { files: inViews({ 'http_codes/404.hbs': '{{@cspNonce}}' }) })
  const { text, headers } = await app.client.get('/missing').accept('html').expect(404)
  expect(headers[CSP]).toContain(`'nonce-${text}'`)
})

test("it leaves alone a route's own policy, and a policy that is off", async () => {
  const routes = (router) =>
    router.get('/page', ({ ctx }) => {
      ctx.set(CSP, 'sandbox')
      return renderHtml(200, {}, 'page')
    })
  const own = await secured({}, { files: NONCE_PAGE, routes })
  await own.client.get('/page').expect(200).expect(CSP, 'sandbox')
  const off = await secured({ csp: { enabled: false } }, { files: NONCE_PAGE, routes: showing({}) })
  expect((await off.client.get('/page').expect(200)).headers).not.toHaveProperty(CSP)
})
