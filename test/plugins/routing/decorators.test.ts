import { injectable } from 'inversify'
import { Delete, Get, Patch, Post, Put, RouteGroup, Router } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const mark = (label) => (ctx, next) => ((ctx.state.seen ??= []).push(label), next())
const serve = (type) =>
  testApp({}, { routes: (router) => router.controller(type).registerFilter('auth', mark('auth')) })
const controllerAt = (path) => `import { Get } from 'myelin/routing'
  export class Pages { @Get('${path}') index() { return 'found' } }`

test('each method has a decorator, and one action can carry several', async () => {
  class Users {
    @Get('/v1/:id', { name: 'user' })
    @Get('/v2/:id')
    @Post('/v1/:id')
    @Put('/v1/:id')
    @Patch('/v1/:id')
    @Delete('/v1/:id')
    any({ ctx, params }) {
      return `${ctx.method} ${params.id}`
    }
  }
  const { client, container } = await serve(Users)
  for (const method of ['get', 'post', 'put', 'patch', 'delete']) {
    await client[method]('/v1/7').expect(`${method.toUpperCase()} 7`)
  }
  await client.get('/v2/8').expect('GET 8')
  expect(container.get(Router).routes[0]).toMatchObject({
    name: 'user',
    controller: 'Users',
    action: 'any',
  })
})

test('a group gives its prefix and filters, to subclasses too', async () => {
  @RouteGroup({ prefix: '/admin', filters: ['auth'] })
  class Admin {}
  @RouteGroup({ prefix: '/users' })
  class Users extends Admin {
    @Get()
    @Post('/new', { filters: [mark('csrf')] })
    seen({ ctx }) {
      return ctx.state.seen
    }
  }
  const { client } = await serve(Users)
  await client.get('/admin/users').expect(['auth'])
  await client.post('/admin/users/new').expect(['auth', 'csrf'])
})

test('a controller is new for each request, with its dependencies', async () => {
  @injectable()
  class Clock {
    now = 'noon'
  }
  @injectable()
  class Home {
    calls = 0
    constructor(readonly clock: Clock) {}
    @Get() index() {
      return [this.clock.now, ++this.calls]
    }
  }
  const { client } = await serve(Home)
  await client.get('/').expect(['noon', 1])
  await client.get('/').expect(['noon', 1])
})

test('a misspelt option names its controller', async () => {
  class OnRoute {
    @Get('/', { filter: 'auth' }) index() {}
  }
  @RouteGroup({ filter: 'auth' })
  class OnGroup {}
  await expect(serve(OnRoute)).rejects.toThrow(
    'OnRoute@index: unknown option "filter". Did you mean "filters"?',
  )
  await expect(serve(OnGroup)).rejects.toThrow('OnGroup: unknown option "filter"')
})

test('a static method is refused', () => {
  const declare = () => {
    class Home {
      @Get() static index() {}
    }
    return Home
  }
  expect(declare).toThrow('Home.index is static')
})

describe('controller_paths', () => {
  const files = {
    'src/controllers/deep/pages.ts': controllerAt('/default'),
    'src/controllers/index.ts': "export * from './deep/pages.js'",
    'main/pages.ts': controllerAt('/main'),
    'own/pages.ts': controllerAt('/own'),
  }
  const main = { 'config/neuron.yaml': 'routing: { controller_paths: [main] }' }

  test.each([
    ['defaults to src/controllers', {}, ['/default Deep/Pages']],
    ['comes from the main file', main, ['/main Pages']],
    [
      'in routing.yaml wins',
      { ...main, 'config/routing.yaml': 'controller_paths: own' },
      ['/own Pages'],
    ],
    [
      'takes namespaces, in order',
      { 'config/routing.yaml': 'controller_paths: [{ path: own, namespace: App\\Own }, main]' },
      ['/own Pages', '/main Pages'],
    ],
  ])('%s', async (_, config, expected) => {
    const { container, client } = await testApp({ ...files, ...config })
    const { routes } = container.get(Router)
    expect(routes.map((route) => `${route.path} ${route.controller}`)).toEqual(expected)
    await client.get(routes[0].path).expect('found')
  })

  test('fails the boot for a missing folder', async () => {
    await expect(testApp({ 'config/routing.yaml': 'controller_paths: [nope]' })).rejects.toThrow(
      'config/routing.yaml:1: the controller folder "nope" does not exist',
    )
  })
})
