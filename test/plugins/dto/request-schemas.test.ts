import Joi from 'joi'
import { z } from 'zod'
import { testApp } from '../../support/project.js'

async function clientFor(request, path = '/') {
  return (
    await testApp(
      {},
      { routes: (router) => router.post(path, ({ dto }) => ({ dto }), { request }) },
    )
  ).client
}

describe.each([
  [
    'Joi',
    Joi.object({
      id: Joi.number().required(),
      name: Joi.string().trim().required(),
      age: Joi.number(),
      agrees: Joi.boolean(),
      scores: Joi.array().items(Joi.number()),
      born: Joi.date(),
    }),
  ],
  [
    'zod',
    z.object({
      id: z.number(),
      name: z.string().trim(),
      age: z.number().nullish(),
      agrees: z.boolean().optional(),
      scores: z.array(z.int()).optional(),
      born: z.coerce.date().optional(),
    }),
  ],
])('%s', (_, schema) => {
  const post = async () => {
    const client = await clientFor(schema, '/:id')
    return (path = '/1') => client.post(path)
  }

  test('refuses a request with no body', async () => {
    const { body } = await (await post())().expect(422)
    expect(Object.keys(body.errors)).toEqual(['name'])
  })

  test('gets forms converted, and drops what it does not declare', async () => {
    const { body } = await (
      await post()
    )()
      .send('id=2&name=+Al&age=&agrees=on&scores=3&is_admin=1')
      .expect(200)
    expect(body.dto).toEqual({ id: 1, name: 'Al', agrees: true, scores: [3] })
  })

  test('keeps its own transforms on JSON, but takes no text for a number', async () => {
    const send = await post()
    const { body } = await send().send({ id: '2', name: ' Al ', born: '2020-01-01' }).expect(200)
    expect(body.dto).toEqual({ id: 1, name: 'Al', born: '2020-01-01T00:00:00.000Z' })
    const refused = await send()
      .send({ age: '25', agrees: 'true', scores: [1, '2'] })
      .expect(422)
    expect(Object.keys(refused.body.errors).sort()).toEqual(['age', 'agrees', 'name', 'scores.1'])
  })

  test('reports a bounded number of errors', async () => {
    const { body } = await (
      await post()
    )()
      .send({ name: 'Al', scores: Array(2000).fill('x') })
      .expect(422)
    expect(Object.keys(body.errors)).toHaveLength(100)
  })
})

test('a schema of an array gets the JSON body itself', async () => {
  const client = await clientFor(z.array(z.number()))
  await client
    .post('/')
    .send([1])
    .expect(200, { dto: [1] })
  await client.post('/').send(['a']).expect(422)
})

test('any Standard Schema serves: a function, asynchronous, with keys in its paths', async () => {
  const validate = async ({ word }) =>
    word
      ? { value: word }
      : { issues: [{ message: 'no', path: [{ key: 'a' }, 0] }, { message: 'whole' }] }
  const client = await clientFor(
    Object.assign(() => {}, { '~standard': { version: 1, vendor: 'test', validate } }),
  )
  await client.post('/?word=1').expect(200, { dto: '1' })
  expect((await client.post('/').expect(422)).body.errors).toEqual({ 'a.0': ['no'], '': ['whole'] })
})

test("Joi's asynchronous rules run", async () => {
  const free = async (name, helpers) =>
    name === 'root' ? helpers.message({ external: 'is taken' }) : name
  const client = await clientFor(Joi.object({ name: Joi.string().external(free) }))
  expect((await client.post('/').send({ name: 'root' }).expect(422)).body.errors).toEqual({
    name: ['is taken'],
  })
})

test('a blank input is absent, and a schema that allows unknown keys gets them', async () => {
  const client = await clientFor(Joi.object({ note: Joi.string() }).unknown())
  await client
    .post('/')
    .send('note=&other=1')
    .expect(200, { dto: { other: '1' } })
})

test('a body with more errors than Joi can gather is still a 422', async () => {
  const client = await clientFor(Joi.object({ all: Joi.array().items(Joi.string()) }))
  await client
    .post('/')
    .send({ all: Array(150_000).fill(1) })
    .expect(422)
})
