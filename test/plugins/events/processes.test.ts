import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import {
  BINARY,
  eventually,
  installedProject,
  launch,
  myelin,
  serve,
} from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { ownRedis } from '../../support/servers/redis.js'

const redisTest = testWith('redis')

/** `Ship` fails while the file "broken" exists, and waits while "held" does. */
function shop(files = {}) {
  const root = installedProject({
    'config/events.yaml': `listeners: { order_placed: { class: Ship, queued: true } }
queue: { attempts: 2, backoff: 0, redis_timeout: 30 }`,
    'src/events/order.js':
      'export class OrderPlaced { at = new Date(0); constructor(id) { this.id = id } }',
    'src/listeners/ship.js': `import { appendFileSync, existsSync } from 'node:fs'
      import { setTimeout as sleep } from 'node:timers/promises'
      import { OrderPlaced } from '../events/order.js'
      export class Ship {
        async event(event) {
          if (existsSync('broken')) throw new Error('no stamps')
          console.log('begun ' + event.id)
          do await sleep(20); while (existsSync('held'))
          const line = [event.id, event instanceof OrderPlaced, event.at.getTime()].join(' ')
          appendFileSync('shipped', line + '\\n')
        }
      }`,
    'src/commands/order.js': `import { OrderPlaced } from '../events/order.js'
      export const order = {
        name: 'order',
        arguments: '<ids...>',
        async run({ app, args }) { for (const id of args) await app.events.emit(new OrderPlaced(id)) },
      }`,
    // Notes what is imported, and makes the package in HIDE look absent.
    'register.js': `import { register } from 'node:module'\nregister('./hooks.js', import.meta.url)`,
    'hooks.js': `import { appendFileSync } from 'node:fs'
      export function resolve(specifier, context, next) {
        appendFileSync('loaded', specifier + '\\n')
        return next(specifier === process.env.HIDE ? 'not-installed' : specifier, context)
      }`,
    ...files,
  })
  const lines = (name) =>
    existsSync(join(root, name)) ? readFileSync(join(root, name), 'utf8').match(/.+/g) : []
  return { root, lines, shipped: () => (lines('shipped') ?? []).sort() }
}

async function worker(root, env, ...args) {
  const running = launch(process.execPath, [BINARY, 'events:work', ...args], { cwd: root, env })
  await running.printed(/Waiting for events/)
  return running
}

const remove = (root, name) => rmSync(join(root, name))
const HOOKS = { NODE_OPTIONS: '--import ./register.js' }

redisTest('on SIGTERM a worker finishes the job in hand, and leaves the next', async () => {
  const redis = await ownRedis()
  const env = { REDIS_URL: redis.url }
  const { root, shipped } = shop({ held: '' })
  await myelin(root, ['order', '1', '2'], env)
  const running = await worker(root, env, '--concurrency', '1')
  await running.printed(/begun 1/)
  const clients = async () => (await redis.cli('client', 'list')).split('\n').length
  const before = await clients()
  running.child.kill('SIGTERM')
  // The drain begins by closing the connection that waits for jobs.
  await eventually(async () => (await clients()) < before)
  running.child.kill('SIGTERM')
  remove(root, 'held')
  expect(await running.exited).toMatchObject({ code: 0 })
  expect(shipped()).toEqual(['1 true 0'])
  expect(await redis.cli('lrange', 'queue:{events}:wait', 0, -1)).toBe('2')
  expect(await redis.cli('llen', 'queue:{events}:active')).toBe('0')
})

redisTest('the job of a worker that is killed goes to the next worker', async () => {
  const env = { REDIS_URL: (await ownRedis()).url, EVENTS_QUEUE_LOCK_TIMEOUT: '2' }
  const { root, shipped } = shop({ held: '' })
  await myelin(root, ['order', '1'], env)
  const first = await worker(root, env)
  await first.printed(/begun 1/)
  first.child.kill('SIGKILL')
  await first.exited
  remove(root, 'held')
  expect(shipped()).toEqual([])
  await (await worker(root, env)).printed(/lost its worker/)
  expect(await eventually(() => shipped()[0])).toBe('1 true 0')
})

redisTest('a worker and its jobs outlast a restart of Redis in the middle of a job', async () => {
  const redis = await ownRedis({ args: ['--appendonly', 'yes'] })
  const env = { REDIS_URL: redis.url }
  const { root, shipped } = shop({ held: '' })
  await myelin(root, ['order', '1', '2'], env)
  const running = await worker(root, env, '--concurrency', '1')
  await running.printed(/begun 1/)
  await redis.stop()
  remove(root, 'held')
  await eventually(() => shipped().length === 1)
  await redis.start()
  await eventually(() => shipped().length === 2)
  // And once more, now that it is idle.
  await redis.restart()
  await myelin(root, ['order', '3'], env)
  await eventually(() => shipped().length === 3)
  expect(shipped()).toEqual(['1 true 0', '2 true 0', '3 true 0'])
  await running.printed(/begun 3/)
  running.child.kill('SIGINT')
  expect(await running.exited).toMatchObject({ code: 0 })
})

redisTest('given REDIS_URL alone, serve runs the jobs', async () => {
  const env = { REDIS_URL: (await ownRedis()).url }
  const { root, shipped } = shop()
  await myelin(root, ['order', '1'], env)
  expect(shipped()).toEqual([])
  const server = await serve(root, env)
  expect(await eventually(() => shipped()[0])).toBe('1 true 0')
  server.child.kill('SIGTERM')
  expect(await server.exited).toMatchObject({ code: 0, stderr: '' })
})

redisTest(
  'a script ends by itself after shutdown, whether its worker is new, busy or without Redis',
  async () => {
    const redis = await ownRedis()
    const { root, shipped } = shop({
      'script.js': `import { once } from 'node:events'
      import { boot } from 'myelin'
      import { OrderPlaced } from './src/events/order.js'
      const start = async () => {
        const app = await boot('./config', { config: { server: { port: 0 } } })
        await app.start()
        return app
      }
      await (await start()).shutdown()
      const [app, other] = [await start(), await start()]
      await app.events.emit(new OrderPlaced(1))
      await other.shutdown()
      await once(process.stdin.resume(), 'end')
      await app.shutdown()`,
    })
    const env = { REDIS_URL: redis.url, EVENTS_QUEUE_LOCK_TIMEOUT: '2' }
    const running = launch(process.execPath, ['script.js'], { cwd: root, env })
    await eventually(() => shipped().length)
    await redis.stop()
    await running.printed(/in trouble/)
    running.child.stdin.end()
    expect(await running.exited).toMatchObject({ code: 0, stderr: '' })
  },
)

redisTest('failed jobs can be listed, retried and forgotten', async () => {
  const env = { REDIS_URL: (await ownRedis()).url }
  const { root, shipped } = shop({ broken: '' })
  const run = (...args) => myelin(root, args, env)
  await run('order', 'a', 'b', 'c', 'd')
  const running = await worker(root, env)
  await running.printed(/(for good[^]*){4}/)
  const { total, jobs } = JSON.parse((await run('events:failed', '--json')).stdout)
  expect([total, jobs.find(({ id }) => id === '1')]).toEqual([
    4,
    {
      id: '1',
      event: 'OrderPlaced',
      listener: 'Ship',
      attempts: 2,
      error: 'no stamps',
      failedAt: expect.any(String),
    },
  ])
  expect((await run('events:failed', '--limit', '1')).stdout).toMatch(
    /OrderPlaced +Ship +2 .*no stamps\n1 of 4/,
  )

  await run('events:retry', '1')
  await running.printed(/(tried again[^]*){5}for good/)
  expect(await run('events:forget', '--all')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  })
  expect(await run('events:forget', '2', '99', 'wait')).toMatchObject({
    code: 1,
    stdout: 'Deleted: 1\n',
    stderr: expect.stringContaining('no failed job has the id 99, wait'),
  })
  remove(root, 'broken')
  expect(await run('events:retry')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('or --all'),
  })
  expect(await run('events:retry', '--all')).toMatchObject({ code: 0, stdout: 'Queued again: 3\n' })
  await eventually(() => shipped().length === 3)
  expect(shipped()).toEqual(['a true 0', 'c true 0', 'd true 0'])
  expect((await run('events:failed')).stdout).toBe('No failed jobs.\n')
})

test('without Redis, a command waits for its jobs, and loads no queue library', async () => {
  const { root, shipped, lines } = shop()
  expect(
    await myelin(root, ['order', '1'], { ...HOOKS, EVENTS_QUEUE_SHUTDOWN_TIMEOUT: '0' }),
  ).toMatchObject({
    code: 0,
  })
  expect(shipped()).toEqual(['1 true 0'])
  expect(
    lines('loaded').filter((name) => /^(bullmq|ioredis|sequelize|devalue)$/.test(name)),
  ).toEqual(['devalue'])
})

redisTest('with Redis, a missing bullmq fails the boot only if a listener is queued', async () => {
  const env = { ...HOOKS, HIDE: 'bullmq', REDIS_URL: (await ownRedis()).url }
  const { code, stderr } = await myelin(shop().root, ['plugins:list'], env)
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/E_MISSING_PACKAGE .*npm install bullmq/),
  ])

  const { root, shipped, lines } = shop({
    'config/events.yaml': 'listeners: { order_placed: Ship }',
  })
  expect(await myelin(root, ['order', '1'], env)).toMatchObject({ code: 0 })
  expect(shipped()).toEqual(['1 true 0'])
  expect(
    lines('loaded').filter((name) => /^(bullmq|ioredis|sequelize|devalue)$|orm\//.test(name)),
  ).toEqual([])
})

redisTest('events:work says why it cannot work', async () => {
  const redis = await ownRedis()
  await redis.stop()
  const { root } = shop()
  const complaint = async (env, ...args) => {
    const { code, stderr } = await myelin(root, ['events:work', ...args], env)
    return code === 1 && stderr
  }
  expect(await complaint({})).toMatch(/E_QUEUE .*Set redis.url/)
  expect(await complaint({}, '--concurrency', '0')).toMatch('--concurrency takes a whole number')
  expect(await complaint({ REDIS_URL: redis.url })).toMatch('E_REDIS_UNAVAILABLE')
  writeFileSync(join(root, 'config/events.yaml'), '')
  expect(await complaint({ REDIS_URL: redis.url })).toMatch('no listener is marked as queued')
})
