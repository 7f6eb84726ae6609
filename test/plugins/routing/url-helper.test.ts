import { HttpServer } from 'myelin/http'
import { Router, UrlHelper } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const link = (request) => request.urls.userProfileUrl({ id: 1 })
const PATHS = {
  home: '/',
  user_profile: '/users/{id}',
  'admin.user-posts': '/u/:user/p/:post',
  file: '/files/*path',
}

async function serve(server = {}) {
  const routes = (router) =>
    Object.entries(PATHS).forEach(([name, path]) => router.get(path, link, { name }))
  const app = await testApp({}, { routes, config: { server } })
  return { client: app.client, container: app.container, urls: app.container.get(UrlHelper) }
}

test('builds paths, with values encoded and the rest as a query', async () => {
  const { urls } = await serve()
  expect(urls.routePath('home')).toBe('/')
  expect(urls.routePath('home', null)).toBe('/')
  expect(urls.routePath('user_profile', { id: 0 })).toBe('/users/0')
  expect(urls.routePath('user_profile', { id: 'a/b?é#"' })).toBe('/users/a%2Fb%3F%C3%A9%23%22')
  expect(urls.routePath('home', { q: 'a&b', tag: [1, 2], none: null, on: false })).toBe(
    '/?q=a%26b&tag=1&tag=2&on=false',
  )
  expect(urls.routePath('file', { path: '//a b/c' })).toBe('/files/a%20b/c')
  expect(urls.routePath('file', { path: ['a', 'b'] })).toBe('/files/a/b')
})

test('a model fills the path, and its other fields stay out of the link', async () => {
  class User {
    id = 7
    passwordHash = 'secret'
  }
  expect((await serve()).urls.userProfilePath(new User())).toBe('/users/7')
})

test('magic methods follow the name, and an unknown route gives null', async () => {
  const { urls, container } = await serve()
  expect(urls.adminUserPostsPath({ user: 1, post: 2 })).toBe('/u/1/p/2')
  expect(urls.homeUrl()).toBe(`${container.get(HttpServer).url}/`)
  expect([urls.routePath('no'), urls.routeUrl('no'), urls.noPath(), urls.noUrl()]).toEqual([
    null,
    null,
    null,
    null,
  ])
  expect([urls.routeExists('home'), urls.routeExists('constructor'), urls.then]).toEqual([
    true,
    false,
    undefined,
  ])
  expect(new UrlHelper(container.get(Router)).getAvailableRoutes()).toEqual(
    Object.entries(PATHS).map(([name, path]) => ({ name, method: 'GET', path })),
  )
})

test('a missing or unusable parameter is an error that names it', async () => {
  const { urls } = await serve()
  for (const id of [undefined, null, '', '.', '..', {}, [1, 2], NaN]) {
    expect(() => urls.userProfilePath({ id })).toThrow(
      /E_ROUTE_PARAMETER route "user_profile".*"id"/,
    )
  }
  expect(() => urls.filePath({ path: 'a/../b' })).toThrow('E_ROUTE_PARAMETER')
})

test.each(['https://example.com', 'https://example.com/'])(
  'server.url %s wins over the Host header',
  async (url) => {
    const { client, urls } = await serve({ url })
    await client.get('/').set('Host', 'forged.test').expect('https://example.com/users/1')
    expect(urls.routeUrl('home')).toBe('https://example.com/')
  },
)

test("without server.url the request's host is used, if it is one", async () => {
  const { client } = await serve()
  await client
    .get('/')
    .set('Host', 'a.test:81')
    .set('X-Forwarded-Host', 'b.test')
    .expect('http://a.test:81/users/1')
  await client.get('/').set('Host', 'a.test/"x').expect(400)
})
