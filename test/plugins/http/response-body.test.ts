import { Readable } from 'node:stream'
import fc from 'fast-check'
import Koa from 'koa'
import { HttpServer } from 'myelin/http'
import supertest from 'supertest'
import { afterThisTest } from '../../support/clean-up.js'
import { testApp } from '../../support/project.js'

const STEPS = {
  text: (ctx) => (ctx.body = 'blåbær'),
  markup: (ctx) => (ctx.body = '<p>'),
  empty: (ctx) => (ctx.body = ''),
  object: (ctx) => (ctx.body = { word: 'blåbær' }),
  list: (ctx) => (ctx.body = [1]),
  date: (ctx) => (ctx.body = new Date(0)),
  buffer: (ctx) => (ctx.body = Buffer.from('bytes')),
  stream: (ctx) => (ctx.body = Readable.from(['flow'])),
  nothing: (ctx) => (ctx.body = null),
  created: (ctx) => (ctx.status = 201),
  unchanged: (ctx) => (ctx.status = 304),
  type: (ctx) => (ctx.type = 'text/csv'),
  jsonType: (ctx) => (ctx.type = 'application/vnd.api+json'),
}

test('any way of setting a body gives middleware and clients what plain Koa gives', async () => {
  const middleware = (ctx) => {
    for (const step of ctx.query.steps.split(',')) STEPS[step](ctx)
    ctx.set('Seen', JSON.stringify([ctx.status, ctx.message, ctx.type, ctx.length]))
  }
  const app = await testApp({})
  app.container.get(HttpServer).use(middleware)
  const server = new Koa().use(middleware).listen(0, '127.0.0.1')
  afterThisTest(() => server.close())
  await new Promise((resolve) => server.once('listening', resolve))
  const ask = async (client, method, steps) => {
    const { status, headers, body } = await client[method](`/?steps=${steps}`).responseType('blob')
    // Koa sends a few bodies of known length in chunks.
    const length =
      headers['content-length'] ?? (method === 'get' ? String(body?.length) : undefined)
    return [status, headers.seen, headers['content-type'], length, String(body)]
  }
  const steps = fc.array(fc.constantFrom(...Object.keys(STEPS)), { minLength: 1, maxLength: 3 })
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('get', 'head'),
      steps.filter((names) => names.some((name) => !/type/i.test(name))),
      async (method, names) =>
        expect(await ask(app.client, method, names)).toEqual(
          await ask(supertest(server), method, names),
        ),
    ),
    { numRuns: 300 },
  )
})
