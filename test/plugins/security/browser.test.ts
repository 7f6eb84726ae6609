import { HttpError, HttpServer } from 'myelin/http'
import { renderHtml } from 'myelin/mvc'
import { browserTest, openPage } from '../../support/browser.js'
import { eventually } from '../../support/process.js'
import { testApp } from '../../support/project.js'
import { SHOP } from '../openapi/shop.js'
import { secured } from './secured.js'

const urlOf = (app) => app.container.get(HttpServer).url

async function watchedPage() {
  const page = await openPage()
  await page.addInitScript(`
    window.ran = []
    window.violations = []
    document.addEventListener('securitypolicyviolation', (event) => violations.push(event.effectiveDirective))`)
  return page
}

/** Violations arrive late but in order, so this provokes one and gives those before it. */
async function violationsOn(page) {
  await page.evaluate(`document.body.append(Object.assign(new Audio(), { src: 'data:,' }))`)
  await eventually(() => page.evaluate(`violations.includes('media-src')`))
  return (await page.evaluate('violations')).filter((directive) => directive !== 'media-src').sort()
}

const SITE = {
  plugins: { static: true },
  routes(router) {
    router.get('/page', () => renderHtml(200, {}, 'page'))
    router.post('/form', ({ ctx }) => `from ${ctx.get('Referer')}`)
  },
  files: {
    'public/site.js': `ran.push('own')`,
    'public/site.css': 'h1 { margin: 7px }',
    'public/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="3" height="3"/>',
    'resources/views/page.hbs': `<!doctype html>
      <link rel="stylesheet" href="/site.css"><style>h1 { margin: 9px }</style>
      <style nonce="{{@cspNonce}}">h1 { padding: 5px }</style>
      <h1>Hello</h1><img src="/dot.svg"><form method="post" action="/form"><button>Send</button></form>
      <script src="/site.js"></script><script>ran.push('inline')</script>
      <script nonce="{{@cspNonce}}">ran.push('nonce')</script>`,
  },
}

browserTest(
  'inline code is blocked; own files, nonces, forms and their Referer work',
  async () => {
    const address = `${urlOf(await secured({}, SITE))}/page?draft=1`
    const page = await watchedPage()
    await page.goto(address)
    expect(await page.evaluate('ran')).toEqual(['own', 'nonce'])
    expect(await violationsOn(page)).toEqual(['script-src-elem', 'style-src-elem'])
    const look = await page.evaluate(`{
    const { margin, padding } = getComputedStyle(document.querySelector('h1'))
    ;[margin, padding, document.images[0].naturalWidth]
  }`)
    expect(look).toEqual(['7px', '5px', 3])
    await page.click('button')
    await page.waitForURL('**/form')
    expect(await page.textContent('body')).toBe(`from ${address}`)
  },
  90_000,
)

browserTest(
  'a policy that only reports lets inline code run',
  async () => {
    const page = await watchedPage()
    await page.goto(`${urlOf(await secured({ csp: { report_only: true } }, SITE))}/page`)
    expect(await page.evaluate('ran')).toEqual(['own', 'inline', 'nonce'])
    expect(await violationsOn(page)).toEqual(['script-src-elem', 'style-src-elem'])
  },
  90_000,
)

browserTest(
  "Myelin's own pages break no rule of the default policy",
  async () => {
    const routes = (router) => {
      router.get('/broken', () => Promise.reject(new Error('<b>broken</b>')))
      router.get('/invalid', () =>
        Promise.reject(new HttpError(422, 'No.', { errors: { title: ['is missing'] } })),
      )
    }
    const production = urlOf(await secured({}, { routes, env: { NODE_ENV: 'production' } }))
    const development = urlOf(await secured({}, { routes, env: { NODE_ENV: 'development' } }))
    const shop = urlOf(await secured({}, { files: SHOP, plugins: { openapi: true } }))
    const page = await watchedPage()
    for (const [url, text] of [
      [`${production}/missing`, '404 Not Found'],
      [`${production}/invalid`, 'title: is missing'],
      [`${production}/broken`, '500 Internal Server Error'],
      [`${development}/broken`, 'Error: <b>broken</b>'],
      [`${shop}/openapi`, '/users'],
    ]) {
      await page.goto(url)
      expect(await page.textContent('body')).toContain(text)
      expect(await violationsOn(page)).toEqual([])
    }
    expect(await page.evaluate(`getComputedStyle(document.querySelector('nav')).position`)).toBe(
      'fixed',
    )
  },
  90_000,
)

browserTest(
  'a listed origin can make a preflighted call and read its error, and another cannot',
  async () => {
    const front = async () =>
      urlOf(await testApp({}, { routes: (router) => router.get('/', () => 'front') }))
    const [listed, other] = [await front(), await front()]
    let calls = 0
    const routes = (router) =>
      router.put('/posts', () => Promise.reject(new HttpError(409, `call ${++calls}`)))
    const api = urlOf(await secured({ cors: { origins: listed, credentials: true } }, { routes }))
    const call = `fetch('${api}/posts', { method: 'PUT', credentials: 'include', headers: { 'X-Key': '1' } })
    .then((response) => response.json()).then((problem) => problem.detail, () => 'blocked')`
    const page = await openPage()
    await page.goto(other)
    expect(await page.evaluate(call)).toBe('blocked')
    await page.goto(listed)
    expect(await page.evaluate(call)).toBe('call 1')
  },
  90_000,
)
