import { inject, injectable } from 'inversify'
import { definePlugin, token } from 'myelin'
import { NamedFilter, RequestValidator } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const mark = (label) => (ctx, next) => ((ctx.state.seen ??= []).push(label), next())
const seen = (request) => request.ctx.state.seen ?? []
const deny = (ctx) => ctx.throw(401)
const binding = (key, value) =>
  definePlugin({
    name: 'extension',
    register: ({ container }) => void container.bind(key).toConstantValue(value),
  })

test('filters run once each: global, then groups, then the route', async () => {
  const routes = (router) => {
    router.group({ prefix: '/a/', filters: ['outer'] }, () => {
      router.group({ prefix: 'b', filters: [mark('inner')] }, () =>
        router.get('/', seen, { filters: ['own', 'outer'] }),
      )
    })
    router.get('/plain', seen).get('/short', seen, 'own').addFilter('code')
    for (const name of ['config', 'code', 'outer', 'own']) router.registerFilter(name, mark(name))
  }
  const { client } = await testApp({ 'config/routing.yaml': 'global_filters: config' }, { routes })
  await client.get('/a/b').expect(['config', 'code', 'outer', 'inner', 'own'])
  await client.get('/plain').expect(['config', 'code'])
  await client.get('/short').expect(['config', 'code', 'own'])
})

test('a global filter can go before those of the config', async () => {
  const routes = (router) => {
    router
      .get('/', seen)
      .registerFilter('config', mark('config'))
      .addFilter(mark('first'), { first: true })
  }
  const { client } = await testApp({ 'config/routing.yaml': 'global_filters: config' }, { routes })
  await client.get('/').expect(['first', 'config'])
})

test('a filter runs before the body is parsed, and can change the response', async () => {
  const shout = async (ctx, next) => {
    await next()
    ctx.body = ctx.body.toUpperCase()
  }
  const routes = (router) =>
    router.post('/', seen, { filters: [deny] }).get('/', () => 'hi', { filters: [shout] })
  const { client } = await testApp({}, { routes })
  await client.post('/').type('json').send('{broken').expect(401)
  await client.get('/').expect('HI')
})

test('no spelling of a URL passes a filter by', async () => {
  const routes = (router) => {
    router.group({ prefix: '/admin', filters: [deny] }, () =>
      router.get('/users', seen).delete('/users', seen),
    )
    router.rewrite('/people', '/admin/users')
  }
  const { client } = await testApp({}, { routes })
  for (const url of [
    '/ADMIN/users',
    '/admin//users',
    '/%61dmin/users',
    '/admin%2Fusers',
    '/admin/users//',
  ]) {
    await client.get(url).expect(404)
  }
  for (const url of ['/admin/users', '/admin/users/', '/people']) await client.get(url).expect(401)
  await client.head('/admin/users').expect(401)
  await client.post('/admin/users').type('form').send('_method=DELETE').expect(401)
})

test('a filter class is resolved for each request, with its dependencies', async () => {
  const Word = token('Word')
  @injectable()
  class Stamp {
    calls = 0
    constructor(@inject(Word) readonly word) {}
    handle(ctx, next) {
      return mark(`${this.word} ${++this.calls}`)(ctx, next)
    }
  }
  const routes = (router) => router.get('/', seen, { filters: [Stamp] })
  const { client } = await testApp({}, { routes, plugins: [binding(Word, 'hi')] })
  await client.get('/').expect(['hi 1'])
  await client.get('/').expect(['hi 1'])
})

test('a plugin contributes a named filter, which the application can replace', async () => {
  const plugins = [binding(NamedFilter, { name: 'auth', filter: mark('plugin') })]
  const routes = (router) => router.get('/', seen, 'auth')
  await (await testApp({}, { plugins, routes })).client.get('/').expect(['plugin'])
  const replaced = await testApp(
    {},
    { plugins, routes: (router) => routes(router).registerFilter('auth', mark('app')) },
  )
  await replaced.client.get('/').expect(['app'])
})

test('validation runs after the filters and the body, and fills request.dto', async () => {
  const compile = (route) => (request) => [route.request, seen(request), request.body]
  const routes = (router) =>
    router.post('/', (request) => request.getDto(), { request: 'x', filters: [mark('f')] })
  const { client } = await testApp(
    {},
    { routes, plugins: [binding(RequestValidator, { compile })] },
  )
  await client
    .post('/')
    .send({ a: 1 })
    .expect(['x', ['f'], { a: 1 }])
})

test('a request option that nothing validates fails the boot', async () => {
  const routes = (router) => router.post('/', seen, { request: 'x' })
  const rebind = (container) =>
    container.isBound(RequestValidator) && container.unbind(RequestValidator)
  await expect(testApp({}, { routes, rebind })).rejects.toThrow('nothing validates it')
})

test('every unknown filter fails the boot, with its place and a suggestion', async () => {
  const routes = (router) => {
    router.registerFilter('auth', deny).get('/a', seen, { name: 'a', filters: ['auht'] })
    router.get('/b', seen, { filters: [class Empty {}] })
  }
  const { message } = await testApp({}, { routes }).catch((error) => error)
  expect(message).toMatch(
    /filters.test.ts:\d+: route "a" uses filter "auht". Did you mean "auth"\?/,
  )
  expect(message).toContain('Empty has no handle(ctx, next)')
})

test('an unknown global filter is reported where it is named, even with no routes', async () => {
  await expect(testApp({ 'config/routing.yaml': 'global_filters: [nope]' })).rejects.toThrow(
    'E_UNKNOWN_FILTER config/routing.yaml:1: every route uses filter "nope"',
  )
})
