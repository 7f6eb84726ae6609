import { Queue as BullQueue } from 'bullmq'
import { Redis } from 'ioredis'
import { Database } from 'myelin/orm'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { ownCluster, ownRedis } from '../../support/servers/redis.js'
import { relayTo } from '../../support/servers/relay.js'
import { OrderPlaced, gate, queuedApp } from './queued-app.js'

const test = testWith('redis')

/** Jobs like this one are stored in users' servers. It must stay readable. */
const VERSION_1 = {
  version: 1,
  event: 'OrderPlaced',
  listener: 'Ship',
  fields:
    '[{"id":1,"at":2,"total":3,"stock":4,"bytes":6,"error":9},7,["Date","2024-02-29T12:00:00.000Z"],' +
    '["BigInt","12"],["Map",5,1],"a",["Buffer",7],[8],"cGRm",["Error",10],' +
    '{"name":11,"message":12,"stack":13},"Error","late","Error: late"]',
  requestId: 'request-1',
}
const FIELDS = {
  id: 7,
  at: new Date('2024-02-29T12:00:00Z'),
  total: 12n,
  stock: new Map([['a', 7]]),
  bytes: Buffer.from('pdf'),
  error: Object.assign(new Error('late'), { stack: 'Error: late' }),
}

function appOn({ url }, { queue, config, timeout = 30, ...options } = {}) {
  const redis = { url, prefix: 'shop:', timeout }
  return queuedApp({
    ...options,
    queue: { name: 'events', ...queue },
    config: { redis, ...config },
  })
}

function storedJobs({ port }) {
  const queue = new BullQueue('{events}', {
    connection: { host: '127.0.0.1', port },
    prefix: 'shop:queue',
  })
  afterThisTest(() => queue.close())
  return queue
}

const logged = (app, pattern) => app.logs.filter(({ msg }) => pattern.test(msg))

test('a job of format version 1 is read, and is what an emit writes', async () => {
  const redis = await ownRedis()
  const jobs = storedJobs(redis)
  await (await appOn(redis, { queue: { worker: false } })).emit(FIELDS)
  const [written] = await jobs.getWaiting()
  expect(written.data).toEqual({ ...VERSION_1, requestId: undefined })
  await written.remove()

  await jobs.add('Ship', VERSION_1)
  const app = await appOn(redis)
  expect({ ...(await eventually(() => app.received[0])) }).toEqual(FIELDS)
})

test('a job that this release cannot run is kept, with the reason', async () => {
  const redis = await ownRedis()
  const jobs = storedJobs(redis)
  for (const change of [{ version: 2 }, { listener: 'Old' }, { fields: '[{' }]) {
    await jobs.add('Ship', { ...VERSION_1, ...change })
  }
  await appOn(redis)
  await eventually(async () => (await jobs.getFailedCount()) === 3)
  expect((await jobs.getFailed()).map(({ failedReason }) => failedReason).sort()).toEqual([
    expect.stringContaining('E_EVENT_PAYLOAD the job has format version 2'),
    expect.stringContaining('E_EVENT_PAYLOAD the stored OrderPlaced is damaged'),
    expect.stringContaining(
      'E_UNKNOWN_LISTENER this process has no queued listener "Old" of OrderPlaced',
    ),
  ])
})

test('only the listener that failed is tried again, after a pause that grows, and no job is left', async () => {
  const redis = await ownRedis()
  const jobs = storedJobs(redis)
  const times = []
  const app = await appOn(redis)
  const flaky = () => times.push(Date.now()) < 3 && Promise.reject(undefined)
  app.emitter.addListener(OrderPlaced, flaky, { queued: { attempts: 3, backoff: 0.1 } })
  await app.emit()
  await eventually(async () => times.length === 3 && (await jobs.getJobs()).length === 0)
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(80)
  expect(times[2] - times[1]).toBeGreaterThanOrEqual(160)
  expect([app.received.length, logged(app, /^flaky failed .* tried again/).length]).toEqual([1, 2])
})

test('a job that fails for good is logged and kept, with secrets masked in its reason', async () => {
  const redis = await ownRedis()
  const listener = () => Promise.reject(new Error('smtp://mail:hunter2@mail.test refused'))
  const app = await appOn(redis, { listener, queue: { attempts: 2 } })
  await app.emit()
  expect(await eventually(() => logged(app, /for good/)[0])).toMatchObject({
    level: 50,
    job: '1',
    attempt: 2,
  })
  expect(await storedJobs(redis).getFailed()).toMatchObject([
    { failedReason: 'smtp://mail:[redacted]@mail.test refused' },
  ])
})

for (const [state, fail, mend] of [
  ['is down', 'stop', 'start'],
  ['hangs', 'pause', 'resume'],
]) {
  test(`while Redis ${state}, an emit runs the listener here with a warning, and queues again later`, async () => {
    const redis = await ownRedis()
    const app = await appOn(redis, { timeout: 1, queue: { worker: false } })
    await redis[fail]()
    await app.emit({ id: 1 })
    await app.queue.settled()
    expect(app.received).toMatchObject([{ id: 1 }])
    expect(logged(app, /cannot be queued in Redis/)).toMatchObject([{ level: 40 }])
    await redis[mend]()
    await eventually(() => app.emit().then(() => logged(app, /event queue works again/).length))
    expect(await storedJobs(redis).getWaitingCount()).toBeGreaterThan(0)
  })

  test(`while Redis ${state}, a worker can still shut down`, async () => {
    const redis = await ownRedis()
    const app = await appOn(redis, { queue: { shutdown_timeout: 0.5 } })
    await app.emit()
    await eventually(() => app.received.length)
    await redis[fail]()
    await expect(app.shutdown()).resolves.toBeUndefined()
  })
}

test('with on_error: throw, the emit or the commit rejects instead', async () => {
  const redis = await ownRedis()
  await redis.stop()
  const app = await appOn(redis, {
    queue: { on_error: 'throw' },
    config: { database: { url: 'sqlite::memory:' } },
  })
  await expect(app.emit()).rejects.toThrow(
    'E_QUEUE OrderPlaced could not be queued for Ship: E_REDIS_UNAVAILABLE',
  )
  await expect(app.container.get(Database).transaction(app.emit)).rejects.toThrow(
    /E_AFTER_COMMIT .*E_QUEUE/,
  )
  await app.queue.settled()
  expect(app.received).toEqual([])
})

test('an application that starts while Redis is down works once it is up', async () => {
  const redis = await ownRedis()
  await redis.stop()
  const app = await appOn(redis)
  await eventually(() => logged(app, /worker is in trouble/).length)
  await redis.start()
  await storedJobs(redis).add('Ship', VERSION_1)
  expect(await eventually(() => app.received[0])).toMatchObject({ id: 7 })
})

test('a worker that is refused its second connection starts anew', async () => {
  const redis = await ownRedis({ args: ['--maxclients', '2'] })
  const admin = new Redis(redis.url)
  afterThisTest(() => admin.disconnect())
  await admin.ping()
  const app = await appOn(redis, { queue: { on_error: 'throw' } })
  await eventually(() => logged(app, /worker is in trouble/).length)
  await admin.config('SET', 'maxclients', 100)
  for (const id of [1, 2]) {
    await app.emit({ id })
    expect(await eventually(() => app.received[id - 1])).toMatchObject({ id })
  }
})

test('a worker leaves a master that has become a replica', async () => {
  const [first, second] = [await ownRedis(), await ownRedis()]
  const relay = await relayTo(first.url)
  const app = await appOn(relay)
  await app.emit({ id: 1 })
  await eventually(() => app.received.length)
  relay.target = second.url
  await first.cli('replicaof', '127.0.0.1', second.port)
  await storedJobs(second).add('Ship', VERSION_1)
  await eventually(() => app.received.some(({ id }) => id === 7))
})

test('a worker pauses between the calls that Redis refuses', async () => {
  const redis = await ownRedis()
  await storedJobs(redis).add('Ship', VERSION_1)
  await redis.cli('config', 'set', 'min-replicas-to-write', 1)
  const app = await appOn(redis)
  const admin = new Redis(redis.url)
  afterThisTest(() => admin.disconnect())
  const count = async (name) =>
    Number(new RegExp(`${name}\\D+(\\d+)`).exec(await admin.info())?.[1] ?? 0)
  await eventually(async () => (await count('NOREPLICAS')) >= 10)
  // Each pause ends in a new connection.
  expect(await count('total_connections_received')).toBeGreaterThanOrEqual(10)
  await redis.cli('config', 'set', 'min-replicas-to-write', 0)
  expect(await eventually(() => app.received[0])).toMatchObject({ id: 7 })
})

test('a job that outlasts the shutdown runs again elsewhere', async () => {
  const redis = await ownRedis()
  const begun = gate()
  const queue = { shutdown_timeout: 0.05, lock_timeout: 1 }
  const first = await appOn(redis, { queue, listener: () => gate(begun.open()) })
  await first.emit({ id: 1 })
  await begun
  await first.shutdown()
  expect(logged(first, /^1 queued listener.* will run again/)).toHaveLength(1)
  const second = await appOn(redis, { queue })
  expect(await eventually(() => second.received[0])).toMatchObject({ id: 1 })
})

test('storage: memory leaves Redis alone, and redis_url chooses another server', async () => {
  const [shared, own] = [await ownRedis(), await ownRedis()]
  const local = await appOn(shared, { queue: { storage: 'memory' } })
  await local.emit()
  await local.queue.settled()
  await (await appOn(shared, { queue: { redis_url: own.url, worker: false } })).emit()
  expect([local.received.length, await shared.cli('dbsize')]).toEqual([1, '0'])
  expect(await storedJobs(own).getWaitingCount()).toBe(1)
})

test('works on a cluster', async () => {
  const { addresses } = await ownCluster()
  const config = { redis: { cluster: addresses, timeout: 30 } }
  const app = await queuedApp({ config, queue: { on_error: 'throw' } })
  for (const id of [1, 2, 3]) await app.emit({ id })
  await eventually(() => app.received.length === 3)
  await app.shutdown()
  expect(app.logs).toEqual([])
})
