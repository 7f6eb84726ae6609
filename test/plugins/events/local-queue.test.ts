import { HttpServer } from 'myelin/http'
import { eventually } from '../../support/process.js'
import { OrderPlaced, gate, queuedApp } from './queued-app.js'

test('a job starts only when the response has been sent', async () => {
  let response
  const states = []
  const app = await queuedApp({
    listener: () => states.push(response.writableFinished),
    routes: (router) =>
      router.post('/', async ({ ctx }) => {
        response = ctx.res
        await app.emit()
        for (let turn = 0; turn < 10; turn++) await new Promise(setImmediate)
      }),
  })
  await app.client.post('/').expect(204)
  await app.queue.settled()
  expect(states).toEqual([true])
})

test('settled() also waits for the jobs that jobs set off', async () => {
  const ids = []
  const app = await queuedApp({
    listener: ({ id }) => ids.push(id) < 3 && app.emit({ id: id + 1 }),
  })
  await app.emit({ id: 1 })
  expect(ids).toEqual([])
  await app.queue.settled()
  expect(ids).toEqual([1, 2, 3])
})

test('a failure is logged, and not tried again', async () => {
  const app = await queuedApp({ listener: () => Promise.reject(new Error('no stamps')) })
  await app.emit()
  await app.queue.settled()
  expect(app.logs).toMatchObject([
    { level: 50, event: 'OrderPlaced', listener: 'Ship', err: { message: 'no stamps' } },
  ])
})

test('a shutdown gives up on a job that hangs, and says so once', async () => {
  const app = await queuedApp({ listener: gate, queue: { shutdown_timeout: 0.05 } })
  await app.emit()
  await app.shutdown()
  expect(app.logs.map(({ msg }) => msg)).toEqual([
    expect.stringMatching(/^1 queued listener.* may be lost/),
  ])
})

test('the job of a request in flight does not keep the server from draining, and still runs', async () => {
  const emitted = gate()
  const app = await queuedApp({
    routes: (router) =>
      router.post('/', async () => {
        emitted.open(await app.emit())
        await eventually(() => app.container.get(HttpServer).isDraining)
      }),
  })
  const answered = app.client.post('/').expect(204).then()
  await emitted
  await Promise.all([app.shutdown(), answered])
  expect([app.received.length, app.logs]).toEqual([1, []])
})

test('a class may mark itself as queued, and an option overrides it', async () => {
  const ran = []
  class Mail {
    static queued = true
    event() {
      ran.push('later')
    }
    now() {
      ran.push('now')
    }
  }
  const app = await queuedApp()
  expect([1, 2].map(() => app.emitter.addListener(OrderPlaced, Mail))).toEqual([true, false])
  app.emitter.addListener(OrderPlaced, Mail, { method: 'now', queued: false })
  await app.events.emit(new OrderPlaced())
  expect(ran).toEqual(['now'])
  await app.queue.settled()
  expect(ran).toEqual(['now', 'later'])
})

test('refuses a queued listener that a worker could not find or serve', async () => {
  class Sealed {
    #id = 1
    get id() {
      return this.#id
    }
  }
  const { emitter } = await queuedApp()
  const adding = (event, options) => () =>
    emitter.addListener(event, () => {}, { queued: true, ...options })
  expect(adding(OrderPlaced)).toThrow('E_LISTENER a queued listener of OrderPlaced needs a name')
  expect(adding(OrderPlaced, { name: 'Ship' })).toThrow('is already called "Ship"')
  expect(adding(OrderPlaced, { name: 'A', queued: { attempts: 0 } })).toThrow(
    '"attempts" must be greater',
  )
  expect(adding(class Child extends Sealed {}, { name: 'A' })).toThrow('#private')
})

test('asking for Redis with its plugin off fails the boot', async () => {
  await expect(queuedApp({ queue: { storage: 'redis' } })).rejects.toThrow(
    'but the redis plugin is off',
  )
})
