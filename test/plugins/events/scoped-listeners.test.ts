import { Scope, injectable, scoped } from 'myelin'
import { OrderPlaced, queuedApp } from './queued-app.js'

@scoped()
class Basket {}

function listenerInto(baskets) {
  @injectable()
  class Pack {
    constructor(private readonly basket: Basket) {}

    event() {
      baskets.push(this.basket)
    }
  }
  return Pack
}

test("a listener shares the request's scoped services, and a queued one gets its own", async () => {
  const [direct, queued] = [[], []]
  const app = await queuedApp({
    listener: listenerInto(queued),
    routes: (router) =>
      router.post('/', async () => {
        direct.push(app.container.get(Basket))
        await app.emit()
        await app.emit()
      }),
  })
  app.emitter.addListener(OrderPlaced, listenerInto(direct))
  await app.client.post('/').expect(204)
  await app.queue.settled()
  expect([direct.length, new Set(direct).size]).toEqual([3, 1])
  expect(new Set([...direct, ...queued]).size).toBe(3)
})

test('a missing method of such a listener is still found when it is added', async () => {
  const { emitter } = await queuedApp()
  expect(() => emitter.addListener(OrderPlaced, listenerInto([]), { method: 'evnt' })).toThrow(
    'the listener Pack has no method "evnt". Did you mean "event"',
  )
})

test('the scope of a job ends with it, even if it fails', async () => {
  const ended = []
  const app = await queuedApp({
    listener() {
      const { current } = Scope
      current.defer(() => ended.push(current.kind))
      throw new Error('no stamps')
    },
  })
  await app.emit()
  await app.queue.settled()
  expect([ended, app.logs[0].err.message]).toEqual([['job'], 'no stamps'])
})
