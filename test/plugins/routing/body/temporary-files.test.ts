import { readdirSync } from 'node:fs'
import { jest } from '@jest/globals'
import { afterThisTest } from '../../../support/clean-up.js'
import os from 'node:os'

// Other suites upload at the same time, so this one has a temporary folder of its own.
let folder
jest.unstable_mockModule('node:os', () => ({
  ...os,
  default: os,
  tmpdir: () => folder ?? os.tmpdir(),
}))
const { eventually } = await import('../../../support/process.js')
const { project } = await import('../../../support/project.js')
const { MULTIPART, echo, echoApp, field, file, multipart } = await import('./echo-app.js')

const UPLOAD = file('f', 'a.bin', 'a'.repeat(600_000))
const written = () =>
  readdirSync(folder, { recursive: true }).filter((name) => name.startsWith('myelin-upload-'))

describe.each(['myelin', 'koa-body'])('with the parser %s', (parser) => {
  async function uploadApp(routes = () => {}) {
    const app = await echoApp(
      { max_files: 2 },
      (router) => {
        const filters = [(ctx) => ctx.throw(403)]
        router.post('/forbidden', echo, { filters }).put('/forbidden', echo, { filters })
        router.post('/failing', () => Promise.reject(new Error('failed')))
        routes(router)
      },
      { routing: { body_parser: parser } },
    )
    folder = project()
    afterThisTest(() => (folder = undefined))
    return app
  }

  test.each([
    ['/echo', 200, [UPLOAD]],
    ['/unknown', 404, [UPLOAD]],
    ['/forbidden', 403, [UPLOAD]],
    ['/forbidden', 403, [field('_method', 'PUT'), UPLOAD]],
    ['/failing', 500, [UPLOAD]],
    ['/echo', 413, [UPLOAD, UPLOAD, UPLOAD]],
    ['/item', 400, [UPLOAD, field('_method', 'PUT')]],
  ])('no file is left after %s answers %i', async (path, status, parts) => {
    const app = await uploadApp()
    expect((await app.send(MULTIPART, multipart(...parts), { path })).status).toBe(status)
    await app.shutdown()
    expect(written()).toEqual([])
  })

  test.each(['/echo', '/item'])(
    'no file is left after an upload to %s is aborted',
    async (path) => {
      const app = await uploadApp()
      const socket = await app.begin(path, MULTIPART, 2_000_000)
      socket.write(`--edge\r\n${UPLOAD}`)
      await eventually(() => written().length === 2)
      socket.destroy()
      await app.shutdown()
      expect(written()).toEqual([])
      expect(app.logs.filter(({ level }) => level >= 40)).toEqual([])
    },
  )

  test('an upload that was aborted while a filter ran still ends', async () => {
    const steps = []
    const slow = async (ctx, next) => {
      steps.push('began')
      await eventually(() => ctx.req.destroyed)
      await next().catch((error) => steps.push(error.status))
    }
    const app = await uploadApp((router) => router.post('/slow', echo, { filters: [slow] }))
    const socket = await app.begin('/slow', MULTIPART, 1000)
    socket.write(`--edge\r\n${file('f', 'a', 'abc')}`)
    await eventually(() => steps.length)
    socket.destroy()
    await app.shutdown()
    expect(steps).toEqual(['began', 400])
    expect(written()).toEqual([])
  })

  test('a folder that cannot be written is the fault of the server', async () => {
    const app = await uploadApp()
    folder += '/missing'
    expect((await app.send(MULTIPART, multipart(UPLOAD))).status).toBe(500)
  })
})
