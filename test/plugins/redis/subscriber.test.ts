import { AsyncLocalStorage } from 'node:async_hooks'
import { eventually } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { ownRedis } from '../../support/servers/redis.js'
import { clientCount, listen, open } from './support.js'

const test = testWith('redis')

test('listeners share a socket, hear their own channel, and stop one by one', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url })
  const [first, second, other] = await Promise.all(
    ['news', 'news', 'sport'].map((name) => listen(redis, name)),
  )
  expect(await clientCount(server)).toBe(1)
  await server.cli('publish', 'news', 'é')
  await eventually(() => first.messages.length)
  first.stop()
  await server.cli('publish', 'news', 'two')
  await eventually(() => second.messages.length === 2)
  expect([first.messages, second.messages, other.messages]).toEqual([['é'], ['é', 'two'], []])

  second.stop()
  expect(redis.isSubscribed('news')).toBe(false)
  await eventually(async () => (await server.cli('pubsub', 'channels')) === 'sport')
  other.stop()
  await listen(redis, 'sport')
  expect(await server.cli('publish', 'sport', 'again')).toBe('1')
})

test('a stop is a gap, and so is the return', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url })
  const heard = await listen(redis, 'news')
  await server.stop()
  await eventually(() => !redis.isSubscribed('news'))
  await server.start()
  await eventually(() => redis.isSubscribed('news'))
  await server.cli('publish', 'news', 'back')
  await eventually(() => heard.messages.length)
  expect(heard).toMatchObject({ messages: ['back'], gaps: [true, false, true] })
})

test('a hang is noticed on a quiet channel', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url, timeout: 0.5 })
  const heard = await listen(redis, 'news')
  server.pause()
  await eventually(() => heard.gaps.at(-1) === false)
  server.resume()
  await eventually(() => heard.gaps.at(-1))
  await eventually(
    async () => (await server.cli('publish', 'news', 'back')) && heard.messages.length,
  )
  expect(heard.messages[0]).toBe('back')
})

test('a listener that throws is logged once, and the others go on', async () => {
  const server = await ownRedis()
  const { redis, logs } = open({ url: server.url })
  const fail = () => JSON.parse('{')
  redis.subscribe('news', async () => fail(), fail)
  const heard = await listen(redis, 'news')
  for (const text of ['one', 'two']) await server.cli('publish', 'news', text)
  await eventually(() => heard.messages.length === 2)
  expect(logs).toEqual([expect.stringContaining('A listener of the Redis channel "news" failed')])
})

test('a channel that the user may not hear is logged, and spares the others', async () => {
  const server = await ownRedis()
  await server.cli('acl', 'setuser', 'default', 'resetchannels', '&news')
  const { redis, logs } = open({ url: server.url })
  redis.subscribe('payroll', Boolean, Boolean)
  await listen(redis, 'news')
  expect(redis.isSubscribed('payroll')).toBe(false)
  expect(logs).toEqual([expect.stringContaining('"payroll": NOPERM')])
})

test('listeners do not run in the scope of the request that first subscribed', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url })
  const scope = new AsyncLocalStorage()
  const seen = []
  const note = () => seen.push(scope.getStore())
  scope.run('request', () => redis.subscribe('news', note, note))
  await eventually(() => redis.isSubscribed('news'))
  await server.cli('publish', 'news', 'one')
  await eventually(() => seen.length === 2)
  expect(seen).toEqual([undefined, undefined])
})
