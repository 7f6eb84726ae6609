import { eventually, installedProject, launch, serve } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { programOf } from '../../support/servers/programs.js'
import { get, rawClient } from './served.js'

const SITE = {
  'config/config.yaml':
    'plugins: { ./site.js: true }\nlogging: { format: json, level: debug }\nserver: { port: 0 }',
  'site.js': `import { once } from 'node:events'
    import { setTimeout as sleep } from 'node:timers/promises'
    import { definePlugin } from 'myelin'
    import { Router } from 'myelin/routing'
    export default definePlugin({
      name: 'site',
      requires: ['routing'],
      boot({ container }) {
        if (process.env.OWN_LISTENER) process.on(process.env.OWN_LISTENER, () => console.log('handled by the program'))
        const failing = (fail) => ({ ctx }) => (fail(), ctx.requestId)
        container.get(Router)
          .get('/rejection', failing(() => Promise.reject(new Error('forgotten'))))
          .get('/timer', failing(() => setTimeout(() => { throw new Error('forgotten') })))
          .get('/slow', ({ signal }) => (console.log('slow began'), once(signal, 'abort').then(() => 'finished')))
          .get('/unawaited', ({ signal }) => {
            sleep(60_000, 0, { signal })
            console.log('unawaited began')
            return once(signal, 'abort')
          })
      },
      shutdown: () => console.log('closed in order'),
    })`,
  'main.js': `import { boot } from 'myelin'
    import { HttpServer } from 'myelin/http'
    const app = await boot()
    await app.start()
    setInterval(() => {}, 1000)
    console.log('Listening on', app.container.get(HttpServer).url)`,
}

async function expectDrain(server, url, path) {
  const slow = fetch(`${url}/slow`)
  await server.printed(/slow began/)
  const requestId = await (await fetch(url + path)).text()
  expect(await (await slow).text()).toBe('finished')
  const { code, stdout } = await server.exited
  expect(JSON.parse(/^.*"fatal".*$/m.exec(stdout)[0])).toMatchObject({
    requestId,
    err: { message: 'forgotten' },
  })
  expect([code, stdout]).toEqual([1, expect.stringContaining('closed in order')])
}

async function expectDrainOfMain(node, path) {
  const server = launch(node, ['main.js'], { cwd: installedProject(SITE) })
  await expectDrain(server, (await server.printed(/Listening on (\S+)/))[1], path)
}

for (const path of ['/rejection', '/timer']) {
  test(`${path} is logged with its request id; serve drains, and exits with 1`, async () => {
    const server = await serve(installedProject(SITE), { SERVER_SIGNALS: 'false' })
    await expectDrain(server, server.url, path)
  })

  testWith('node24')(`${path} does the same after app.start(), on Node 24`, () =>
    expectDrainOfMain(programOf('node24'), path),
  )
}

test.each(['unhandledRejection', 'uncaughtException'])(
  'a program that listens for %s keeps its way',
  async (event) => {
    const server = await serve(installedProject(SITE), { OWN_LISTENER: event })
    await fetch(`${server.url}/rejection`)
    await server.printed(/handled by the program/)
    server.child.kill('SIGTERM')
    expect(await server.exited).toMatchObject({
      code: 0,
      stdout: expect.not.stringContaining('fatal'),
    })
  },
)

test('a client that leaves cannot end the process through work that nothing awaits', async () => {
  const server = await serve(installedProject(SITE))
  const { socket } = await rawClient(server.url, get('/unawaited'))
  await server.printed(/unawaited began/)
  socket.destroy()
  await eventually(() => server.stdout.includes('E_CLIENT_LEFT'))
  expect((await fetch(server.url)).status).toBe(404)
})

test('with the log off, the error goes to stderr', async () => {
  const server = await serve(installedProject(SITE), { LOGGING_LEVEL: 'silent' })
  await fetch(`${server.url}/timer`)
  expect(await server.exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('forgotten'),
  })
})
