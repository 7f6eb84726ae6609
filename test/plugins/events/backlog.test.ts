import { gate, queuedApp } from './queued-app.js'

/** Its jobs wait for `slow`. POST /orders/3 queues three. */
async function slowApp(max_memory) {
  const slow = gate()
  const [begun, finished] = [[], []]
  const order = async ({ params }) => {
    begun.push(params.count)
    for (let id = 0; id < Number(params.count); id++) await app.emit({ id })
  }
  const app = await queuedApp({
    listener: ({ id }) => slow.then(() => finished.push(id)),
    queue: { max_memory },
    routes: (router) => router.post('/orders/:count', order).get('/', () => 'home'),
  })
  return Object.assign(app, { slow, begun, finished })
}

test('past the limit, a route that queues gets 503 before it begins, and every accepted job runs', async () => {
  const app = await slowApp('50kb')
  await app.client.post('/orders/1').expect(204)
  await app.client.post('/orders/100').expect(204)
  await app.client.post('/orders/2').expect(503).expect('Retry-After', '1')
  await app.client.get('/').expect('home')
  expect(JSON.stringify(app.logs)).toMatch(/E_OVERLOADED.*events\.queue\.max_memory/)

  app.slow.open()
  await app.queue.settled()
  expect([app.begun, app.finished.length]).toEqual([['1', '100'], 101])
  await app.client.post('/orders/1').expect(204)
})

test('the body that a job keeps in memory counts', async () => {
  const app = await slowApp('1mb')
  const post = () => app.client.post('/orders/1').send({ text: 'a'.repeat(600_000) })
  for (const status of [204, 204]) await post().expect(status)
  await app.client.post('/orders/1').expect(503)
  app.slow.open()
})

test('a loop outside a request loses nothing, and lets the jobs keep up', async () => {
  const app = await queuedApp({ queue: { max_memory: '20kb' } })
  let mostBehind = 0
  for (let id = 1; id <= 500; id++) {
    await app.emit({ id })
    mostBehind = Math.max(mostBehind, id - app.received.length)
  }
  await app.queue.settled()
  expect(app.received).toHaveLength(500)
  expect(mostBehind).toBeLessThanOrEqual(10)
})
