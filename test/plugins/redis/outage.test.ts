import { eventually, installedProject, launch } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { ownCluster, ownRedis, ownSentinel } from '../../support/servers/redis.js'
import { failure, open, ping, recovered } from './support.js'

const test = testWith('redis')
const count = (redis, key = 'n') => redis.run((client) => client.incr(key))
const many = (call) => Promise.all(Array.from({ length: 200 }, () => failure(call())))

test('while the server is stopped calls fail, are logged once, and are not sent when it returns', async () => {
  const server = await ownRedis()
  const { redis, logs } = open({ url: server.url })
  await ping(redis)
  await server.stop()
  for (let round = 0; round < 3; round++) {
    for (const error of await many(() => count(redis))) {
      expect(error).toMatchObject({ code: 'E_REDIS_UNAVAILABLE', status: 503, expose: false })
    }
  }
  await expect(redis.duplicate()).rejects.toThrow('ECONNREFUSED')
  await server.start()
  expect(await count(redis)).toBe(1)
  expect(logs).toEqual([
    expect.stringContaining(`warn: E_REDIS_UNAVAILABLE Redis at ${server.address}`),
    `info: Redis at ${server.address} works again.`,
  ])
})

test('a restart between two calls goes unnoticed', async () => {
  const server = await ownRedis()
  const { redis, logs } = open({ url: server.url })
  await ping(redis)
  await server.restart()
  expect(await ping(redis)).toBe('PONG')
  expect(logs).toEqual([])
})

test('a command that timed out is not replayed', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url, timeout: 0.5 })
  await recovered(redis)
  server.pause()
  await expect(count(redis)).rejects.toMatchObject({ code: 'E_REDIS_TIMEOUT' })
  await server.stop('SIGKILL')
  await server.start()
  await recovered(redis)
  expect(await server.cli('exists', 'n')).toBe('0')
})

test('calls that time out while connecting are never sent, and the server is found when it wakes', async () => {
  const server = await ownRedis()
  const { redis, logs } = open({ url: server.url, timeout: 0.5 })
  server.pause()
  for (let round = 0; round < 2; round++) {
    for (const error of await many(() => count(redis)))
      expect(error.code).toMatch(/^E_REDIS_(TIMEOUT|UNAVAILABLE)$/)
  }
  await expect(redis.duplicate()).rejects.toThrow('no answer in 0.5 s')
  server.resume()
  await recovered(redis)
  expect(await server.cli('exists', 'n')).toBe('0')
  expect(logs.map((line) => line.slice(0, 4))).toEqual(['warn', 'info'])
})

test('once a server is known to hang, calls do not wait for the one that tries it', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url })
  await server.stop()
  const known = await failure(ping(redis))
  await server.start()
  server.pause()
  const trial = ping(redis)
  const waiting = () => new Promise((resolve) => setImmediate(resolve, false))
  expect(
    await eventually(() => Promise.race([ping(redis).catch((error) => error), waiting()])),
  ).toBe(known)
  server.resume()
  expect(await trial).toBe('PONG')
})

test('work that outlives its timeout can send nothing more', async () => {
  const server = await ownRedis()
  const { redis } = open({ url: server.url, timeout: 0.5 })
  await recovered(redis)
  let kept
  await expect(redis.run((client) => new Promise(() => (kept = client)))).rejects.toThrow(
    'E_REDIS_TIMEOUT',
  )
  await expect(kept.incr('n')).rejects.toThrow('Connection is closed')
  expect(await server.cli('exists', 'n')).toBe('0')
})

test('a stall of the event loop is not blamed on the server', async () => {
  const { redis } = open({ url: (await ownRedis()).url, timeout: 0.5 })
  await recovered(redis)
  const reply = ping(redis)
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000)
  expect(await reply).toBe('PONG')
})

const MAIN = `
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { RedisConnections } from 'myelin/redis'
const connections = new RedisConnections({ ...JSON.parse(process.argv[2]), timeout: 600 })
const redis = connections.get()
console.log('loaded', Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('ioredis')))
await redis.run((client) => client.get('a'))
const own = await redis.duplicate()
await new Promise((resolve) => redis.subscribe('news', () => {}, resolve))
console.log('connected')
await once(process.stdin.resume(), 'end')
const fresh = connections.get({ redis_timeout: 500 })
fresh.subscribe('news', () => {}, () => {})
const get = (client) => client.get('a')
for (const call of [redis.run(get), fresh.run(get), fresh.duplicate(), own.get('a')]) call.catch(() => {})
await new Promise((resolve) => setTimeout(resolve, 100))
await connections.close()
console.log('closed')
`

const SHAPES = {
  async server() {
    const server = await ownRedis()
    return [{ url: server.url }, [server]]
  },
  async cluster() {
    const { addresses, nodes } = await ownCluster()
    return [{ cluster: addresses }, nodes]
  },
  async sentinel() {
    const master = await ownRedis()
    const sentinel = await ownSentinel(master)
    return [{ sentinels: [sentinel.address], sentinel_name: 'main' }, [master, sentinel]]
  },
}

for (const [shape, start] of Object.entries(SHAPES)) {
  test(`a process loads ioredis late, and exits cleanly though its ${shape} hangs`, async () => {
    const [settings, servers] = await start()
    const cwd = installedProject({ 'main.js': MAIN })
    const running = launch(process.execPath, ['main.js', JSON.stringify(settings)], { cwd })
    await running.printed(/connected/)
    for (const server of servers) server.pause()
    running.child.stdin.end()
    await eventually(
      () => running.child.exitCode !== null,
      () => `the exit, after:\n${running.stdout}`,
    )
    expect(await running.exited).toMatchObject({
      code: 0,
      stdout: 'loaded false\nconnected\nclosed\n',
      stderr: '',
    })
  })
}
