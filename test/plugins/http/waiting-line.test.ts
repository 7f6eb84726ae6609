import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { WaitingLine, mustFinish } from 'myelin/http'
import { eventually } from '../../support/process.js'
import { get, rawClient, served } from './served.js'

/** An application whose requests wait in a line with no free turn. `before` runs ahead of the wait. */
async function blocked(requests, before = () => {}) {
  const line = new WaitingLine({
    turns: 1,
    awaited: 'the oven',
    limit: { requests, key: 'oven.max_waiting' },
  })
  line.enter()
  const seen = { arrived: [], ran: [], ended: 0 }
  const takeTurn = async (name) => {
    await line.enter()
    seen.ran.push(name)
    line.leave()
  }
  const app = await served(async (ctx) => {
    seen.arrived.push(ctx)
    try {
      await before(ctx, takeTurn)
      await takeTurn(ctx.path)
      ctx.body = 'done'
    } finally {
      seen.ended++
    }
  })
  const arrive = async (path) => {
    const count = seen.arrived.length
    const client = await rawClient(app.http.url, get(path))
    await eventually(() => seen.arrived.length > count)
    return client
  }
  return { app, line, seen, arrive, takeTurn }
}

test('gives turns in the order asked, and never more than it has', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 4 }),
      fc.array(fc.boolean(), { maxLength: 60 }),
      async (turns, steps) => {
        const line = new WaitingLine({ turns, awaited: 'a turn' })
        const admitted = []
        let [entered, left] = [0, 0]
        for (const enters of steps) {
          if (enters) {
            const number = entered++
            const wait = line.enter()
            expect(wait === undefined).toBe(number - left < turns)
            void Promise.resolve(wait).then(() => admitted.push(number))
          } else if (left < admitted.length) {
            left++
            line.leave()
          }
          await null
          expect(admitted).toEqual([...Array(Math.min(entered, left + turns)).keys()])
        }
      },
    ),
  )
})

test('a wait that times out takes no turn', async () => {
  const line = new WaitingLine({
    turns: 1,
    awaited: 'x',
    timeout: { seconds: 0.01, error: () => new Error('late') },
  })
  line.enter()
  await expect(line.enter()).rejects.toThrow('late')
  line.leave()
  expect(line.enter()).toBeUndefined()
})

test('past its limit it answers 503 at once, and logs that once', async () => {
  const { app, line, seen, arrive } = await blocked(2)
  await arrive('/a')
  await arrive('/b')
  for (const type of ['json', 'html'])
    await app.client.get('/c').accept(type).expect(503).expect('Retry-After', '1')
  expect(app.logs.map(({ err }) => err.message)).toEqual([
    'E_OVERLOADED 2 requests are waiting for the oven (oven.max_waiting), so more are refused.',
  ])
  line.leave()
  await app.client.get('/d').expect(200)
  expect(seen.ran).toEqual(['/a', '/b', '/d'])
})

test('a line that keeps overflowing is cut short, until it has cleared', async () => {
  const { app, line, seen } = await blocked(20)
  const crowd = async (arrived) => {
    await rawClient(app.http.url, get('/a').repeat(20))
    await eventually(() => seen.arrived.length >= arrived + 20)
  }
  await crowd(0)
  await app.client.get('/b').expect(503)
  expect(seen.ended).toBe(1)
  let refused = 1
  await eventually(async () => (await app.client.get('/b').expect(503)) && seen.ended > ++refused)
  line.leave()
  await eventually(() => seen.ended === 20 + refused)
  expect(seen.ran).toHaveLength(8)

  line.enter()
  await crowd(20 + refused)
  line.leave()
  await eventually(() => seen.ran.length === 28)
})

test('a request that has had a turn is not refused its next', async () => {
  const line = new WaitingLine({ turns: 1, awaited: 'x', limit: { requests: 1, key: 'x' } })
  line.enter()
  const steps = []
  const app = await served(async (ctx) => {
    steps.push(`${ctx.path} waits`)
    await line.enter()
    if (ctx.path === '/twice') {
      await eventually(() => steps.includes('/once waits'))
      const again = line.enter()
      line.leave()
      await again
    }
    line.leave()
    ctx.body = 'done'
  })
  const twice = fetch(`${app.http.url}/twice`)
  await eventually(() => steps.length)
  line.leave()
  await app.client.get('/once').expect(200)
  expect((await twice).status).toBe(200)
})

test('counts a request once, and never refuses work outside a request', async () => {
  const many = (takeTurn) => Promise.all(Array.from({ length: 5000 }, () => takeTurn('part')))
  const { line, seen, arrive, takeTurn } = await blocked(1, (_, takeTurn) => many(takeTurn))
  await arrive('/a')
  const outside = many(takeTurn)
  line.leave()
  await outside
  await eventually(() => seen.ended)
  expect(seen.ran).toHaveLength(10_001)
})

test('drops the waits of a client that left, before or during the wait, pipelined or not', async () => {
  const leaveFirst = (ctx) => ctx.path === '/before' && eventually(() => ctx.req.socket.destroyed)
  const { app, line, seen, arrive } = await blocked(5, leaveFirst)
  const clients = [await arrive('/before'), await arrive('/during'), await arrive('/stays')]
  clients[1].socket.write(get('/pipelined'))
  await eventually(() => seen.arrived.length === 4)
  for (const { socket } of clients.slice(0, 2)) socket.destroy()
  await eventually(() => seen.ended === 3)
  line.leave()
  await eventually(() => seen.ended === 4)
  expect(seen.ran).toEqual(['/stays'])
  expect(app.logs.map(({ level }) => level)).toEqual([20, 20, 20])
})

test('a request that must finish is neither refused nor dropped', async () => {
  mustFinish()
  const { line, seen, arrive } = await blocked(
    1,
    (ctx) => void (ctx.path === '/begun' && mustFinish()),
  )
  await arrive('/first')
  ;(await arrive('/begun')).socket.destroy()
  await eventually(() => seen.arrived[1].res.destroyed)
  line.leave()
  await eventually(() => seen.ended === 2)
  expect(seen.ran).toEqual(['/first', '/begun'])
})

test('work that outlasts its response is neither refused nor dropped', async () => {
  const line = new WaitingLine({ turns: 1, awaited: 'x', limit: { requests: 1, key: 'x' } })
  line.enter()
  const waits = []
  const app = await served((ctx) => {
    waits.push(line.enter())
    app.http.afterResponse(ctx, () => void waits.push(line.enter()))
    ctx.body = 'sent'
  })
  for (const count of [2, 4]) {
    await app.client.get('/').expect(200)
    await eventually(() => waits.length === count)
  }
  for (const wait of waits) {
    line.leave()
    await expect(wait).resolves.toBeUndefined()
  }
})

test('a drain lets waiting requests finish', async () => {
  const { app, line, arrive } = await blocked(1)
  const client = await arrive('/a')
  const closed = app.shutdown()
  await eventually(() => app.http.isDraining)
  line.leave()
  expect(await client.closed).toMatch(/^HTTP\/1.1 200.*done$/s)
  await closed
})

describe('the signal of a request', () => {
  async function waiting() {
    const signals = []
    const routes = (router) => {
      router.get('/quick', ({ signal }) => void signals.push(signal))
      router.get('/', ({ signal, ctx }) => signals.push(ctx.signal) && sleep(60_000, 0, { signal }))
    }
    return { app: await served(undefined, {}, { routes }), signals }
  }

  test('fires when the client leaves, which is no error', async () => {
    const { app, signals } = await waiting()
    const { socket } = await rawClient(app.http.url, get())
    await eventually(() => signals.length)
    socket.destroy()
    await eventually(() => app.logs.length)
    expect([signals[0].reason.code, app.logs[0].level]).toEqual(['E_CLIENT_LEFT', 20])
  })

  test('fires at a drain, unless the request was answered', async () => {
    const { app, signals } = await waiting()
    await app.client.get('/quick').expect(204)
    const { closed } = await rawClient(app.http.url, get())
    await eventually(() => signals.length === 2)
    await app.shutdown()
    expect(signals.map(({ reason }) => reason?.code)).toEqual([undefined, 'E_DRAINING'])
    expect(await closed).toMatch(/^HTTP\/1.1 503.*Retry-After: 1/s)
  })

  test('leaves a ctx.signal that the program assigns', async () => {
    const routes = (router) => router.get('/', ({ ctx, signal }) => [ctx.signal, signal.aborted])
    const assign = (ctx, next) => {
      ctx.signal = 'buy'
      return next()
    }
    const app = await served(assign, {}, { routes })
    await app.client.get('/').expect(['buy', false])
  })
})
