import { createHook } from 'node:async_hooks'
import { once } from 'node:events'
import fs from 'node:fs'
import { join } from 'node:path'
import { jest } from '@jest/globals'
import KoaRouter from '@koa/router'
import { HttpServer } from 'myelin/http'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'
import { site } from './site.js'

afterEach(() => jest.restoreAllMocks())

test('a request that a route answers, or that no file could, causes no disk access', async () => {
  const legacy = new KoaRouter().get('/legacy', (ctx, next) => {
    ctx.body = 'legacy'
    return next()
  })
  const routes = (router) => {
    router.get('/route', () => 'route')
    router.get('/gone', ({ ctx }) => ctx.throw(404))
    router.mount(legacy)
  }
  const app = await site(
    { 'public/file': 'file', 'public/legacy': 'file', 'public/gone': 'file' },
    {},
    { routes },
  )
  const server = app.container.get(HttpServer)
  const touched = new Set()
  const hook = createHook({
    init: (_, type) => type.startsWith('FSREQ') && touched.add(server.currentContext?.path),
  })
  afterThisTest(() => hook.disable())
  hook.enable()

  expect((await app.get('/route')).body).toBe('route')
  expect((await app.get('/legacy')).body).toBe('legacy')
  expect((await app.get('/gone')).status).toBe(404)
  expect((await app.get('/.env')).status).toBe(404)
  expect((await app.get('/posted', {}, 'POST')).status).toBe(404)
  expect((await app.get('/file')).body).toBe('file')
  expect([...touched].filter(Boolean)).toEqual(['/file'])
})

describe('descriptors', () => {
  /** A site whose file is larger than the buffers of a socket. `streams` has each opening of a file. */
  async function watchedSite() {
    const app = await site({ 'public/large.bin': '' })
    fs.truncateSync(join(app.root, 'public/large.bin'), 256 * 1024 ** 2)
    const spy = jest.spyOn(fs, 'createReadStream')
    const streams = () => spy.mock.results.map((result) => result.value)
    const allClosed = () =>
      eventually(() => streams().length && streams().every((stream) => stream.closed))
    return Object.assign(app, { streams, allClosed })
  }

  test('HEAD, 304, 412 and 416 open none, and a finished response closes its own', async () => {
    const app = await watchedSite()
    const { etag } = (await app.get('/large.bin', {}, 'HEAD')).headers
    expect((await app.get('/large.bin', { 'If-None-Match': etag })).status).toBe(304)
    expect((await app.get('/large.bin', { 'If-Match': '"other"' })).status).toBe(412)
    expect((await app.get('/large.bin', { Range: 'bytes=999999999-' })).status).toBe(416)
    expect(app.streams()).toEqual([])
    expect((await app.get('/large.bin', { Range: 'bytes=0-9' })).status).toBe(206)
    await app.allClosed()
  })

  test('one is closed when the client leaves during the download', async () => {
    const app = await watchedSite()
    const response = await app.open('/large.bin')
    expect(app.streams().map((stream) => stream.closed)).toEqual([false])
    response.destroy()
    await app.allClosed()
    expect(app.logs.filter((line) => line.level >= 40)).toEqual([])
  })

  test('one is closed when the client left before the file was opened', async () => {
    const app = await watchedSite()
    app.container.get(HttpServer).use(async (ctx, next) => {
      request.destroy()
      await once(ctx.res, 'close')
      await next()
    })
    const request = app.begin('/large.bin').on('error', () => {})
    await app.allClosed()
    expect(app.streams()).toHaveLength(1)
  })

  test('one is closed when middleware fails afterwards', async () => {
    const app = await watchedSite()
    app.container
      .get(HttpServer)
      .use((_, next) => next().then(() => Promise.reject(new Error('late'))))
    const { status, headers } = await app.get('/large.bin')
    expect([status, headers.etag, headers['cache-control']]).toEqual([500, undefined, undefined])
    await app.allClosed()
  })
})

test('a file that cannot be opened gives a logged 500, not a cut connection', async () => {
  const app = await site({ 'public/a.txt': 'a' })
  const { createReadStream } = fs
  jest.spyOn(fs, 'createReadStream').mockImplementation((path, options) => {
    fs.rmSync(path)
    return createReadStream(path, options)
  })
  const { status, body } = await app.get('/a.txt')
  expect([status, JSON.parse(body).title]).toEqual([500, 'Internal Server Error'])
  expect(body).not.toContain(app.root)
  expect(app.logs).toContainEqual(expect.objectContaining({ msg: 'GET /a.txt failed' }))
})
