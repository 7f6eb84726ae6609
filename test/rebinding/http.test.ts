import { ErrorPage, HttpServer } from 'myelin/http'
import { testApp } from '../support/project.js'

test('HttpServer: plugins use a wrapper that has only the public members', async () => {
  const stages = []
  const rebind = (container) => {
    const builtIn = container.get(HttpServer)
    const member = (_, name) => {
      if (['start', 'stop', 'handle', 'finishHostedWork'].includes(name)) return undefined
      return typeof builtIn[name] === 'function' ? builtIn[name].bind(builtIn) : builtIn[name]
    }
    const use = (middleware, options) => {
      stages.push(options?.stage)
      return builtIn.use(middleware, options)
    }
    const wrapper = Object.create(new Proxy({}, { get: member }), { use: { value: use } })
    container.rebind(HttpServer).toConstantValue(wrapper)
  }
  const routes = (router) => router.get('/', () => 'served')
  const app = await testApp({}, { rebind, routes, config: { plugins: { health: true } } })
  await app.client.get('/').expect('served')
  await app.client.get('/health/live').expect(200)
  expect(stages).toEqual(expect.arrayContaining(['early', 'routes']))
})

test('ErrorPage: errors are shown by the replacement', async () => {
  const page = { render: ({ status }) => `own ${status}` }
  const app = await testApp({}, { rebind: (it) => it.rebind(ErrorPage).toConstantValue(page) })
  await app.client.get('/none').accept('html').expect(404, 'own 404')
})

test('with the plugin off, HttpServer is not autobound', async () => {
  const config = { plugins: { http: false, routing: false, mvc: false } }
  const { container } = await testApp({}, { config })
  expect(() => container.get(HttpServer)).toThrow('needs the http plugin')
})
