import { MyelinError, inject, injectable, scoped } from 'myelin'
import { ViewData, ViewHelper, Views, renderHtml } from 'myelin/mvc'
import { testApp } from '../support/project.js'

const describeView = async ({ folder = '', page, layout = 'default' }) =>
  `fake ${folder}/${page} in ${layout}`

function withFake(render, files = {}) {
  const format = (name) => ({ name, contentType: 'text/x-fake', extension: '.hbs', render })
  return testApp(files, {
    rebind: (container) => container.rebind(Views).toConstantValue({ render, format }),
    routes: (router) => router.get('/', () => renderHtml(200, {}, 'home')),
  })
}

const notFound = (app) => app.client.get('/nowhere').accept('html').expect(404)

test('a fake of Views renders the responses', async () => {
  const app = await withFake(describeView)
  await app.client.get('/').expect('Content-Type', 'text/x-fake').expect('fake /home in default')
})

test("it renders the application's error pages", async () => {
  const app = await withFake(describeView, {
    'resources/views/http_codes/error.hbs': '',
    'resources/views/layouts/error.hbs': '',
  })
  await notFound(app).expect('fake http_codes/error in error')
})

test('it is asked for an error page that has no file', async () => {
  await notFound(await withFake(describeView)).expect('fake http_codes/404 in default')
})

test('if it has neither error page, the plain one is sent and no error is logged', async () => {
  const asked = []
  const app = await withFake(async ({ page }) => {
    asked.push(page)
    throw new MyelinError('E_VIEW_MISSING', page)
  })
  await notFound(app).expect(/<h1>.*Not Found/)
  expect(asked).toEqual(['404', 'error'])
  expect(app.logs.filter(({ level }) => level >= 40)).toEqual([])
})

test('with mvc off, Views is an error that names the plugin', async () => {
  const app = await testApp({}, { config: { plugins: { mvc: false } } })
  expect(() => app.container.get(Views)).toThrow('Views needs the mvc plugin')
})

test('a helper may inject Views', async () => {
  @injectable()
  class TypeHelper {
    name = 'typeOf'
    constructor(@inject(Views) private readonly views: Views) {}
    call = ({ args }) => this.views.format(args[0]).contentType
  }
  const rebind = (container) => container.bind(ViewHelper).to(TypeHelper)
  const app = await testApp({ 'resources/views/index.hbs': '{{typeOf "xml"}}' }, { rebind })
  expect(await app.container.get(Views).render({})).toMatch('application/xml')
})

test("shared data that would keep one request's service stops the boot", async () => {
  @scoped()
  class Cart {}
  @injectable()
  class CartData {
    name = 'cart'
    constructor(@inject(Cart) readonly value: Cart) {}
  }
  const rebind = (container) => container.bind(ViewData).to(CartData)
  await expect(testApp({}, { rebind })).rejects.toThrow(/CartData.*Cart/)
})
