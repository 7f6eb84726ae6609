import { text } from 'node:stream/consumers'
import { HttpError } from 'myelin/http'
import { post, rawClient, served } from './served.js'

async function asking(path, headers) {
  const refuse = () => Promise.reject(new HttpError(401))
  const routes = (router) => {
    router.post('/parsed', ({ body }) => body)
    router.post('/guarded', ({ body }) => body, { filters: [refuse] })
    router.post('/raw', ({ ctx }) => text(ctx.req), { body: false })
    router.post('/echo', ({ ctx }) => ctx.flushHeaders() ?? ctx.req, { body: false })
  }
  const app = await served(undefined, {}, { routes })
  return rawClient(
    app.http.url,
    post(path, { Expect: '100-continue', 'Content-Length': 5, ...headers }),
  )
}

test.each([
  [401, '/guarded', {}],
  [404, '/none', {}],
  [413, '/parsed', { 'Content-Length': 2_000_000 }],
  [
    413,
    '/parsed',
    { 'Content-Length': 60_000_000, 'Content-Type': 'multipart/form-data; boundary=b' },
  ],
])(
  '%i for %s %j comes in place of 100, and closes the connection',
  async (status, path, headers) => {
    const { closed } = await asking(path, headers)
    expect(await closed).toMatch(new RegExp(`^HTTP/1.1 ${status}`))
  },
)

test.each([
  ['/parsed', 5],
  ['/parsed', 50_000],
  ['/raw', 5],
  ['/echo', 5],
])('%s asks once for a body of %i bytes, and gets it', async (path, length) => {
  const { socket, receives } = await asking(path, { 'Content-Length': length })
  await receives(/^HTTP\/1.1 100 Continue\r\n\r\n/)
  socket.write('hello'.padStart(length))
  expect(await receives(/hello/)).toMatch(
    /^HTTP\/1.1 100 Continue\r\n\r\nHTTP\/1.1 200.*keep-alive/s,
  )
})
