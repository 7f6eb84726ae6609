import { installedProject, myelin } from '../../support/process.js'

const list = (...flags) => {
  const root = installedProject({
    'settings/routes.yaml': `routes:
  home: { route: /, controller: HomeController@index }
  catalog: { route: /catalog, controller: HomeController@index }
  users: { route: /api/users, controller: Api/UserController@list }
  create: { route: /api/users, method: POST, controller: Api/UserController@list }`,
    'src/controllers/home.js': 'export class HomeController { index() {} }',
    'src/controllers/api/user.js': 'export class UserController { list() {} }',
  })
  return myelin(root, ['mvc:routes:list', '-c', 'settings', ...flags])
}

test('prints a table and totals', async () => {
  const { code, stdout } = await list()
  expect(code).toBe(0)
  expect(stdout).toMatch(/^Name +Pattern +Method +Controller +Action/m)
  expect(stdout).toMatch(/^create +\/api\/users +POST +Api\/UserController +list$/m)
  expect(stdout).toContain('Total routes: 4\nNamed routes: 4\nMethods: GET: 3, POST: 1\n')
})

test('-j gives each route with its place', async () => {
  expect(JSON.parse((await list('-j')).stdout)[0]).toMatchObject({
    name: 'home',
    pattern: '/',
    method: 'GET',
    controller: 'HomeController',
    action: 'index',
    filters: [],
    origin: 'settings/routes.yaml:2',
  })
})

test.each([
  ['--controller=UserController', ['users', 'create']],
  ['--controller api\\user', ['users', 'create']],
  ['--method=POST', ['create']],
  ['-m post', ['create']],
  ['--pattern=/api/', ['users', 'create']],
  ['-p/catalog', ['catalog']],
  ['--controller=Api --method=GET', ['users']],
  ['-p nowhere', []],
])('%s keeps %j', async (flags, names) => {
  const { stdout } = await list('--json', ...flags.split(' '))
  expect(JSON.parse(stdout).map(({ name }) => name)).toEqual(names)
})
