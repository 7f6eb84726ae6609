import { utimesSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import compress from 'koa-compress'
import { HttpServer } from 'myelin/http'
import { writeFiles } from '../../support/project.js'
import { site } from './site.js'

const DIGITS = { 'public/digits.txt': '0123456789' }
const LONG_AGO = new Date(0).toUTCString()

test('a file comes with its type, length and validators, and HEAD has the same headers', async () => {
  const app = await site({ 'public/css/site.css': 'a{}' })
  const { status, headers, body } = await app.get('/css/site.css?v=2')
  expect([status, body]).toEqual([200, 'a{}'])
  expect(headers).toMatchObject({
    'content-type': 'text/css; charset=utf-8',
    'content-length': '3',
    'cache-control': 'public, max-age=0',
    'accept-ranges': 'bytes',
    etag: expect.stringMatching(/^W\/".+"$/),
    'last-modified': expect.stringMatching(/GMT$/),
  })
  const head = await app.get('/css/site.css', {}, 'HEAD')
  expect(head).toEqual({ status: 200, body: '', headers: { ...headers, date: expect.any(String) } })
})

test.each([
  ['app.mjs', 'text/javascript; charset=utf-8'],
  ['PHOTO.JPG', 'image/jpeg'],
  ['data.unheard-of', 'application/octet-stream'],
  ['html', 'application/octet-stream'],
])('an empty %s is %s', async (name, type) => {
  const app = await site({ [`public/${name}`]: '' })
  expect(await app.get(`/${name}`)).toMatchObject({
    status: 200,
    body: '',
    headers: { 'content-type': type },
  })
})

test('names may have spaces, accents and signs, and are decoded once', async () => {
  const names = [
    'crème brûlée.txt',
    '写真/😀.txt',
    '100%.txt',
    'a%20b.txt',
    'a b.txt',
    'a+b#c?.txt',
    'a..b.txt',
  ]
  const app = await site(Object.fromEntries(names.map((name) => [`public/${name}`, name])))
  for (const name of names) {
    expect(await app.get(`/${name.split('/').map(encodeURIComponent).join('/')}`)).toMatchObject({
      body: name,
    })
  }
})

test('a copy that is still good gives 304, until the file changes', async () => {
  const app = await site(DIGITS, { max_age: 60 })
  const { etag, 'last-modified': modified } = (await app.get('/digits.txt')).headers
  const conditions = [{ 'If-None-Match': `"other", ${etag}` }, { 'If-Modified-Since': modified }]
  for (const condition of conditions) {
    const answer = await app.get('/digits.txt', condition)
    expect(answer).toMatchObject({
      status: 304,
      body: '',
      headers: { etag, 'cache-control': 'public, max-age=60' },
    })
  }
  writeFiles(app.root, { 'public/digits.txt': '9876543210' })
  utimesSync(join(app.root, 'public/digits.txt'), new Date(), new Date(Date.parse(modified) + 5000))
  for (const condition of conditions) {
    expect(await app.get('/digits.txt', condition)).toMatchObject({
      status: 200,
      body: '9876543210',
    })
  }
  expect((await app.get('/digits.txt', { 'If-Match': etag })).status).toBe(412)
})

test('immutable paths are kept for a year', async () => {
  const app = await site(
    { 'public/assets/a.js': '', 'public/assets.js': '' },
    { immutable: '/assets', max_age: 5 },
  )
  expect((await app.get('/assets/a.js')).headers['cache-control']).toBe(
    'public, max-age=31536000, immutable',
  )
  expect((await app.get('/assets.js')).headers['cache-control']).toBe('public, max-age=5')
  expect((await app.get('/assets/missing.js')).headers['cache-control']).toBeUndefined()
})

describe('ranges', () => {
  test('any range gives those bytes, or 416 if it starts past the end', async () => {
    const app = await site(DIGITS)
    const property = fc.asyncProperty(fc.nat(12), fc.nat(12), async (start, more) => {
      const { status, body, headers } = await app.get('/digits.txt', {
        Range: `bytes=${start}-${start + more}`,
      })
      const range = headers['content-range']
      if (start > 9)
        return void expect([status, range, JSON.parse(body).status]).toEqual([
          416,
          'bytes */10',
          416,
        ])
      const end = Math.min(start + more, 9)
      expect([status, range, body]).toEqual([
        206,
        `bytes ${start}-${end}/10`,
        '0123456789'.slice(start, end + 1),
      ])
    })
    await fc.assert(property, { numRuns: 40 })
  })

  test('open ends work; several ranges, another unit or an outdated If-Range give the whole file', async () => {
    const app = await site(DIGITS)
    const modified = (await app.get('/digits.txt')).headers['last-modified']
    for (const [headers, status, body] of [
      [{ Range: 'bytes=7-' }, 206, '789'],
      [{ Range: 'bytes=-2' }, 206, '89'],
      [{ Range: 'bytes=0-1', 'If-Range': modified }, 206, '01'],
      [{ Range: 'bytes=0-1', 'If-Range': LONG_AGO }, 200, '0123456789'],
      [{ Range: 'bytes=0-1,5-6' }, 200, '0123456789'],
      [{ Range: 'lines=0-1' }, 200, '0123456789'],
    ]) {
      expect(await app.get('/digits.txt', headers)).toMatchObject({ status, body })
    }
  })

  test('middleware can compress a file, but not a range of it', async () => {
    const app = await site(DIGITS)
    app.container.get(HttpServer).use(compress({ threshold: 0 }), { stage: 'early' })
    await app.client
      .get('/digits.txt')
      .set('Accept-Encoding', 'gzip')
      .expect('Content-Encoding', 'gzip')
      .expect(200, '0123456789')
    expect(
      (await app.get('/digits.txt', { 'Accept-Encoding': 'gzip', Range: 'bytes=2-4' })).body,
    ).toBe('234')
  })
})

describe('folders', () => {
  const FILES = {
    'public/index.html': 'top',
    'public/my docs/index.html': 'docs',
    'public/bare/a.txt': 'a',
  }

  test('one with an index.html shows it, under a path with a slash; none is listed', async () => {
    const app = await site(FILES)
    expect(await app.get('/')).toMatchObject({
      body: 'top',
      headers: { 'content-type': 'text/html; charset=utf-8' },
    })
    expect((await app.get('/my%20docs/')).body).toBe('docs')
    expect(await app.get('/my%20docs?a=1')).toMatchObject({
      status: 302,
      headers: { location: '/my%20docs/?a=1' },
    })
    for (const path of ['/bare', '/bare/', '/bare/a.txt/', '/bare/a.txt/b', '//my%20docs']) {
      expect((await app.get(path)).status).toBe(404)
    }
  })

  test('static.index turns that off', async () => {
    const app = await site(FILES, { index: false })
    for (const path of ['/', '/my%20docs', '/my%20docs/'])
      expect((await app.get(path)).status).toBe(404)
    expect((await app.get('/index.html')).body).toBe('top')
  })
})

test('a route wins over a file, and what is neither reaches 405 or the notFound action', async () => {
  const routes = (router) => {
    router.get('/both.txt', () => 'route')
    router.post('/form', () => 'posted')
    router.notFound(() => 'nothing')
  }
  const app = await site({ ...DIGITS, 'public/both.txt': 'file' }, {}, { routes })
  expect((await app.get('/both.txt')).body).toBe('route')
  expect((await app.get('/digits.txt')).status).toBe(200)
  expect((await app.get('/form')).status).toBe(405)
  expect(await app.get('/missing.txt')).toMatchObject({ status: 404, body: 'nothing' })
  expect(await app.get('/digits.txt', {}, 'DELETE')).toMatchObject({ status: 404, body: 'nothing' })
})

describe('static.path', () => {
  test('the default folder may be missing, and is served once it is there', async () => {
    const app = await site({})
    expect((await app.get('/digits.txt')).status).toBe(404)
    writeFiles(app.root, DIGITS)
    expect((await app.get('/digits.txt')).status).toBe(200)
    expect(app.logs.filter((line) => line.level >= 40)).toEqual([])
  })

  test('another that is missing gives a warning', async () => {
    const app = await site({}, { path: 'www' })
    expect(app.logs).toContainEqual(
      expect.objectContaining({ level: 40, msg: expect.stringMatching(/"www" does not/) }),
    )
  })

  test('it may lie below a hidden folder', async () => {
    const app = await site({ '.output/www/a.txt': 'a' }, { path: '.output/www' })
    expect((await app.get('/a.txt')).body).toBe('a')
  })

  test.each([
    ['.', /would publish/],
    ['config', /would publish/],
    ['package.json', /is not a folder/],
  ])('%s stops the boot', async (path, message) => {
    const error = await site({ 'config/config.yaml': `static:\n  path: ${path}` }).catch(
      (thrown) => thrown,
    )
    expect(error.message).toMatch(/E_CONFIG.*config\.yaml:2/)
    expect(error.message).toMatch(message)
  })
})
