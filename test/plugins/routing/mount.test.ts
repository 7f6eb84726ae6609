import KoaRouter from '@koa/router'
import { Command } from 'myelin/cli'
import { OpenApi } from 'myelin/openapi'
import { Router } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const mounted = (koa, options) => testApp({}, { routes: (router) => router.mount(koa, options) })
const echo = (ctx) => void (ctx.body = { ...ctx.params, seen: ctx.state.seen })
const mark = (label) => (ctx, next) => ((ctx.state.seen ??= []).push(label), next())

test('a mounted router keeps its prefix, names and middleware, behind the filters', async () => {
  const koa = new KoaRouter({ prefix: '/api' }).use(mark('use'))
  koa.get('/users/:id', mark('layer')).get('user', '/users/:id', echo)
  const { client, container } = await mounted(koa, { filters: [mark('filter')] })
  await client.get('/api/users/a%20b').expect({ id: 'a b', seen: ['filter', 'use', 'layer'] })
  await client.head('/api/users/1').expect(200)
  await client.put('/api/users/1').expect(405).expect('Allow', 'GET, HEAD, OPTIONS')
  expect(container.get(Router).urls.userPath({ id: 1 })).toBe('/api/users/1')
})

test('optional parts, nested routers and all() work', async () => {
  const koa = new KoaRouter().get('/posts{/:page}', echo).all('/any', echo)
  koa.use('/teams/:team', new KoaRouter().get('/members', echo).routes())
  const { client } = await mounted(koa)
  await client.get('/posts').expect(200, {})
  await client.get('/posts/2').expect({ page: '2' })
  await client.patch('/any').expect(200)
  await client.get('/teams/red/members').expect({ team: 'red' })
})

test('no spelling passes its use() by, even through a catch-all route', async () => {
  const koa = new KoaRouter().use('/admin', (ctx) => ctx.throw(401))
  koa.get('/admin/users', echo).get('/*rest', (ctx) => ctx.throw(404))
  const { client } = await mounted(koa)
  await client.get('/admin/users').expect(401)
  for (const url of ['/ADMIN/users', '/admin//users', '/%61dmin/users']) {
    expect([401, 404]).toContain((await client.get(url)).status)
  }
})

test.each([
  ['regular expression', (router) => router.mount(new KoaRouter().get(/a/, echo))],
  ['E_ROUTE .*must come last', (router) => router.mount(new KoaRouter().get('/*a/b', echo))],
  ['Did you mean "filters"', (router) => router.mount(new KoaRouter(), { filter: 'auth' })],
  [
    'its own prefix',
    (router) => router.group({ prefix: '/a' }, () => router.mount(new KoaRouter())),
  ],
  ['E_DUPLICATE_ROUTE', (router) => router.get('/a', echo).mount(new KoaRouter().get('/a', echo))],
])('fails the boot: %s', async (message, routes) => {
  await expect(testApp({}, { routes })).rejects.toThrow(new RegExp(message))
})

test('single routes take filters, a name and meta, and show in URLs, the list and OpenAPI', async () => {
  const koa = new KoaRouter({ prefix: '/v1' }).get('user', '/users/:id', echo).post('/users', echo)
  const routes = (router) =>
    router.registerFilter('audit', mark('audit')).mount(koa, {
      filters: [mark('all')],
      routes: {
        user: { meta: { openapi: { summary: 'One user' } } },
        'POST /v1/users': { name: 'user_create', filters: ['audit'] },
      },
    })
  const { client, container } = await testApp(
    {},
    { routes, config: { plugins: { openapi: true } } },
  )
  await client.get('/v1/users/1').expect({ id: '1', seen: ['all'] })
  await client.post('/v1/users').expect({ seen: ['all', 'audit'] })
  expect(container.get(Router).urls.userCreatePath()).toBe('/v1/users')
  expect(container.get(OpenApi).document().paths).toMatchObject({
    '/v1/users/{id}': {
      get: { operationId: 'user', summary: 'One user', parameters: [{ name: 'id' }] },
    },
    '/v1/users': { post: { operationId: 'user_create' } },
  })
  let listed
  const command = container.getAll(Command).find(({ name }) => name === 'mvc:routes:list')
  command.run({
    options: { json: true, pattern: '/v1' },
    output: { json: (rows) => (listed = rows) },
  })
  expect(listed).toMatchObject([
    { name: 'user', method: 'GET', pattern: '/v1/users/:id' },
    { name: 'user_create', method: 'POST', filters: ['anonymous', 'audit'] },
  ])
})

test("a route's filter also guards it when the request enters by an overlapping route", async () => {
  const koa = new KoaRouter().get('/users/:id', echo).get('/users/me', echo).get('/open', echo)
  const routes = { 'GET /users/:id': { filters: [(ctx) => ctx.throw(401)] } }
  const { client } = await mounted(koa, { routes })
  await client.get('/users/me').expect(401)
  await client.head('/users/me').expect(401)
  await client.get('/open').expect(200)
})

test('options for a route that the router lacks fail the boot', async () => {
  const mounting = mounted(new KoaRouter().get('/users', echo), { routes: { 'GET /user': {} } })
  await expect(mounting).rejects.toThrow('no route "GET /user". Did you mean "GET /users"?')
})

test('the layers of @koa/router have the members that mount() relies on', () => {
  const koa = new KoaRouter({ prefix: '/v1' }).get('one', '/a', echo).use(echo)
  const [route, middleware] = koa.stack
  expect(route).toMatchObject({ path: '/v1/a', name: 'one', methods: ['HEAD', 'GET'] })
  expect(middleware.methods).toEqual([])
  expect(route.regexp.test('/v1/a')).toBe(true)
  route.regexp = /^\/other$/
  expect(koa.match('/v1/a', 'GET').route).toBe(false)
})
