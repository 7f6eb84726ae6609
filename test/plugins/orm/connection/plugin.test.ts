import { existsSync } from 'node:fs'
import { Database } from 'myelin/orm'
import { testApp } from '../../../support/project.js'

test('a request runs in a scope, which rolls back what it left open', async () => {
  const routes = (router, { container }) =>
    router.get('/', async () => {
      await container.get(Database).beginTransaction()
      await container.get(Database).raw('INSERT INTO t VALUES (1)')
    })
  const app = await testApp(
    { 'config/config.yaml': 'database:\n  url: sqlite:data/app.sqlite' },
    { routes },
  )
  const db = app.container.get(Database)
  await db.raw('CREATE TABLE t (n int)')
  await app.client.get('/').expect(204)
  expect(await db.raw('DELETE FROM t RETURNING n')).toEqual([])
  expect(existsSync(app.path('data/app.sqlite'))).toBe(true)
  await app.shutdown()
  await expect(db.raw('SELECT 1')).rejects.toThrow('E_DATABASE_CLOSED')
})

test('a variable that the URL overrides is warned of', async () => {
  const app = await testApp(
    { 'config/config.yaml': 'database: { url: "sqlite::memory:", user: app }' },
    { env: { DATABASE_NAME: 'other.sqlite', DATABASE_ADAPTER: 'sqlite' } },
  )
  const warnings = app.logs.map(({ msg }) => msg).filter((msg) => msg.includes('is ignored'))
  expect(warnings).toEqual(['DATABASE_NAME is ignored, because database.url is set'])
})
