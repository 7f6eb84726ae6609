import Joi from 'joi'
import { definePlugin } from 'myelin'
import { RouteMetaSchema, Router } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const audit = definePlugin({
  name: 'audit',
  register({ container }) {
    const schema = Joi.object({ code: Joi.string().required(), days: Joi.number().default(30) })
    container.bind(RouteMetaSchema).toConstantValue({ name: 'audit', schema })
  },
})

const files = (meta) => ({
  'config/routes.yaml': `listed:\n  route: /yaml\n  controller: PageController@show\n  meta:\n    ${meta}`,
  'src/controllers/page-controller.ts': `import { Get } from 'myelin/routing'
    export class PageController {
      @Get('/decorator', { meta: { audit: { code: 'b' } } })
      show(request) { return request.route.meta }
    }`,
})
const routes = (router) =>
  router.get('/closure/:id/*rest', () => '', { meta: { audit: { code: 'c' }, own: 1 } })

test('a claimed key is typed and given defaults, however the route is declared', async () => {
  const app = await testApp(files('audit: { code: 007 }'), { plugins: [audit], routes })
  expect(app.container.get(Router).routes.map(({ template, meta }) => [template, meta])).toEqual([
    ['/yaml', { audit: { code: '007', days: 30 } }],
    ['/decorator', { audit: { code: 'b', days: 30 } }],
    ['/closure/{id}/{rest}', { audit: { code: 'c', days: 30 }, own: 1 }],
  ])
})

test('a route boots when the plugin of its key is off', async () => {
  const app = await testApp(files('audit: { any: thing }'), { routes })
  await app.client.get('/yaml').expect(200, { audit: { any: 'thing' } })
})

test.each([
  [
    'audit: { code: a, dais: 3 }',
    /routes.yaml:5: unknown key meta.audit.dais. Did you mean "days"/,
  ],
  ['audti: { code: a }', /routes.yaml:5: unknown key meta.audti. Did you mean "audit"/],
  ['just text', /routes.yaml:\d: meta must be a map/],
])('meta of "%s" stops the boot', async (meta, message) => {
  await expect(testApp(files(meta), { plugins: [audit] })).rejects.toThrow(message)
})
