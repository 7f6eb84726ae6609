import { Router } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const controller = (name, answer) => `export class ${name} { show(request) { return ${answer} } }`
const controllers = {
  'src/controllers/home.ts': controller('Home', '[request.params, request.ctx.state.seen ?? []]'),
  'src/controllers/admin/user-controller.ts': controller('UserController', '"admin"'),
}
const mark = (label) => (ctx, next) => ((ctx.state.seen ??= []).push(label), next())
const routes = (router) => router.registerFilter('a', mark('a')).registerFilter('b', mark('b'))
const load = (yaml, files = {}) =>
  testApp({ ...controllers, 'config/routes.yaml': yaml, ...files }, { routes })
const table = (app) =>
  app.container.get(Router).routes.map(({ name, method, path }) => [name, method, path])
const HOME = 'route: /, controller: Home@show'

test.each([
  [`routes:\n  home: { ${HOME}, method: GET }`, 'home'],
  [`home: { ${HOME}, method: get }`, 'home'],
  [`routes:\n  - { name: home, ${HOME} }`, 'home'],
  [`routes:\n  - { ${HOME} }`, undefined],
  [`- { ${HOME} }`, undefined],
  [`key: { name: home, ${HOME} }`, 'home'],
  [`routes: { ${HOME} }`, 'routes'],
  [`404: { ${HOME} }`, '404'],
  [
    `\uFEFFroutes:\r\n  home:\r\n    route: /\r\n    controller: Home @ show\r\n    filter:\r\n`,
    'home',
  ],
])('reads %j', async (yaml, name) => {
  const app = await load(yaml)
  expect(table(app)).toEqual([[name, 'GET', '/']])
  await app.client.get('/').expect(200, [{}, []])
})

test.each(['', '# none yet', 'routes:', 'routes: []', 'routes: {}'])(
  '%j has no routes',
  async (yaml) => {
    expect(table(await load(yaml))).toEqual([])
  },
)

test('reads {id}, extra as it was written, and several methods', async () => {
  const app = await load(
    'u:\n  route: /u/{id}\n  method: [GET, post]\n  controller: Home@show\n  extra: { zip: 01234 }',
  )
  await app.client.post('/u/7').expect([{ zip: '01234', id: '7' }, []])
  expect(table(app).map(([name, method]) => [name, method])).toEqual([
    ['u', 'GET'],
    [undefined, 'POST'],
  ])
})

test.each(['filters: [a, b]', 'filter: [a, b]', 'filter: "a, b"', 'filter: a, filters: b'])(
  'reads %s',
  async (keys) => {
    const { client } = await load(`- { ${HOME}, ${keys} }`)
    await client.get('/').expect([{}, ['a', 'b']])
  },
)

test("the filters of a controller's group guard its YAML routes too", async () => {
  const guarded = `import { RouteGroup } from 'myelin/routing'
    @RouteGroup({ prefix: '/admin', filters: ['a'] }) ${controller('Guarded', 'request.ctx.state.seen')}`
  const { client } = await load('- { route: /, controller: Guarded@show, filter: b }', {
    'src/controllers/g.ts': guarded,
  })
  await client.get('/').expect(['a', 'b'])
})

test('system.routes_path moves the file, and must exist', async () => {
  const config = { 'config/config.yaml': 'system: { routes_path: http }' }
  expect(table(await load('', { ...config, 'http/routes.yml': `moved: { ${HOME} }` }))).toEqual([
    ['moved', 'GET', '/'],
  ])
  await expect(load('', config)).rejects.toThrow('config/config.yaml:1: there is no folder')
})

describe('naming a controller', () => {
  const to = (written) => `- route: /\n  controller: ${written}@show`
  const other = (folder) => ({ [`${folder}/user.ts`]: controller('UserController', '"other"') })

  test.each([
    'App\\Controllers\\Admin\\UserController',
    '\\App\\Controllers\\Admin\\UserController',
    'App\\\\Controllers\\\\Admin\\\\UserController',
    'Admin\\UserController',
    'Admin/UserController',
    'UserController',
  ])('as %s', async (written) => {
    await (await load(to(written))).client.get('/').expect(200, 'admin')
  })

  test('a bare name means the top folder, or else must be unique', async () => {
    await (
      await load(to('UserController'), other('src/controllers'))
    ).client
      .get('/')
      .expect('other')
    await expect(load(to('UserController'), other('src/controllers/api'))).rejects.toThrow(
      /could be Admin\/UserController .* or Api\/UserController/,
    )
  })

  test('a namespace picks among folders', async () => {
    const paths =
      'controller_paths: [src/controllers/admin, { path: cms, namespace: Cms\\Controllers }]'
    const { client } = await load(to('Cms\\Controllers\\UserController'), {
      ...other('cms'),
      'config/routing.yaml': paths,
    })
    await client.get('/').expect('other')
  })
})

test.each([
  [
    '- { route: /, controller: Hmoe@show }',
    /E_UNKNOWN_CONTROLLER config\/routes.yaml:2: .*Did you mean "Home"/,
  ],
  [
    '- { route: /, controller: Api/UserController@show }',
    /E_UNKNOWN_CONTROLLER .*Did you mean "Admin\/UserController"/,
  ],
  [
    '- { route: /, controller: Home@shwo }',
    /E_UNKNOWN_ACTION config\/routes.yaml:2: .*Did you mean "show"/,
  ],
  ['- { route: /, controller: Home@constructor }', /E_UNKNOWN_ACTION/],
  ['- { route: /, controller: Home@toString }', /E_UNKNOWN_ACTION/],
  [`- { ${HOME}, filter: nope }`, /E_UNKNOWN_FILTER config\/routes.yaml:2: /],
  [`- { ${HOME}, fliter: a }`, /E_ROUTE config\/routes.yaml:2: .*Did you mean "filter"/],
  [`- { ${HOME}, middleware: a }`, /routes.yaml:2: unknown key .*middleware/],
  [`- { ${HOME}, method: PSOT }`, /routes.yaml:2: .*Did you mean "POST"/],
  ['- { route: /, controller: Home }', /routes.yaml:2: .*Controller@action/],
  ['- { controller: Home@show }', /routes.yaml:2: .*route is required/],
  ['- { route: "/:", controller: Home@show }', /routes.yaml:2: .*not a valid path/],
  ['routes: text', /routes.yaml:2: expected a map or a list/],
  [`routes: []\nstray: { ${HOME} }`, /routes.yaml:3: unknown key stray/],
  [`a: { ${HOME} }\na: { ${HOME} }`, /routes.yaml:3/],
  ['- { route: /a }\n- { route: /b }', /routes.yaml:2: [^]*routes.yaml:3: /],
])('%j fails the boot', async (yaml, message) => {
  await expect(load(`# Routes\n${yaml}`)).rejects.toThrow(message)
})
