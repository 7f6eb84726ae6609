import { HttpError } from 'myelin/http'
import { inYaml, secured } from './secured.js'

const SHOP = 'https://shop.example.com'
const ADMIN = 'https://admin.example.com'
const ALLOW = 'access-control-allow-origin'
const corsOf = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('access-control')))
const preflight = (app, path, origin) =>
  app.client.options(path).set({
    Origin: origin,
    'Access-Control-Request-Method': 'PUT',
    'Access-Control-Request-Headers': 'authorization',
  })

test('it is off unless origins are listed', async () => {
  const app = await secured()
  const response = await app.client.get('/').set('Origin', SHOP).expect(200)
  expect(corsOf(response)).toEqual({})
  expect(response.headers.vary).toBeUndefined()
  expect(corsOf(await preflight(app, '/', SHOP).expect(204))).toEqual({})
})

test('only a listed origin is allowed, and every answer varies by Origin', async () => {
  const cors = {
    origins: ['HTTPS://Shop.example.com:443/', 'capacitor://localhost'],
    expose_headers: 'X-Total',
  }
  const app = await secured({ cors })
  for (const origin of [SHOP, 'capacitor://localhost']) {
    const response = await app.client.get('/').set('Origin', origin).expect('Vary', 'Origin')
    expect(corsOf(response)).toEqual({
      [ALLOW]: origin,
      'access-control-expose-headers': 'X-Total',
    })
  }
  for (const origin of [
    ADMIN,
    `${SHOP}.example.org`,
    `${SHOP}:8443`,
    'http://shop.example.com',
    'null',
    '*',
    '',
  ]) {
    expect(
      corsOf(await app.client.get('/').set('Origin', origin).expect(200).expect('Vary', 'Origin')),
    ).toEqual({})
  }
})

test('"*" allows any origin, without credentials', async () => {
  const app = await secured({}, { env: { SECURITY_CORS_ORIGINS: '*' } })
  expect(corsOf(await app.client.get('/').set('Origin', SHOP))).toEqual({ [ALLOW]: '*' })
})

test('a preflight is answered before the filters, and other OPTIONS requests are left to the router', async () => {
  const routes = (router) => {
    router.addFilter(() => Promise.reject(new HttpError(401)))
    router.put('/posts', () => 'saved')
  }
  const app = await secured({ cors: { origins: SHOP, credentials: true } }, { routes })
  expect(corsOf(await preflight(app, '/posts', SHOP).expect(204))).toEqual({
    [ALLOW]: SHOP,
    'access-control-allow-credentials': 'true',
    'access-control-allow-headers': 'authorization',
    'access-control-allow-methods': 'GET,HEAD,POST,PUT,PATCH,DELETE',
    'access-control-max-age': '600',
  })
  await app.client.put('/posts').set('Origin', SHOP).expect(401).expect(ALLOW, SHOP)
  await app.client.options('/posts').set('Origin', SHOP).expect(204).expect('Allow', 'OPTIONS, PUT')
  expect(
    corsOf(await preflight(app, '/posts', ADMIN).expect(204).expect('Allow', 'OPTIONS, PUT')),
  ).toEqual({})
})

test('methods, headers and the age of a preflight come from config', async () => {
  const app = await secured({
    cors: { origins: SHOP, methods: ['get', 'put'], allow_headers: 'X-Key', max_age: 0 },
  })
  expect(corsOf(await preflight(app, '/', SHOP))).toMatchObject({
    'access-control-allow-headers': 'X-Key',
    'access-control-allow-methods': 'GET,PUT',
    'access-control-max-age': '0',
  })
})

test('error responses keep the headers, and a shared error carries none to the next client', async () => {
  const shared = new HttpError(409)
  const routes = (router) => {
    router.get('/409', () => Promise.reject(shared))
    router.get('/500', () => Promise.reject('not even an Error'))
  }
  const app = await secured({ cors: { origins: SHOP } }, { routes })
  for (const status of [404, 409, 500]) {
    await app.client
      .get(`/${status}`)
      .set('Origin', SHOP)
      .expect(status)
      .expect(ALLOW, SHOP)
      .expect('Vary', 'Origin, Accept')
    expect(corsOf(await app.client.get(`/${status}`).set('Origin', ADMIN).expect(status))).toEqual(
      {},
    )
  }
})

test('paths limit it to whole segments', async () => {
  const app = await secured({ cors: { origins: SHOP, paths: '/api' } })
  const allowed = async (path) => (await app.client.get(path).set('Origin', SHOP)).headers[ALLOW]
  expect([await allowed('/api'), await allowed('/api/posts')]).toEqual([SHOP, SHOP])
  expect([await allowed('/'), await allowed('/apiary')]).toEqual([undefined, undefined])
})

test.each([
  [
    `cors: { origins: ['${SHOP}', '*'], credentials: true }`,
    /Any site could then act as your users/,
  ],
  ...[
    'example.com',
    'localhost:3000',
    `${SHOP}/app`,
    'https://*.example.com',
    'null',
    `${SHOP}:port`,
  ].map((origin) => [`cors: { origins: ['${origin}'] }`, /must be "\*" or an origin/]),
])('%s stops the boot, and names its line', async (yaml, message) => {
  const error = await secured({}, inYaml(yaml)).catch((thrown) => thrown)
  expect(error.message).toMatch(/E_CONFIG.*config\.yaml:2/)
  expect(error.message).toMatch(message)
})
