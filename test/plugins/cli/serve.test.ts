import { setTimeout as sleep } from 'node:timers/promises'
import { BINARY, installedProject, launch, myelin, serve } from '../../support/process.js'

const withPlugin = (hooks) =>
  installedProject({
    'config/config.yaml': 'plugins: { ./plugin.js: true }',
    'plugin.js': `export default { name: 'own', ${hooks} }`,
  })

test.each(['SIGTERM', 'SIGINT'])('prints its URL, serves, and shuts down on %s', async (signal) => {
  const server = await serve(withPlugin(`shutdown() { console.log('shut down') }`))
  expect((await fetch(server.url)).status).toBe(404)
  server.child.kill(signal)
  expect(await server.exited).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('shut down'),
  })
})

test('a failing shutdown is reported once, with exit code 1', async () => {
  const server = await serve(withPlugin(`shutdown() { throw new Error('stuck') }`))
  server.child.kill('SIGTERM')
  const { code, stderr } = await server.exited
  expect(code).toBe(1)
  expect(stderr.match(/E_PLUGIN_FAILED/g)).toHaveLength(1)
})

test('a signal during start lets it finish, then undoes it', async () => {
  const root = withPlugin(`stop() { console.log('stopped') },
    start: () => new Promise((resolve) => { process.once('SIGTERM', resolve); process.kill(process.pid) })`)
  expect(await myelin(root, ['serve'], { PORT: '0' })).toMatchObject({
    code: 0,
    stdout: 'stopped\n',
    stderr: '',
  })
})

test('a port that is taken is named', async () => {
  const root = installedProject()
  const { port } = new URL((await serve(root)).url)
  const { code, stderr } = await myelin(root, ['serve'], { PORT: port })
  expect(code).toBe(1)
  expect(stderr).toMatch(new RegExp(`^E_LISTEN .*${port}`))
})

test('runs until a signal with no server too', async () => {
  const root = installedProject({
    'config/config.yaml': 'plugins: { http: false, routing: false, mvc: false, dto: false }',
  })
  const running = launch(process.execPath, [BINARY, 'serve'], { cwd: root })
  await running.printed(/Started/)
  expect(await Promise.race([running.exited, sleep(300, 'running')])).toBe('running')
  running.child.kill('SIGTERM')
  expect(await running.exited).toMatchObject({ code: 0, stderr: '' })
})
