import { join } from 'node:path'
import { Validator } from '@seriousme/openapi-schema-validator'
import Joi from 'joi'
import { Router } from 'myelin/routing'
import { z } from 'zod'
import { installedProject, myelin } from '../../support/process.js'
import { testApp } from '../../support/project.js'
import { SHOP } from './shop.js'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const nothing = () => {}

async function documentOf(app) {
  const { body } = await app.client.get('/openapi.json').expect('Content-Type', /json/).expect(200)
  expect(await new Validator().validate(JSON.parse(JSON.stringify(body)))).toEqual({ valid: true })
  return body
}

test('routes and DTOs give a valid document', async () => {
  const { info, paths, components } = await documentOf(await testApp(SHOP))
  expect(info).toEqual({ title: 'Shop', version: '2.10', description: 'All we sell' })
  expect(Object.keys(paths)).toEqual(['/users/{id}', '/users'])
  const { put } = paths['/users/{id}']
  expect(put).toMatchObject({
    operationId: 'user_update',
    summary: 'Change a user',
    tags: ['User'],
    parameters: [
      { name: 'id', in: 'path', schema: { type: 'integer', minimum: 1 } },
      { name: 'X-Version', in: 'header', required: true },
    ],
    responses: {
      200: { content: { 'application/json': { schema: ref('User') } } },
      404: { description: 'No such user' },
      422: { content: { 'application/problem+json': { schema: ref('ValidationProblem') } } },
    },
  })
  expect(put.parameters[1].schema).toEqual({ type: 'string' })
  expect(Object.keys(put.requestBody.content)).toEqual(['application/json'])
  expect(put.requestBody.content['application/json'].schema.required).toEqual(['email'])
  expect(paths['/users'].get.parameters).toMatchObject([
    { name: 'text', in: 'query', required: true },
    { name: 'near', in: 'query', required: false, style: 'deepObject' },
  ])
  expect(components.schemas.Address.properties.next).toEqual(ref('Address'))
})

test('Joi and Standard Schemas describe themselves where they can', async () => {
  const tree = z.object({ name: z.string(), children: z.array(z.lazy(() => tree)) })
  const mute = { '~standard': { version: 1, vendor: 'mute', validate: (value) => ({ value }) } }
  const app = await testApp(SHOP, {
    routes: (router) =>
      router
        .get('/joi', nothing, { request: Joi.object({ page: Joi.number().min(1).required() }) })
        .post('/zod', nothing, {
          name: 'tree',
          request: tree,
          meta: { openapi: { responses: { 201: { dto: tree } } } },
        })
        .post('/mute', nothing, { request: mute }),
  })
  const { paths, components } = await documentOf(app)
  expect(paths['/joi'].get.parameters).toMatchObject([
    { name: 'page', required: true, schema: { minimum: 1 } },
  ])
  expect(components.schemas.TreeInput.properties.children.items).toEqual(ref('TreeInput'))
  expect(components.schemas.Tree201.required).toEqual(['name', 'children'])
  expect(paths['/mute'].post.requestBody.content['application/json'].schema).toEqual({})
  expect(app.logs.map(({ msg }) => msg).join()).toMatch(
    /a schema is missing from the OpenAPI document/,
  )
})

test('a Joi schema that is no Standard Schema, as in Joi 17, is left open with a warning', async () => {
  const old = Object.defineProperty(Joi.object({ page: Joi.number() }), '~standard', {
    value: undefined,
  })
  const app = await testApp(SHOP, {
    routes: (router) => router.post('/old', nothing, { request: old }),
  })
  const { paths } = await documentOf(app)
  expect(paths['/old'].post.requestBody.content['application/json'].schema).toEqual({})
  expect(app.logs.map(({ msg }) => msg).join()).toMatch(
    /a schema is missing from the OpenAPI document/,
  )
})

test('it lists the included routes, late ones too, under one path for each shape', async () => {
  const app = await testApp(SHOP, {
    config: { openapi: { include: ['/api'] } },
    routes(router) {
      router.get('/api/:id', nothing).delete('/api/:key', nothing).add('PROPFIND', '/api', nothing)
      router
        .get('/apiary', nothing)
        .get('/api/secret', nothing, { meta: { openapi: { hidden: true } } })
    },
  })
  expect((await documentOf(app)).paths['/api/{id}'].delete.parameters[0].name).toBe('id')
  app.container.get(Router).get('/api/files/*path', nothing)
  expect(Object.keys((await documentOf(app)).paths)).toEqual(['/api/{id}', '/api/files/{path}'])
})

test.each([
  [{ plugins: { openapi: false } }, 404],
  [{ openapi: { serve: false } }, 404],
  [{ openapi: { filters: ['deny'] } }, 403],
])('%j keeps the document private', async (config, status) => {
  const routes = (router) => router.registerFilter('deny', (ctx) => ctx.throw(403))
  const app = await testApp(SHOP, { config, routes })
  for (const path of ['/openapi', '/openapi.json']) await app.client.get(path).expect(status)
})

test.each([
  [{ responses: { 200: 'usre' } }, /E_OPENAPI .*GET \/x: .*Did you mean "user"/],
  [{ responses: { 200: { dto: 5 } } }, /E_OPENAPI .*expected the name of a DTO/],
  [{ responses: { ok: 'user' } }, /E_ROUTE .*responses.ok/],
  [{ sumary: 'x' }, /Did you mean "summary"/],
])('%j stops the boot', async (openapi, message) => {
  const routes = (router) => router.get('/x', nothing, { meta: { openapi } })
  await expect(testApp(SHOP, { routes })).rejects.toThrow(message)
})

test('openapi:export prints JSON and writes YAML', async () => {
  const root = installedProject(SHOP)
  const printed = JSON.parse((await myelin(root, ['openapi:export'])).stdout)
  expect((await myelin(root, ['openapi:export', '-o', 'out/api.yaml'])).code).toBe(0)
  const validator = new Validator()
  expect(await validator.validate(join(root, 'out/api.yaml'))).toEqual({ valid: true })
  expect(validator.specification).toEqual(printed)
})

test('a nullable field keeps its rules and members, in the document and on the page', async () => {
  const app = await testApp({
    ...SHOP,
    'config/requests/user_search.yaml': `properties:
      near: { type: object, nullable: true, properties: { km: { type: integer, nullable: true, max: 77 } } }`,
  })
  const [near] = (await documentOf(app)).paths['/users'].get.parameters
  expect(near.style).toBe('deepObject')
  expect(near.schema.anyOf[0].properties.km).toMatchObject({
    anyOf: [{ maximum: 77 }, { type: 'null' }],
  })
  await app.client.get('/openapi').expect(/near\.km[^]*?integer or null<.td>\s*<td>.*max <code>77/)
})
