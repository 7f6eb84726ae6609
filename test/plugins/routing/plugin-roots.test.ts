import { definePlugin } from 'myelin'
import { Router } from 'myelin/routing'
import { project, testApp } from '../../support/project.js'

const controller = (name, answer, path = undefined) => `
  import { Get } from 'myelin/routing'
  export class ${name} {
    index() { return '${answer}' }
    ${path ? `@Get('${path}', { name: '${name}_page' }) page() { return '${answer} page' }` : ''}
  }`
const route = (name, path, target, more = '') =>
  `${name}:\n  route: ${path}\n  controller: ${target}@index\n${more}`
const plugin = (name, files) => definePlugin({ name, requires: ['routing'], root: project(files) })

const comments = (files = {}) =>
  plugin('comments', {
    'config/routes.yaml': route(
      'comments',
      '/comments/:id',
      'CommentController',
      '  method: [GET, POST]\n',
    ),
    'src/controllers/comment.ts': controller('CommentController', 'plugin'),
    'src/controllers/feed.ts': controller('FeedController', 'feed', '/feed'),
    ...files,
  })
const OWN = { 'src/controllers/own.ts': controller('OwnController', 'own') }

test("a plugin's root gives routes.yaml and decorated controllers", async () => {
  const { client } = await testApp({}, { plugins: [comments()] })
  await client.post('/comments/1').expect('plugin')
  await client.get('/feed').expect('feed page')
})

test.each([
  ['by its class', {}],
  [
    'with its namespace',
    { 'config/routes.yaml': route('c', '/comments/:id', 'comments/CommentController') },
  ],
  [
    'past an index file',
    { 'src/controllers/index.ts': `export * from './comment.js'\nexport * from './feed.js'` },
  ],
])("the application's file of the same path overrides a controller, %s", async (_, files) => {
  const own = {
    'src/controllers/comment.ts': controller('CommentController', 'own'),
    'src/controllers/feed.ts': controller('FeedController', 'own', '/news'),
  }
  const { client } = await testApp(own, { plugins: [comments(files)] })
  await client.get('/comments/1').expect('own')
  await client.get('/news').expect('own page')
  await client.get('/feed').expect(404)
})

test("a class of the same name in another file leaves the plugin's route alone", async () => {
  const files = {
    'src/controllers/other.ts': controller('CommentController', 'own'),
    'config/routes.yaml': route('own', '/own', 'CommentController'),
  }
  const { client } = await testApp(files, { plugins: [comments()] })
  await client.get('/comments/1').expect('plugin')
  await client.get('/own').expect('own')
})

test('a route of the same name overrides, with all its methods', async () => {
  const yaml =
    route('comments', '/talk/:id', 'CommentController') +
    route('FeedController_page', '/rss', 'OwnController')
  const { client, container } = await testApp(
    { ...OWN, 'config/routes.yaml': yaml },
    { plugins: [comments()] },
  )
  await client.get('/talk/1').expect('plugin')
  await client.post('/comments/1').expect(404)
  await client.get('/feed').expect(404)
  expect(container.get(Router).urls.routePath('comments', { id: 1 })).toBe('/talk/1')
})

test("a route of the same method and path overrides, and the plugin's links still work", async () => {
  const files = { 'src/controllers/own.ts': controller('OwnController', 'own', '/comments/:slug') }
  const { client, container } = await testApp(files, { plugins: [comments()] })
  await client.get('/comments/1').expect('own page')
  await client.post('/comments/1').expect('plugin')
  const { urls, routes } = container.get(Router)
  expect(urls.routePath('comments', { id: 1 })).toBe('/comments/1')
  expect(routes.filter(({ method }) => method === 'GET').map(({ path }) => path)).toEqual([
    '/comments/:slug',
    '/feed',
  ])
})

test.each([
  ['E_DUPLICATE_ROUTE_NAME', route('comments', '/other', 'OwnController')],
  ['E_DUPLICATE_ROUTE ', route('other', '/feed', 'OwnController')],
])('two plugins clash: %s', async (code, yaml) => {
  const plugins = [comments(), plugin('other', { ...OWN, 'config/routes.yaml': yaml })]
  await expect(testApp({}, { plugins })).rejects.toThrow(code)
})

test('routes.yaml takes a body limit', async () => {
  const yaml = route('own', '/own', 'OwnController', '  method: POST\n  body: { limit: 1kb }\n')
  const { client } = await testApp({ ...OWN, 'config/routes.yaml': yaml })
  await client.post('/own').type('text').send('a'.repeat(1024)).expect(200)
  await client.post('/own').type('text').send('a'.repeat(1025)).expect(413)
})
