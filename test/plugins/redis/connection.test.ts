import { readFileSync } from 'node:fs'
import { inspect } from 'node:util'
import fc from 'fast-check'
import Joi from 'joi'
import { definePlugin } from 'myelin'
import { RedisConnections, redisKeys } from 'myelin/redis'
import { eventually } from '../../support/process.js'
import { testApp } from '../../support/project.js'
import { testWith } from '../../support/servers/index.js'
import { ownRedis } from '../../support/servers/redis.js'
import { clientCount, failure, listen, open, ping, scanned } from './support.js'

const test = testWith('redis')
const tlsTest = testWith('redis', 'openssl')

test('nothing connects until it is used, equal settings share a socket, and shutdown closes all', async () => {
  const server = await ownRedis()
  const app = await testApp({}, { env: { REDIS_URL: server.url, REDIS_TIMEOUT: '20' } })
  const connections = app.container.get(RedisConnections)
  const redis = connections.get()
  const same = connections.get({
    redis_host: '127.0.0.1',
    redis_port: server.port,
    redis_prefix: 'x:',
  })
  const other = connections.get({ redis_database: 1 })
  await app.start()
  expect(await clientCount(server)).toBe(0)

  await Promise.all([redis, same, redis, same].map(ping))
  expect(await clientCount(server)).toBe(1)
  await other.run((client) => client.set('a', 'one'))
  expect(await server.cli('-n', 1, 'get', 'a')).toBe('one')
  await listen(redis, 'news')
  await redis.duplicate()
  expect(await clientCount(server)).toBe(4)

  await app.shutdown()
  await eventually(async () => (await clientCount(server)) === 0)
  for (const late of [
    () => ping(redis),
    () => redis.duplicate(),
    () => ping(connections.get({ redis_database: 2 })),
  ]) {
    await expect(late()).rejects.toMatchObject({ code: 'E_REDIS_CLOSED' })
  }
  expect(app.logs.filter(({ level }) => level >= 40)).toEqual([])
})

test('closing lets a call in flight finish', async () => {
  const { connections, redis } = open({ url: (await ownRedis()).url })
  await ping(redis)
  const call = redis.run(async (client) => (await client.incr('n')) + (await client.incr('n')))
  await connections.close()
  expect(await call).toBe(3)
})

test('a password of 012345 stays text, in either section', async () => {
  const server = await ownRedis({ password: '012345' })
  const plugin = definePlugin({
    name: 'visits',
    requires: ['redis'],
    config: { visits: Joi.object(redisKeys) },
  })
  const yaml = `redis:\n  port: ${server.port}\n  auth: 012345\n  timeout: 20\nvisits:\n  redis_url: ${server.url}\n  redis_auth: 012345\n`
  const app = await testApp({ 'config/config.yaml': yaml }, { plugins: [plugin] })
  const connections = app.container.get(RedisConnections)
  expect(await ping(connections.get())).toBe('PONG')
  expect(await ping(connections.get(app.config.get('visits')))).toBe('PONG')
})

test('a wrong or missing password is named as the cause, and is not shown', async () => {
  const server = await ownRedis({ password: '012345' })
  const { redis, logs } = open({ url: `redis://:hunter2@${server.address}` })
  const error = await failure(ping(redis))
  expect(error.message).toContain(
    `E_REDIS_UNAVAILABLE Redis at ${server.address} is unavailable: WRONGPASS`,
  )
  expect(inspect([error, logs], { depth: 9 })).not.toContain('hunter2')
  await expect(ping(open({ url: server.url }).redis)).rejects.toThrow('NOAUTH')
})

test('an ACL user logs in', async () => {
  const server = await ownRedis()
  await server.cli('acl', 'setuser', 'shop', 'on', '>p@ss/1', '~*', '+@all')
  const { redis } = open({ url: `redis://shop:p%40ss%2F1@${server.address}` })
  expect(await redis.run((client) => client.acl('WHOAMI'))).toBe('shop')
})

test('a database that does not exist is an error, not database 0', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: `${server.url}/99` })
  await expect(redis.run((client) => client.set('a', 1))).rejects.toThrow(
    'DB index is out of range',
  )
  await expect(redis.duplicate()).rejects.toThrow('DB index is out of range')
  expect(await server.cli('dbsize')).toBe('0')
})

tlsTest('TLS checks the certificate and its name', async () => {
  const { url, certificate } = await ownRedis({ tls: true })
  expect(await ping(open({ url, ssl_ca: certificate }).redis)).toBe('PONG')
  expect(await ping(open({ url, ssl_verify: false }).redis)).toBe('PONG')
  await expect(ping(open({ url }).redis)).rejects.toThrow(/self.signed/)
  await expect(
    ping(open({ url, ssl_ca: certificate, ssl_servername: 'a.test' }).redis),
  ).rejects.toThrow('altnames')
})

tlsTest('TLS presents a client certificate', async () => {
  const { port, certificate, key } = await ownRedis({
    tls: true,
    args: ['--tls-auth-clients', 'yes'],
  })
  expect(
    await ping(open({ port, ssl_ca: certificate, ssl_cert: certificate, ssl_key: key }).redis),
  ).toBe('PONG')
  const [pem, keyPem] = [certificate, key].map((path) => readFileSync(path, 'utf8'))
  expect(await ping(open({ port, ssl_ca: pem, ssl_cert: pem, ssl_key: keyPem }).redis)).toBe('PONG')
  await expect(ping(open({ port, ssl_ca: certificate }).redis)).rejects.toThrow(
    'E_REDIS_UNAVAILABLE',
  )
})

test("the server's errors and the caller's own pass unchanged, and keep the socket", async () => {
  const { redis, logs } = open({ url: (await ownRedis()).url })
  const id = await redis.run((client) => client.client('ID'))
  await redis.run((client) => client.set('a', 'text'))
  await expect(redis.run((client) => client.lpop('a'))).rejects.toThrow(/^WRONGTYPE/)
  await expect(redis.run(() => JSON.parse('{'))).rejects.toMatchObject({ name: 'SyntaxError' })
  expect(await redis.run((client) => client.client('ID'))).toBe(id)
  expect(logs).toEqual([])
})

test('a script is one command, and survives a flush of scripts', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url })
  const add = () => redis.script("return redis.call('incrby', KEYS[1], ARGV[1])", ['n'], [2])
  expect(await Promise.all([add(), add(), add()])).toEqual([2, 4, 6])
  expect(await server.cli('info', 'commandstats')).toMatch(
    /^(?=.*cmdstat_eval:calls=1,)(?=.*evalsha:calls=2,)/s,
  )
  await server.cli('script', 'flush')
  expect(await Promise.all([add(), add()])).toEqual([8, 10])
  expect(await redis.script('return #KEYS', [], ['a'])).toBe(0)
})

test('scan takes its prefix as literal text', async () => {
  const { redis } = open({ url: (await ownRedis()).url })
  const text = fc.string({ unit: fc.constantFrom(...'ab*?[]^-\\é'), maxLength: 3 })
  const keys = [...new Set(fc.sample(text, 500))].sort()
  await redis.run((client) => client.mset(keys.flatMap((key) => [key, 1])))
  await fc.assert(
    fc.asyncProperty(text, async (prefix) => {
      expect(await scanned(redis, prefix)).toEqual(keys.filter((key) => key.startsWith(prefix)))
    }),
  )
})

test('a duplicate takes options, may block, and reconnects by itself', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url })
  const own = await redis.duplicate({ maxRetriesPerRequest: null })
  expect(own.options.maxRetriesPerRequest).toBeNull()
  const job = own.blpop('jobs', 0)
  await server.restart()
  await redis.run((client) => client.rpush('jobs', 'one'))
  expect(await job).toEqual(['jobs', 'one'])
})
