import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { definePlugin, token } from 'myelin'
import { HttpServer } from 'myelin/http'
import { Router } from 'myelin/routing'
import { createTestApp } from 'myelin/testing'
import { afterThisTest } from '../../support/clean-up.js'
import { installedProject, launch } from '../../support/process.js'
import { project } from '../../support/project.js'

const Mailer = token('Mailer')
const site = definePlugin({
  name: 'site',
  requires: ['routing'],
  register: ({ container }) => container.bind(Mailer).toConstantValue('real'),
  boot({ container }) {
    const mailer = container.get(Mailer)
    const router = container.get(Router)
    router.get('/mailer', () => mailer)
    router.get('/visits', ({ ctx }) => {
      const visits = String(Number(ctx.cookies.get('visits') ?? 0) + 1)
      ctx.cookies.set('visits', visits)
      return visits
    })
  },
})

async function start(options = {}, yaml = '') {
  const directory = pathToFileURL(join(project({ 'config/config.yaml': yaml }), 'config'))
  const app = await createTestApp(directory, { plugins: [site], ...options })
  afterThisTest(() => app.shutdown())
  return app
}

test('rebinding takes effect before anything is resolved, in that application alone', async () => {
  const rebind = async (container) =>
    container.rebind(Mailer).toConstantValue(await Promise.resolve('fake'))
  const [faked, plain] = await Promise.all([start({ rebind }), start()])
  await faked.client.get('/mailer').expect(200, 'fake')
  await plain.client.get('/mailer').expect(200, 'real')
})

test('each client keeps cookies of its own', async () => {
  const app = await start()
  await app.client.get('/visits').expect('1')
  await app.newClient().get('/visits').expect('1')
  await app.client.get('/visits').expect('2')
})

test('listens on a free loopback port whatever the config says, and leaves signals alone', async () => {
  const listeners = process.listenerCount('SIGTERM')
  const app = await start(
    { env: { PORT: '1' }, config: { server: { max_files: 2 } } },
    'server: { host: localhost }',
  )
  const { url } = app.container.get(HttpServer)
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d{4,5}$/)
  expect(app.config.get('server.max_files')).toBe(2)
  expect(process.listenerCount('SIGTERM')).toBe(listeners)
  await app.shutdown()
  await expect(fetch(url)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } })
})

test('boots without http, and says why there is no client', async () => {
  const app = await start(
    { plugins: [] },
    'plugins: { http: false, routing: false, mvc: false, dto: false }',
  )
  expect(() => app.client).toThrow(/^E_PLUGIN_DISABLED .*http/)
})

test('under a runner that sets no NODE_ENV it reads the test config, and lets the process end', async () => {
  const root = installedProject({
    '.env': 'NODE_ENV=development',
    'config/environments/test.yaml': 'shop: { name: Test }',
    'check.js': `import { createTestApp } from 'myelin/testing'
      const app = await createTestApp()
      await app.client.get('/').expect(404)
      console.log(app.environment, app.config.get('shop.name'))
      await app.shutdown()`,
  })
  expect(await launch(process.execPath, ['check.js'], { cwd: root }).exited).toMatchObject({
    code: 0,
    stdout: 'test Test\n',
  })
})
