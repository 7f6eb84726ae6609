import { Controller, HttpResponseStatus } from 'myelin/mvc'
import { testApp } from '../../support/project.js'

const CONTROLLER = `
import { Controller, HttpResponseStatus } from 'myelin/mvc'
import { Get } from 'myelin/routing'

export class UserProfileController extends Controller {
  @Get('/users/:id', { name: 'user_profile' }) show({ params }) {
    return this.renderHtml(HttpResponseStatus.ACCEPTED, params, 'show', 'admin')
  }
  @Get('/help') help() { return this.renderMarkdown(200, {}, 'help') }
  @Get('/json') json() { return this.renderJson(HttpResponseStatus.NOT_FOUND, { a: [1] }) }
  @Get('/xml') xml() { return this.renderXml(200, { a: 1 }) }
  @Get('/away') away() { return this.redirect(this.userProfilePath({ id: 'é' })) }
  @Get('/moved') moved() { return this.redirect('/a\\r\\nSet-Cookie: b', 301) }
  @Get('/nowhere') nowhere() { return this.redirect(this.urlFor('absent')) }
  @Get('/urls') urls() {
    const id = { id: 1 }
    return [
      this.urlFor('user_profile', id), this.urlForAbsolute('user_profile', id), this.userProfileUrl(id),
      this.routeExists('user_profile'), this.absentPath(), this.urlHelper().routePath('user_profile', id),
    ]
  }
}`

const start = () =>
  testApp(
    {
      'src/controllers/admin/user-profile-controller.ts': CONTROLLER,
      'pages/admin/user_profile/show.hbs': 'user {{id}}',
      'pages/admin/user_profile/help.md': '*help*',
      'pages/layouts/admin.hbs': '[{{content}}]',
    },
    { config: { views: { path: 'pages' }, server: { url: 'https://site.test' } } },
  )

test('a controller finds its pages by its folder and name', async () => {
  const { client } = await start()
  await client.get('/users/7').expect(202, '[user 7]')
  await client.get('/help').expect(200, '<p><em>help</em></p>\n')
})

test('JSON and XML have their status and type', async () => {
  const { client } = await start()
  await client
    .get('/json')
    .expect(404, { a: [1] })
    .expect('Content-Type', 'application/json; charset=utf-8')
  const response = await client
    .get('/xml')
    .buffer()
    .expect('Content-Type', 'application/xml; charset=utf-8')
  expect(response.text).toBe('<?xml version="1.0" encoding="UTF-8"?>\n<data><a>1</a></data>\n')
})

test('a redirect is encoded, and one to an unknown route is an error', async () => {
  const { client, logs } = await start()
  await client.get('/away').expect(302).expect('Location', '/users/%C3%A9')
  await client.get('/moved').expect(301).expect('Location', '/a%0D%0ASet-Cookie:%20b')
  await client.get('/nowhere').expect(500)
  expect(logs.at(-1).err.code).toBe('E_REDIRECT')
})

test('URLs by name and by magic', async () => {
  const { client } = await start()
  const absolute = 'https://site.test/users/1'
  await client.get('/urls').expect(200, ['/users/1', absolute, absolute, true, null, '/users/1'])
})

test.each([
  ['HomeController', 'home'],
  ['HTMLPageController', 'html_page'],
  ['Oauth2Login', 'oauth2_login'],
])('the pages of %s are in %s', (name, folder) => {
  const type = { [name]: class extends Controller {} }[name]
  expect(new type().viewFolder).toBe(folder)
})

test('URLs outside a request are a clear error', () => {
  expect(() => new Controller().urlFor('home')).toThrow('E_NO_REQUEST')
})

test('statuses have names', () => {
  expect(HttpResponseStatus).toMatchObject({
    OK: 200,
    CREATED: 201,
    UNPROCESSABLE_ENTITY: 422,
    TOO_MANY_REQUESTS: 429,
  })
})
