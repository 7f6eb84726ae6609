import { HealthCheck } from 'myelin/health'
import { installedProject, launch } from '../support/process.js'
import { testApp } from '../support/project.js'
import { freePort } from '../support/servers/server.js'

test('HealthCheck: rebinding it replaces the checks of other plugins', async () => {
  const own = { name: 'own', check: () => false }
  const rebind = (container) => container.rebind(HealthCheck).toConstantValue(own)
  const config = {
    plugins: { health: true, orm: true },
    database: { adapter: 'sqlite', name: ':memory:' },
  }
  const app = await testApp({}, { rebind, config })
  await app.client
    .get('/health/ready')
    .expect(503, { status: 'failing', checks: { own: 'failing' } })
})

// The thread's file exists only in the build, so this takes a real process.
test('LivenessPort: rebinding it opens the port in a test application, until the shutdown', async () => {
  const port = await freePort()
  const cwd = installedProject({ 'config/config.yaml': 'plugins: { health: true }' })
  const program = `
    import { LivenessPort } from 'myelin/health'
    import { createTestApp } from 'myelin/testing'
    const rebind = (container) => container.rebind(LivenessPort).toConstantValue(${port})
    const probe = () => fetch('http://127.0.0.1:${port}/health/live').then((r) => r.status, () => 'refused')
    const app = await createTestApp('./config', { rebind, config: { logging: { level: 'error' } } })
    const before = await probe()
    await app.shutdown()
    console.log(before, await probe())`
  const { exited } = launch(process.execPath, ['--input-type=module', '-e', program], { cwd })
  expect(await exited).toMatchObject({ code: 0, stdout: '200 refused\n', stderr: '' })
})
