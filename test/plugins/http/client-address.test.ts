import { once } from 'node:events'
import fc from 'fast-check'
import { AddressList } from 'myelin/http'
import { eventually } from '../../support/process.js'
import { get, rawClient, served } from './served.js'

const echo = (ctx) =>
  (ctx.body = { ip: ctx.ip, protocol: ctx.protocol, host: ctx.host, id: ctx.requestId })
const FORWARDED = {
  'X-Forwarded-For': '192.0.2.1, 192.0.2.2',
  'X-Forwarded-Proto': 'http, https',
  'X-Forwarded-Host': 'forged.test, shop.test',
  'X-Request-Id': 'edge-1',
}
const UUID = expect.stringMatching(/^[\da-f-]{36}$/)

test.each([[{}], [{ trusted_proxies: ['private'] }]])(
  'ignores forwarded headers with %j',
  async (server) => {
    const app = await served(echo, server)
    const { body } = await app.client.get('/').set(FORWARDED)
    expect(body).toEqual({
      ip: '127.0.0.1',
      protocol: 'http',
      host: new URL(app.http.url).host,
      id: UUID,
    })
  },
)

test('reads the headers of a trusted proxy from the right', async () => {
  const app = await served(echo, { trusted_proxies: ['loopback'] })
  const { body } = await app.client.get('/').set(FORWARDED)
  expect(body).toEqual({ ip: '192.0.2.2', protocol: 'https', host: 'shop.test', id: 'edge-1' })
  expect((await app.client.get('/').set('X-Request-Id', 'a] FATAL <b>')).body.id).toEqual(UUID)
})

test.each([
  ['forged, 192.0.2.2', '192.0.2.2'],
  ['192.0.2.1, 192.0.2.2, 10.0.0.1,10.0.0.2', '192.0.2.2'],
  ['10.0.0.9, 192.0.2.2', '192.0.2.2'],
  ['10.0.0.1, 10.0.0.2', '10.0.0.1'],
  ['192.0.2.1, unknown', '127.0.0.1'],
  ['', '127.0.0.1'],
  ['192.0.2.2:5000', '192.0.2.2'],
  ['[2001:db8::1]:443', '2001:db8::1'],
  ['::ffff:192.0.2.1, ::ffff:10.0.0.1', '192.0.2.1'],
])('X-Forwarded-For "%s" is %s', async (header, ip) => {
  const app = await served(echo, { trusted_proxies: ['127.0.0.1', '10.0.0.0/8'] })
  expect((await app.client.get('/').set('X-Forwarded-For', header)).body.ip).toBe(ip)
})

test('nothing that the client writes first changes its address', async () => {
  const app = await served(echo, { trusted_proxies: ['loopback'] })
  const forged = fc.array(fc.oneof(fc.string(), fc.ipV4(), fc.ipV6()))
  const property = fc.asyncProperty(forged, async (hops) => {
    const { body } = await app.client
      .get('/')
      .set('X-Forwarded-For', [...hops, '192.0.2.7'].join(','))
    expect(body.ip).toBe('192.0.2.7')
  })
  await fc.assert(property, { numRuns: 30 })
})

test('knows the address of a client that has left', async () => {
  let ip
  const app = await served(async (ctx) => {
    client.socket.destroy()
    await once(ctx.res, 'close')
    ip = { value: ctx.ip }
  })
  const client = await rawClient(app.http.url)
  client.socket.write(get())
  expect(await eventually(() => ip)).toEqual({ value: '127.0.0.1' })
})

test('an address list matches ranges and mapped addresses, and nothing else', () => {
  const list = new AddressList(['192.0.2.0/25', '2001:db8::/32'])
  const inside = ['192.0.2.127', '::ffff:192.0.2.1', '2001:db8::5']
  expect([...inside, '192.0.2.128', '2001:db9::', '', 'text'].filter((ip) => list.has(ip))).toEqual(
    inside,
  )
})

test.each(['proxy.test', '10.0.0.0/33', '10.0.0.0/', '::/129', '*'])(
  'refuses the proxy %s',
  async (entry) => {
    expect(() => new AddressList([entry])).toThrow('E_ADDRESS')
    await expect(served(echo, { trusted_proxies: [entry] })).rejects.toThrow(
      /trusted_proxies.*IP address/,
    )
  },
)
