import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Clock, boot } from 'myelin'
import { LogContext, Logger, Redactor } from 'myelin/logging'
import { createTestApp } from 'myelin/testing'
import { project, testApp } from '../support/project.js'

/** The access log's line for one request, with `service` replaced. */
async function lineWith(service, replacement) {
  const app = await createTestApp(join(project(), 'config'), {
    config: { logging: { destination: 'file', format: 'json', access: true } },
    rebind: (container) => container.rebind(service).toConstantValue(replacement),
  })
  await app.client.get('/none')
  await app.shutdown()
  return JSON.parse(readFileSync(app.path('app.log'), 'utf8'))
}

test('Clock: lines carry its time', async () => {
  const line = await lineWith(Clock, { now: () => Date.UTC(2001, 1, 3) })
  expect(line.time).toBe('2001-02-03T00:00:00.000Z')
})

test('Redactor: lines pass through it', async () => {
  const redactor = { redact: (record) => ({ ...record, ip: 'hidden' }) }
  expect(await lineWith(Redactor, redactor)).toMatchObject({ ip: 'hidden', path: '/none' })
})

test('LogContext: it is told of requests, and gives lines their id', async () => {
  const paths = []
  const context = { requestId: 'own-id', attach: (_, ctx) => paths.push(ctx.path) }
  const app = await createTestApp(join(project(), 'config'), {
    config: { logging: { destination: 'file' } },
    rebind: (container) => container.rebind(LogContext).toConstantValue(context),
  })
  await app.client.get('/none')
  app.container.get(Logger).info('hello')
  await app.shutdown()
  expect(paths).toEqual(['/none'])
  expect(readFileSync(app.path('app.log'), 'utf8')).toContain('[own-id] hello')
})

test('Logger: the framework logs to it', async () => {
  const routes = (router) => router.get('/', () => Promise.reject(new Error('broken')))
  const app = await testApp({}, { routes })
  await app.client.get('/').expect(500)
  expect(app.logs).toMatchObject([{ err: { message: 'broken' } }])
})

test.each([LogContext, Redactor])('with the plugin off, %p is not autobound', async (type) => {
  const plugins = { logging: false, http: false, routing: false, mvc: false, events: false }
  const app = await boot(join(project(), 'config'), { config: { plugins } })
  expect(() => app.container.get(type)).toThrow('needs the logging plugin')
  await app.shutdown()
})
