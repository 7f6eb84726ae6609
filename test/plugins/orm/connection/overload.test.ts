import { HttpServer } from 'myelin/http'
import { Database } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { eventually } from '../../../support/process.js'
import { testApp } from '../../../support/project.js'

const range = (length) => Array.from({ length }, (_, n) => n)

eachDatabase((context) => {
  const stored = async () => (await context.db.raw('SELECT n FROM t ORDER BY n')).map(({ n }) => n)

  /** Serves `action` with one connection, which `occupy()` takes until the function that it gives is called. */
  async function site(action, maxWaiting = 1000) {
    await context.reset()
    await context.db.raw('CREATE TABLE t (n int)')
    const database = JSON.stringify({ url: context.url, pool_size: 1, max_waiting: maxWaiting })
    const app = await testApp({
      'config/config.yaml': `database: ${database}\nserver: { port: 0 }`,
    })
    const db = app.container.get(Database)
    const add = (n) => db.raw('INSERT INTO t (n) VALUES (?)', [n])
    const counts = { begun: 0, ended: 0, left: 0 }
    const server = app.container.get(HttpServer).use(async (ctx) => {
      counts.begun++
      ctx.res.once('close', () => counts.left++)
      await action(add, Number(ctx.query.n)).finally(() => counts.ended++)
      ctx.body = 'stored'
    })
    await app.start()
    const occupy = () =>
      new Promise((resolve) => db.separateScope(() => db.transaction(() => new Promise(resolve))))
    const post = (n, signal) => fetch(`${server.url}/?n=${n}`, { method: 'POST', signal })
    return { app, counts, occupy, post }
  }

  test('requests that wait for a connection are skipped once their clients have left', async () => {
    const { app, counts, occupy, post } = await site((add, n) => add(n))
    const free = await occupy()
    const leaving = new AbortController()
    for (const n of range(200)) post(n, leaving.signal).catch(() => {})
    await eventually(() => counts.begun === 200)
    leaving.abort()
    await eventually(() => counts.ended === 200)
    free()
    expect((await post(777)).status).toBe(200)
    expect([await stored(), app.logs.filter(({ level }) => level > 30)]).toEqual([[777], []])
  })

  test('past max_waiting a request is refused at once, and those that wait are served', async () => {
    const { counts, occupy, post } = await site((add, n) => add(n), 3)
    const free = await occupy()
    const waiting = range(3).map((n) => post(n))
    await eventually(() => counts.begun === 3)
    const refused = await post(9)
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([
      503,
      expect.stringMatching(/^\d+$/),
    ])
    free()
    expect((await Promise.all(waiting)).map(({ status }) => status)).toEqual([200, 200, 200])
    expect(await stored()).toEqual([0, 1, 2])
  })

  test('one request may have more statements waiting than that', async () => {
    const { post } = await site((add) => Promise.all(range(20).map(add)), 3)
    expect([(await post(0)).status, await stored()]).toEqual([200, range(20)])
  })

  test('a request that has written goes on to its end after its client has left', async () => {
    let free
    const { counts, occupy, post } = await site(async (add) => {
      await add(1)
      free = await occupy()
      await add(2)
    })
    const leaving = new AbortController()
    post(0, leaving.signal).catch(() => {})
    await eventually(() => free)
    leaving.abort()
    await eventually(() => counts.left)
    free()
    await eventually(() => counts.ended)
    expect(await stored()).toEqual([1, 2])
  })
})
