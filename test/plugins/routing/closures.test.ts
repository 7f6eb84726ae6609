import { Readable } from 'node:stream'
import { HttpServer } from 'myelin/http'
import { ActionResponse, Router } from 'myelin/routing'
import { testApp } from '../../support/project.js'

const serve = (routes) => testApp({}, { routes })
const params = (request) => request.params

describe('matching', () => {
  test.each(['get', 'post', 'put', 'patch', 'delete'])(
    '%s() answers its method',
    async (method) => {
      const { client } = await serve((router) =>
        router[method]('/', (request) => request.ctx.method),
      )
      await client[method]('/').expect(200, method.toUpperCase())
    },
  )

  test.each([
    ['/users/:id', '/users/7?id=8', { id: '7' }],
    ['/users/{id}', '/users/7/', { id: '7' }],
    ['users/{user_id}/posts/:post/', '/users/1/posts/2', { user_id: '1', post: '2' }],
    ['/users/:id', '/users/a%2Fb%20%2541+', { id: 'a/b %41+' }],
    ['/files/*path', '/files/a/b%20c.txt', { path: 'a/b c.txt' }],
    ['/reports/{id}.{format}', '/reports/1.5.csv', { id: '1.5', format: 'csv' }],
    ['/café/:id', '/caf%c3%a9/%E6%9D%8E', { id: '李' }],
  ])('%s takes %s', async (pattern, url, expected) => {
    const { client } = await serve((router) => router.get(pattern, params))
    await client.get(url).expect(200, expected)
  })

  test('the most specific route wins, whatever the order', async () => {
    const patterns = [
      '/users/*rest',
      '/users/:id',
      '/users/:id.:type',
      '/users/:id.json',
      '/users/new',
    ]
    const { client } = await serve((router) =>
      patterns.forEach((path) => router.get(path, () => path)),
    )
    for (const [index, url] of [
      '/users/1/2',
      '/users/1',
      '/users/1.xml',
      '/users/1.json',
      '/users/new',
    ].entries()) {
      await client.get(url).expect(200, patterns[index])
    }
  })

  test('extra joins the parameters, and the path wins', async () => {
    const { client } = await serve((router) =>
      router.get('/:id', params, { extra: { id: 'x', theme: 'dark' } }),
    )
    await client.get('/1').expect({ id: '1', theme: 'dark' })
  })

  test('a broken percent-encoding is 400', async () => {
    const { client } = await serve((router) => router.get('/users/:id', params))
    await client.get('/users/%E0%A4%A').expect(400)
  })

  test('another method is 405, OPTIONS is 204, and HEAD has the headers of GET', async () => {
    const { client } = await serve((router) =>
      router.get('/a/:id', () => 'hello').put('/a/1', params),
    )
    await client.post('/a/1').expect(405).expect('Allow', 'GET, HEAD, OPTIONS, PUT')
    await client.options('/a/2').expect(204).expect('Allow', 'GET, HEAD, OPTIONS')
    await client.options('/b').expect(404)
    const head = await client
      .head('/a/1')
      .expect(200)
      .expect('Content-Length', '5')
      .expect('Content-Type', /plain/)
    expect(head.text).toBeUndefined()
  })

  test('HEAD and OPTIONS can have routes of their own', async () => {
    const { client } = await serve((router) => {
      router.get('/', () => 'get').add('options', '/', () => 'options')
      router.add('HEAD', '/', ({ ctx }) => ctx.set('X-Own', 'yes'))
    })
    await client.options('/').expect(200, 'options')
    await client.head('/').expect('X-Own', 'yes')
  })
})

describe('what an action returns', () => {
  class Teapot extends ActionResponse {
    send({ ctx }) {
      Object.assign(ctx, { status: 418, body: 'tea' })
    }
  }

  test.each([
    ['markup', () => '<b>', 200, 'text/plain', '<b>'],
    ['an empty string', () => '', 200, 'text/plain', ''],
    ['data', async () => ({ a: [1] }), 200, 'application/json', '{"a":[1]}'],
    ['zero', () => 0, 200, 'application/json', '0'],
    ['false', () => false, 200, 'application/json', 'false'],
    ['nothing', () => {}, 204, '', ''],
    ['null', () => null, 204, '', ''],
    ['a response', () => new Teapot(), 418, 'text/plain', 'tea'],
    ['its own status', ({ ctx }) => ((ctx.status = 201), 'made'), 201, 'text/plain', 'made'],
    ['its own body', ({ ctx }) => void (ctx.body = '<p>'), 200, 'text/html', '<p>'],
    [
      'a stream',
      ({ ctx }) => ((ctx.type = 'csv'), Readable.from(['a', 'b'])),
      200,
      'text/csv',
      'ab',
    ],
  ])('%s', async (_, action, status, type, text) => {
    const { client } = await serve((router) => router.get('/', action))
    const response = await client.get('/')
    expect([response.status, response.type, response.text]).toEqual([status, type, text])
  })
})

test('a request knows its route, query and client', async () => {
  const describe = (request) => [
    request.route.name,
    request.query,
    request.ip,
    request.getRouteParameter('id'),
    request.getRouteParameter('constructor') ?? 'none',
  ]
  const { client } = await serve((router) => router.get('/:id', describe, { name: 'show' }))
  await client.get('/1?a=b').expect(['show', { a: 'b' }, '127.0.0.1', '1', 'none'])
})

describe('a custom 404', () => {
  const page = (request) => `No ${request.params.route}`

  test.each([
    ['notFound()', (router) => router.notFound(page)],
    ['GET /404', (router) => router.post('/404', () => 'wrong').get('/404', page)],
  ])('by %s answers unknown paths only, and reads no body', async (_, declare) => {
    const { client } = await serve((router) => declare(router).get('/known', params))
    await client.get('/caf%C3%A9').expect(404, 'No /café')
    await client.post('/nope').type('json').send('{broken').expect(404, 'No /nope')
    await client.post('/known').expect(405)
  })

  test('comes after fallback middleware', async () => {
    const { client, container } = await serve((router) => router.notFound(page))
    const fallback = (ctx, next) => (ctx.path === '/file' ? (ctx.body = 'file') : next())
    container.get(HttpServer).use(fallback, { stage: 'fallback' })
    await client.get('/file').expect(200, 'file')
    await client.get('/other').expect(404, 'No /other')
  })
})

test('after the boot a route works at once, and a refused one leaves no trace', async () => {
  const { client, container } = await serve((router) => router.get('/a', () => 'a'))
  const router = container.get(Router)
  expect(() => router.get('/b', params, 'missing')).toThrow('E_UNKNOWN_FILTER')
  expect(() => router.get('/a', params)).toThrow('E_DUPLICATE_ROUTE')
  expect(() => router.addFilter('missing')).toThrow('E_UNKNOWN_FILTER')
  router.get('/b', () => 'b').get('/404', () => 'gone')
  await client.get('/b').expect(200, 'b')
  await client.get('/c').expect(404, 'gone')
  expect(router.routes.map((route) => route.path)).toEqual(['/a', '/b', '/404'])
})

test.each([
  ['must come last', (router) => router.get('/*a/b', params)],
  ['must be a whole segment', (router) => router.get('/a*b', params)],
  ['appears twice', (router) => router.get('/:a/:a', params)],
  ['cannot be a parameter', (router) => router.get('/:__proto__', params)],
  ['declare two routes', (router) => router.get('/a{/:b}', params)],
  ['not a valid path', (router) => router.get('/a?b=1', params)],
  ['follows a #', (router) => router.get('/a#b', params)],
  ['must be a string', (router) => router.get(undefined, params)],
  ['must be a function', (router) => router.get('/', 'Home@index')],
  ['not an HTTP method', (router) => router.add('ANY', '/', params)],
  ['Did you mean "filters"', (router) => router.get('/', params, { filter: 'auth' })],
  ['Did you mean "prefix"', (router) => router.group({ prefx: '/a' }, () => {})],
  ['must be an object', (router) => router.get('/', (ctx, next) => next(), params)],
  ['cannot be async', (router) => router.group({}, async () => {})],
  ['must be Koa middleware', (router) => router.registerFilter('auth', {})],
  ['leave out the query', (router) => router.rewrite('/a', '/b?c=1')],
])('a faulty declaration fails the boot with its place: %s', async (message, routes) => {
  await expect(serve(routes)).rejects.toThrow(
    new RegExp(`E_ROUTE .*closures.test.ts:\\d+: .*${message}`),
  )
})
