import { Router } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const [first, second] = [() => 'first', () => 'second']

test.each([
  ['/users', '/users'],
  ['/users', 'users/'],
  ['/users/:id', '/users/{name}'],
  ['/café', '/caf%c3%a9'],
  ['/*a', '/*b'],
])('%s and %s are one route', async (a, b) => {
  await expect(
    testApp({}, { routes: (router) => router.get(a, first).get(b, second) }),
  ).rejects.toThrow(
    /E_DUPLICATE_ROUTE .*\n {2}first: .*test.ts:\d+.*\n {2}second: .*test.ts:\d+.*\nChange the path/,
  )
})

test('a clash between YAML and a decorator shows both places and actions', async () => {
  const { message } = await testApp({
    'config/routes.yaml': 'users: { route: /users, controller: Users@index }',
    'src/controllers/users.ts': `import { Get } from 'myelin/routing'
      export class Users { index() {}  @Get('/users', { name: 'users' }) list() {} }`,
  }).catch((error) => error)
  expect(message).toContain('first:  config/routes.yaml:1: GET /users -> Users@index')
  expect(message).toContain('second: src/controllers/users.ts: GET /users -> Users@list')
  expect(message).toMatch(/E_DUPLICATE_ROUTE_NAME two routes are called "users"[^]*Rename one/)
})

test.each([
  ['config', { 'config/routing.yaml': 'strict: false' }, () => {}],
  ['setStrictMode()', {}, (router) => router.setStrictMode(false)],
])('with strict mode off by %s, the first wins', async (_, files, relax) => {
  const routes = (router) =>
    relax(router.get('/a', first, { name: 'a' }).get('/a', second).get('/b', second, { name: 'a' }))
  const { client, container } = await testApp(files, { routes })
  await client.get('/a').expect('first')
  await client.get('/b').expect('second')
  expect(container.get(Router).urls.getAvailableRoutes()).toEqual([
    { name: 'a', method: 'GET', path: '/a' },
  ])
})
