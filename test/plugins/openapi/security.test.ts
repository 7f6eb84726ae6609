import { Validator } from '@seriousme/openapi-schema-validator'
import { definePlugin } from 'myelin'
import { OpenApi, SecurityScheme } from 'myelin/openapi'
import { testApp } from '../../support/project.js'
import { site } from '../auth/site.js'

const nothing = () => {}
const pass = (ctx, next) => next()
const needs = (...names) => Object.fromEntries(names.map((name) => [name, []]))
const keyIn = (header) => ({ type: 'apiKey', in: 'header', name: header })

async function documentOf(app) {
  const document = app.container.get(OpenApi).document()
  expect(await new Validator().validate(JSON.parse(JSON.stringify(document)))).toEqual({
    valid: true,
  })
  return document
}

function appWith(schemes, routes) {
  const register = ({ container }) =>
    schemes.forEach((each) => container.bind(SecurityScheme).toConstantValue(each))
  const plugins = [definePlugin({ name: 'keys', register })]
  return testApp({ 'config/config.yaml': 'plugins: { openapi: true }' }, { plugins, routes })
}

test('routes behind the auth filters say what they need', async () => {
  const { app } = await site({
    config: { plugins: { openapi: true }, session: { cookie_name: 'sid' } },
    routes(router) {
      router.get('/token', nothing, 'auth:token').get('/session', nothing, 'auth:session')
      router.group({ filters: ['auth'] }, () => router.get('/narrowed', nothing, 'auth:token'))
    },
  })
  const { paths, components } = await documentOf(app)
  expect(
    ['/me', '/token', '/session', '/narrowed', '/login', '/who'].map(
      (path) => paths[path].get.security,
    ),
  ).toEqual([
    [needs('session'), needs('token')],
    [needs('token')],
    [needs('session')],
    [needs('token')],
    undefined,
    undefined,
  ])
  expect([401 in paths['/me'].get.responses, 401 in paths['/who'].get.responses]).toEqual([
    true,
    false,
  ])
  expect(components.securitySchemes).toMatchObject({
    session: { type: 'apiKey', in: 'cookie', name: 'sid' },
    token: { type: 'http', scheme: 'bearer' },
  })
  const { text } = await app.client.get('/openapi').expect(200)
  expect(text).toContain(
    'Needs <a href="#security-session">session</a>, or <a href="#security-token">token</a>',
  )
  expect(text).toMatch(/id="security-session"[^]*The cookie <code>sid/)
})

test.each([
  ['token', { config: { plugins: { openapi: true, session: false } } }],
  ['session', { config: { plugins: { openapi: true } }, provider: { findByToken: undefined } }],
])('auth offers the %s alone where nothing else can work', async (name, options) => {
  const { paths, components } = await documentOf((await site(options)).app)
  expect([paths['/me'].get.security, Object.keys(components.securitySchemes)]).toEqual([
    [needs(name)],
    [name],
  ])
})

test('global and own filters are all needed, and a later scheme replaces its namesake', async () => {
  const schemes = [
    { name: 'tenant', filters: ['tenant'], definition: keyIn('X-Old') },
    { name: 'tenant', filters: ['tenant'], definition: keyIn('X-<Tenant>') },
    { name: 'partner', filters: [pass], definition: keyIn('X-Partner') },
    { name: 'unused', filters: ['other'], definition: keyIn('X-Other') },
  ]
  const app = await appWith(schemes, (router) => {
    router.registerFilter('tenant', (ctx, next) => next()).addFilter('tenant')
    router.get('/', nothing, {
      filters: [pass],
      meta: { openapi: { responses: { 401: { description: 'No key' } } } },
    })
  })
  const { paths, components } = await documentOf(app)
  expect(paths['/'].get.security).toEqual([needs('tenant', 'partner')])
  expect(paths['/'].get.responses[401]).toEqual({ description: 'No key' })
  expect(components.securitySchemes).toEqual({
    tenant: keyIn('X-<Tenant>'),
    partner: keyIn('X-Partner'),
  })
  await app.client.get('/openapi').expect(/X-&(lt|#60);Tenant/)
})

test('a name that OpenAPI forbids stops the boot', async () => {
  const app = appWith([{ name: 'my key', filters: [], definition: keyIn('X-Key') }])
  await expect(app).rejects.toThrow(/E_OPENAPI .*"my key" may have only/)
})
