import KoaRouter from '@koa/router'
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
