import { join } from 'node:path'
import { boot, definePlugin } from 'myelin'
import { DtoCatalog, DtoType } from 'myelin/dto'
import { afterThisTest } from '../../support/clean-up.js'
import { project, testApp, writeFiles } from '../../support/project.js'

const ID = 'dto:\n  id: { type: integer }'

test('the catalog works with routing and http off', async () => {
  const root = project({
    'config/config.yaml': 'plugins: { http: false, routing: false, mvc: false }',
    'config/Dtos/users/create.yaml': ID,
    'config/Dtos/.draft.yaml': '[',
    'src/dtos/post.yml': ID,
    'config/requests/show.yaml': 'request: { method: GET, dto: post }',
  })
  const app = await boot(join(root, 'config'), { env: {} })
  afterThisTest(() => app.shutdown())
  const catalog = app.container.get(DtoCatalog)
  expect([...catalog.dtos().keys()]).toEqual(['users/create', 'post'])
  expect(catalog.requests().get('show')).toMatchObject({ name: 'show', method: 'GET', headers: {} })
  expect(catalog.factory('users/create')).toBe(catalog.factory('Users/Create.yaml'))
  expect(() => catalog.factory('../config')).toThrow('E_DTO_MISSING')
})

test('the dto section moves the folders, which must exist', async () => {
  const files = { 'shapes/a.yaml': ID, 'inputs/b.yaml': 'request: { dto: a }' }
  const app = await testApp(files, {
    config: { dto: { paths: ['shapes'], requests_path: 'inputs' } },
  })
  expect([...app.container.get(DtoCatalog).requests().keys()]).toEqual(['b'])
  await expect(testApp(files, { config: { dto: { paths: ['shape'] } } })).rejects.toThrow(
    /E_CONFIG .*no folder/,
  )
})

test('a file that failed to load is not served half read', async () => {
  const app = await testApp({
    'config/Dtos/a.yaml': 'dto:\n  b: { type: dto, ref: b.yaml }\n  c: { type: nope }',
    'config/Dtos/b.yaml': 'dto:\n  a: { type: dto, ref: a.yaml }',
  })
  const catalog = app.container.get(DtoCatalog)
  for (const name of ['a', 'b', 'a'])
    expect(() => catalog.factory(name)).toThrow('config/Dtos/a.yaml:3')
  writeFiles(app.root, { 'config/Dtos/a.yaml': ID })
  expect(catalog.factory('b').create().validate()).toBe(true)
})

test("a plugin's type validates a route of routes.yaml", async () => {
  const even = {
    name: 'even',
    kind: 'number',
    compile: () => (value) => (value % 2 ? 'must be even' : undefined),
  }
  const plugin = definePlugin({
    name: 'even',
    register: ({ container }) => container.bind(DtoType).toConstantValue(even),
  })
  const files = {
    'config/routes.yaml':
      'routes:\n  pair: { route: "/pairs/{n}", controller: PairController@show, request: pair }',
    'config/requests/pair.yaml': 'parameters:\n  n: { type: even, max_value: 10 }',
    'src/controllers/pair.js':
      'export class PairController { show(request) { return request.dto } }',
  }
  const { client } = await testApp(files, { plugins: [plugin] })
  await client.get('/pairs/4').expect(200, { n: 4 })
  await client.get('/pairs/12').expect(422)
  expect((await client.get('/pairs/3').expect(422)).body.errors).toEqual({ n: ['must be even'] })
})
