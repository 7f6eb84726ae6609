import { text } from 'node:stream/consumers'
import { Application, injectable } from 'myelin'
import { BodyParser, Get, Request, Router, UrlHelper } from 'myelin/routing'
import { bareApp } from '../kernel/bare-app.js'
import { testApp } from '../support/project.js'

test('BodyParser reads every body, and the form that _method is looked for in', async () => {
  const parser = { parse: async (ctx, stream) => ({ value: { _method: await text(stream) } }) }
  const { client } = await testApp(
    {},
    {
      rebind: (container) => container.rebind(BodyParser).toConstantValue(parser),
      routes: (router) => router.put('/', ({ body }) => body),
    },
  )
  await client
    .put('/')
    .type('application/x-own')
    .send(Buffer.from('a'))
    .expect(200, { _method: 'a' })
  await client.post('/').type('form').send('PUT').expect(200, { _method: 'PUT' })
})

test('UrlHelper makes the links of requests and of the router', async () => {
  const urls = { routePath: (name) => `/fake/${name}` }
  const { client, container } = await testApp(
    {},
    {
      rebind: (container) => container.rebind(UrlHelper).toConstantValue(urls),
      routes: (router) => router.get('/', (request) => request.urls.routePath('home')),
    },
  )
  await client.get('/').expect('/fake/home')
  expect(container.get(Router).urls.routePath('home')).toBe('/fake/home')
})

test('a subclass of Router gets the routes of other plugins', async () => {
  @injectable()
  class Prefixing extends Router {
    constructor(app: Application) {
      super(app)
    }
    add(method, path, ...rest) {
      return super.add(method, `/v2${path}`, ...rest)
    }
  }
  const { client } = await testApp(
    {},
    {
      config: { plugins: { openapi: true } },
      rebind: (container) => container.rebind(Router).to(Prefixing).inSingletonScope(),
    },
  )
  await client.get('/v2/openapi.json').expect(200)
  await client.get('/openapi.json').expect(404)
})

test('Request is what classes are given', async () => {
  @injectable()
  class WhoController {
    constructor(readonly request: Request) {}
    @Get('/')
    show() {
      return this.request.ip
    }
  }
  const { client } = await testApp(
    {},
    {
      rebind: (container) => container.rebind(Request).toConstantValue({ ip: 'fake' }),
      routes: (router) => router.controller(WhoController),
    },
  )
  await client.get('/').expect('fake')
})

test.each([Router, Request, UrlHelper])('%p is not built while the plugin is off', (service) => {
  expect(() => bareApp().container.get(service)).toThrow(`${service.name} needs the routing plugin`)
})
