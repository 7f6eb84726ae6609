import { join } from 'node:path'
import { HttpServer } from 'myelin/http'
import { redirect } from 'myelin/mvc'
import { eventually, launch } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'
import { testWith } from '../../support/servers/index.js'
import { programOf } from '../../support/servers/programs.js'
import { freePort } from '../../support/servers/server.js'
import { Visitor } from '../../support/starter.js'
import { site } from '../auth/site.js'
import { served } from './served.js'

const URL_WITH_PATH = 'https://example.com/blog'

/** Gives the address of an nginx that passes /blog/ on to `upstream`. */
async function nginxBefore(upstream) {
  const [root, port] = [project(), await freePort()]
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  )
  writeFiles(root, {
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${folders.join(' ')}
        server { listen 127.0.0.1:${port}; location /blog/ { proxy_pass ${upstream}; proxy_redirect off; } } }`,
  })
  const nginx = launch(programOf('nginx'), [
    '-p',
    root,
    '-e',
    'stderr',
    '-c',
    join(root, 'nginx.conf'),
  ])
  const url = `http://127.0.0.1:${port}`
  await eventually(
    () => fetch(url).catch(() => false),
    () => nginx.stderr,
  )
  return url
}

for (const [proxy, suffix] of Object.entries({ keeps: '', strips: '/' })) {
  testWith('nginx')(
    `links and redirects keep the path of server.url behind an nginx that ${proxy} it`,
    async () => {
      const { app } = await site({
        config: {
          server: { url: URL_WITH_PATH },
          plugins: { static: true, health: true, openapi: true },
        },
        files: { 'public/style.css': 'p {}', 'public/guide/index.html': 'guide' },
        routes(router) {
          const links = ({ urls }) => [
            urls.homePath(),
            urls.homeUrl({ page: 2 }),
            urls.pathTo('/style.css'),
          ]
          router.get('/', links, { name: 'home' })
          router.get('/named', ({ urls }) => redirect(urls.homePath()))
          router.get('/literal', () => redirect('/who'))
        },
      })
      const host = await nginxBefore(app.container.get(HttpServer).url + suffix)
      const visitor = new Visitor()
      const text = async (path, options) => (await visitor.fetch(host + path, options)).text
      const location = async (path) => (await visitor.fetch(host + path)).headers.get('location')

      expect(JSON.parse(await text('/blog/'))).toEqual([
        '/blog/',
        `${URL_WITH_PATH}/?page=2`,
        '/blog/style.css',
      ])
      expect(await location('/blog/named')).toBe('/blog/')
      expect(await location('/blog/literal')).toBe('/blog/who')
      expect(await text('/blog/style.css')).toBe('p {}')
      expect(await location('/blog/guide?a=1')).toBe('/blog/guide/?a=1')
      expect(await text('/blog/health/live')).toBe('{"status":"ok"}')

      expect(await location('/blog/me?tab=2')).toBe('/blog/login')
      await text('/blog/login/1', { method: 'POST' })
      expect([await text('/blog/intended'), await text('/blog/intended')]).toEqual([
        '/blog/me?tab=2',
        '/blog/',
      ])
      expect(await location('/blog/login')).toBe('/blog/')

      expect(JSON.parse(await text('/blog/openapi.json')).servers).toEqual([{ url: URL_WITH_PATH }])
      expect(await text('/blog/openapi')).toMatch(
        /href="\/blog\/openapi\/style.css".*href="\/blog\/openapi.json"/s,
      )
    },
  )
}

test('takes off whole segments only, and once', async () => {
  const app = await served((ctx) => (ctx.body = ctx.url), { url: `${URL_WITH_PATH}/` })
  const seen = {
    '/blog': '/',
    '/blog?a=1': '/?a=1',
    '/blogs': '/blogs',
    '/blog/blog/7': '/blog/7',
    '/7': '/7',
  }
  for (const [sent, url] of Object.entries(seen)) await app.client.get(sent).expect(url)
})

test('a redirect to another site, or with the path already there, stays as it is', async () => {
  const app = await served((ctx) => ctx.redirect(ctx.query.to), { url: URL_WITH_PATH })
  for (const to of [
    'https://example.com/shop',
    '//example.org/',
    'next',
    '/blog',
    '/blog/7',
    '/blog?a=1',
  ]) {
    await app.client.get('/').query({ to }).expect('Location', to)
  }
})

describe('a route that begins with the path of server.url', () => {
  const routes = (router) =>
    router.get('/blog/feed', ({ urls }) => urls.feedPath(), { name: 'feed' })

  test('is served and linked as declared, with a warning', async () => {
    const app = await served(undefined, { url: URL_WITH_PATH }, { routes })
    await app.client.get('/blog/feed').expect(200, '/blog/feed')
    expect(app.logs[0].msg).toMatch(/route "feed" begins with \/blog.*server.strip_url_path/)
  })

  test.each([
    [true, '/blog/blog/feed'],
    [false, '/blog/feed'],
  ])('lies under that path with strip_url_path: %s', async (strip_url_path, received) => {
    const app = await served(undefined, { url: URL_WITH_PATH, strip_url_path }, { routes })
    await app.client.get(received).expect(200, '/blog/blog/feed')
    expect(app.logs).toEqual([])
  })
})
