import { once } from 'node:events'
import { eventually } from '../../support/process.js'
import { post, rawClient, served } from './served.js'

const SIZE = 20_000_000

test('a client that sends all its body before it reads still gets an early refusal', async () => {
  const app = await served((ctx) => (ctx.status = 401))
  const head = post('/', { 'Content-Length': SIZE, Connection: 'close' })
  const { socket, closed } = await rawClient(app.http.url, head)
  socket.pause()
  expect(await new Promise((resolve) => socket.write(Buffer.alloc(SIZE), resolve))).toBeFalsy()
  socket.resume()
  expect(await closed).toMatch(/^HTTP\/1.1 401/)
})

test('a client that leaves while an action reads its body is no error', async () => {
  let request
  const config = { logging: { level: 'debug' } }
  const app = await served((ctx) => (request = ctx.req).toArray(), {}, { config })
  const { socket } = await rawClient(app.http.url, `${post('/', { 'Content-Length': SIZE })}a`)
  await eventually(() => request)
  await once(socket.destroy(), 'close')
  await eventually(() => JSON.stringify(app.logs).includes('POST / was dropped'))
  expect(JSON.stringify(app.logs)).not.toContain('POST / failed')
})
