import { HttpError, HttpServer } from 'myelin/http'
import { testApp } from '../../support/project.js'

async function served(task, action) {
  const app = await testApp()
  const server = app.container.get(HttpServer)
  server.use((ctx) => {
    server.beforeResponse(ctx, () => task(ctx))
    action(ctx)
  })
  return app
}

test('a task before the response sees an error page, and sets its headers', async () => {
  const { client } = await served(
    async (ctx) => ctx.set('Cache-Control', `max-age=${ctx.status}`),
    (ctx) => ctx.throw(410),
  )
  await client.get('/').expect(410).expect('Cache-Control', 'max-age=410')
})

test('a task that fails replaces the answer', async () => {
  const { client } = await served(
    () => Promise.reject(new HttpError(503)),
    (ctx) => ctx.redirect('/done'),
  )
  const { headers } = await client.get('/').expect(503)
  expect(headers.location).toBeUndefined()
})
