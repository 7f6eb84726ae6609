import { text } from 'node:stream/consumers'
import { OpenApi } from 'myelin/openapi'
import { Post, Request } from 'myelin/routing'
import { z } from 'zod'
import { testApp } from '../../support/project.js'

const CSV = 'id,name\n'.repeat(250_000)
const count = async ({ ctx, body }) => ({ length: (await text(ctx.req)).length, body })

class ImportController {
  @Post('/import', { body: false })
  run(request) {
    return count(request)
  }
}

const inYaml = (value) => ({
  'config/routes.yaml': `import:\n  route: /import\n  method: POST\n  controller: ImportController@run\n  body: ${value}`,
  'src/controllers/import-controller.js': `export class ImportController {
    async run({ ctx }) {
      let length = 0
      for await (const chunk of ctx.req) length += chunk.length
      return { length }
    }
  }`,
})

test.each([
  ['code', {}, (router) => router.post('/import', count, { body: false })],
  ['a decorator', {}, (router) => router.controller(ImportController)],
  ['routes.yaml', inYaml(false), undefined],
])('body: false in %s leaves a 2 MB body to the action', async (_, files, routes) => {
  const app = await testApp(files, { routes })
  await app.client.post('/import').type('text/csv').send(CSV).expect(200, { length: CSV.length })
})

test('neither a filter nor the search for _method takes the body', async () => {
  const reading = (ctx, next) => Request.of(ctx).readBody().then(next)
  const routes = (router) =>
    router.post('/', count, { body: false, filters: [reading] }).put('/', () => 'put')
  const app = await testApp({}, { routes })
  await app.client.post('/').type('form').send('_method=PUT').expect(200, { length: 11 })
})

test('_method cannot lead to a route that reads its own body', async () => {
  const app = await testApp({}, { routes: (router) => router.put('/', count, { body: false }) })
  await app.client
    .post('/')
    .type('form')
    .send('_method=PUT')
    .expect(400, /_method cannot/)
})

test('a request option validates the query, and OpenAPI says so', async () => {
  const action = async (request) => ({ ...request.dto, ...(await count(request)) })
  const routes = (router) =>
    router.post('/', action, { body: false, request: z.object({ name: z.string() }) })
  const app = await testApp({}, { routes, config: { plugins: { openapi: true } } })
  await app.client.post('/?name=a').type('json').send('{').expect(200, { name: 'a', length: 1 })
  await app.client.post('/').send({ name: 'a' }).expect(422)
  expect(app.container.get(OpenApi).document().paths['/'].post).toMatchObject({
    parameters: [{ name: 'name', in: 'query' }],
    requestBody: { content: { '*/*': {} } },
  })
})

test('any other value stops the boot', async () => {
  const routes = (router) => router.post('/', count, { body: { limit: 'much' } })
  await expect(testApp({}, { routes })).rejects.toThrow('"body" must be false, or a limit')
  await expect(testApp(inYaml(true))).rejects.toThrow(/E_ROUTE.*routes.yaml:5.*body/)
})
