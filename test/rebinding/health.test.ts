import { HealthCheck } from 'myelin/health'
import { testApp } from '../support/project.js'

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
