import { join } from 'node:path'
import { DtoFactory } from 'myelin/dto'
import { project, testApp } from '../../support/project.js'

const PERSON = `request:
  properties:
    id: { type: integer }
    age: { type: integer, range: { min: 1 } }
    agrees: { type: boolean }
    tags: { type: array, items: { type: string } }
    word: { type: string, length: { min: 3, max: 3 } }
    email: { type: email }
    name: { type: name }
    address: { type: object, properties: { zip: { type: integer } } }`

const REQUIRED = `parameters:
  count: { type: integer, required: true, max_value: 5 }
  flag: { type: boolean, required: true }
  code: { type: string, required: true, min_length: 1 }`

const echo = (request) => ({ dto: request.getDto() })

async function clientFor(yaml, path = '/', files = {}) {
  const routes = (router) => router.post(path, echo, { request: 'input' })
  return (await testApp({ 'config/requests/input.yaml': yaml, ...files }, { routes })).client
}

const dtoOf = async (request) => (await request.expect(200)).body.dto
const faultsOf = async (request) => Object.keys((await request.expect(422)).body.errors)

test('no body at all gives 422 with every required field, and the action does not run', async () => {
  let calls = 0
  const routes = (router) => router.post('/', () => void calls++, { request: 'input' })
  const { client } = await testApp({ 'config/requests/input.yaml': REQUIRED }, { routes })
  expect(await faultsOf(client.post('/').expect('Content-Type', /problem/))).toEqual([
    'count',
    'flag',
    'code',
  ])
  expect(calls).toBe(0)
})

test('text of forms, uploads and queries is converted', async () => {
  const client = await clientFor(PERSON)
  expect(await dtoOf(client.post('/').send('age='))).not.toHaveProperty('age')
  const text = 'age=25&agrees=on&tags=a&address[zip]=7'
  const expected = { age: 25, agrees: true, tags: ['a'], address: { zip: 7 } }
  expect(await dtoOf(client.post('/').send(text))).toEqual(expected)
  expect(await dtoOf(client.post(`/?${text}`))).toEqual(expected)
  expect(await dtoOf(client.post('/').field('age', '25'))).toMatchObject({ age: 25 })
  expect(await faultsOf(client.post('/').send('age=old&address[zip]=x'))).toEqual([
    'age',
    'address.zip',
  ])
})

test('JSON is not converted, though the query beside it is', async () => {
  const client = await clientFor(PERSON)
  const json = { age: '25', agrees: 'on', tags: 'a' }
  expect(await faultsOf(client.post('/').send(json))).toEqual(['age', 'agrees', 'tags'])
  expect(await dtoOf(client.post('/?id=1&age=2').send({ age: 3 }))).toMatchObject({ id: 1, age: 3 })
})

test.each(['[]', '[{"age":1}]', 'null', '"text"', '7'])(
  'the JSON body %s is refused',
  async (body) => {
    const client = await clientFor(PERSON)
    expect(await faultsOf(client.post('/').type('json').send(body))).toEqual([''])
  },
)

test('0, false and "0" are present, and checked', async () => {
  const client = await clientFor(REQUIRED)
  const data = { count: 0, flag: false, code: '0' }
  expect(await dtoOf(client.post('/').send(data))).toEqual(data)
  expect(await dtoOf(client.post('/').send('count=0&flag=0&code=0'))).toEqual(data)
  expect(await faultsOf((await clientFor(PERSON)).post('/').send({ age: 0 }))).toEqual(['age'])
})

test.each(["O'Brien", 'José', '李雷'])(
  '%s, an open range, Japanese and an internal address are valid',
  async (name) => {
    const data = { name, age: 9e15, word: '日本語', email: 'a@corp.internal' }
    expect(await dtoOf((await clientFor(PERSON)).post('/').send(data))).toMatchObject(data)
  },
)

test('undeclared fields never reach the action', async () => {
  const client = await clientFor(PERSON)
  const json = client
    .post('/?is_admin=1')
    .send({ is_admin: true, address: { zip: 1, is_admin: true } })
  expect(JSON.stringify(await dtoOf(json))).not.toContain('is_admin')
  expect(await dtoOf(client.post('/').send('is_admin=1'))).not.toHaveProperty('is_admin')
})

test('a route parameter cannot be overridden', async () => {
  const client = await clientFor(PERSON, '/people/:id')
  expect((await dtoOf(client.post('/people/1?id=2').send({ id: 3 }))).id).toBe(1)
  expect((await dtoOf(client.post('/people/1').send('id=3'))).id).toBe(1)
  expect(await faultsOf(client.post('/people/x').send({ id: 3 }))).toEqual(['id'])
})

test('headers are checked along with the fields, and their wanted value is not given away', async () => {
  const client = await clientFor(
    `${PERSON}\n  headers: { Content-Type: application/json, X-Key: 007 }`,
  )
  await client
    .post('/')
    .set('x-key', '007')
    .type('Application/JSON; charset=utf-8')
    .send('{}')
    .expect(200)
  await client.post('/').set('x-key', '007').type('application/json-seq').send('{}').expect(422)
  const { body } = await client.post('/').set('x-key', '7').send('age=0').expect(422)
  expect(body.errors).toEqual({
    'headers.content-type': ['must be application/json'],
    'headers.x-key': ['has the wrong value'],
    age: [expect.any(String)],
  })
})

test.each([
  'config/Dtos/user.yaml',
  'config/dtos/user.yml',
  'src/Dtos/User.yaml',
  'src/dtos/user.yaml',
])('a request finds its DTO at %s', async (path) => {
  const client = await clientFor('request: { method: post, dto: user }', '/', { [path]: REQUIRED })
  expect(await faultsOf(client.post('/'))).toHaveLength(3)
})

test('a DtoFactory serves as the option', async () => {
  const request = new DtoFactory(join(project({ 'a.yaml': REQUIRED }), 'a.yaml'))
  const { client } = await testApp(
    {},
    { routes: (router) => router.get('/:count', echo, { request }) },
  )
  expect(await dtoOf(client.get('/5?flag=true&code=a'))).toEqual({
    count: 5,
    flag: true,
    code: 'a',
  })
  expect(await faultsOf(client.get('/6?flag=true&code=a'))).toEqual(['count'])
})

test.each([
  ['request: { method: GET }', /E_ROUTE .*POST \/, but its request file "input" has method: GET/],
  ['request:\n  method: PSOT', /input.yaml:2: .*Did you mean "POST"/],
  ['request:\n  propertise: {}', /input.yaml:2: .*Did you mean "properties"/],
  [
    'request:\n  method: POST\nproperties: {}',
    /input.yaml:3: "properties" belongs under "request"/,
  ],
  ['request:\n  dto: usre', /E_DTO_MISSING config\/requests\/input.yaml:2: .*Did you mean "user"/],
  ['request:\n  dto: user\n  properties: {}', /only one of/],
  ['request:\n  properties:', /input.yaml:2: expected a map of fields/],
  ['', /input.yaml:1: /],
])('the request file %j stops the boot', async (yaml, message) => {
  await expect(clientFor(yaml, '/', { 'config/Dtos/user.yaml': REQUIRED })).rejects.toThrow(message)
})

test.each([
  ['inptu', /no request file "inptu". Did you mean "input"/],
  [{ age: 'integer' }, /E_ROUTE .*must be the name of a request file/],
])('the option %j stops the boot', async (request, message) => {
  const routes = (router) => router.post('/', echo, { request })
  await expect(testApp({ 'config/requests/input.yaml': REQUIRED }, { routes })).rejects.toThrow(
    message,
  )
})
