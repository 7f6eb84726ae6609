import { inspect } from 'node:util'
import fc from 'fast-check'
import { Http500 } from 'myelin/http'
import { LogContext } from 'myelin/logging'
import { Database } from 'myelin/orm'
import { eventually } from '../../support/process.js'
import { ownServer, testWith } from '../../support/servers/index.js'
import { OrderPlaced, gate, queuedApp } from './queued-app.js'

const database = { url: 'sqlite::memory:' }
/** A description that tells types apart, and is the same in every realm. */
const shape = (value) => inspect(value, { depth: null, maxArrayLength: null, sorted: true })

describe.each([
  ['memory', test],
  ['redis', testWith('redis')],
])('a queued listener, with %s', (storage, test) => {
  async function start({ config, ...options } = {}) {
    const redis =
      storage === 'redis' ? { redis: { url: (await ownServer('redis')).url, timeout: 30 } } : {}
    const queue = { concurrency: 1, on_error: 'throw' }
    return queuedApp({ ...options, queue, config: { ...redis, ...config } })
  }

  test('gets an instance of the class, as it was at the emit, with its values intact', async () => {
    const app = await start()
    const loop = {}
    loop.self = loop
    const fields = {
      id: 7,
      at: new Date('2024-02-29T12:00:00.123Z'),
      total: 2n ** 70n,
      stock: new Map([[1, new Set(['a'])]]),
      bytes: Buffer.from('pdf'),
      odd: [undefined, NaN, -0, '\ud800', '</script>\u2028'],
      loop,
    }
    const expected = shape(fields)
    await app.emit(fields)
    fields.odd.push('later')
    const event = await eventually(() => app.received[0])
    expect(event).toBeInstanceOf(OrderPlaced)
    expect([event.title, shape({ ...event })]).toEqual(['Order 7', expected])
  })

  test('gets any plain data back as it was', async () => {
    const app = await start()
    const key = fc.string().filter((name) => name !== '__proto__')
    const anything = fc.anything({
      key,
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
    })
    const values = fc.sample(anything, 100)
    for (const [id, value] of values.entries()) await app.emit({ id, value })
    await eventually(() => app.received.length === values.length)
    for (const { id, value } of app.received) expect(shape(value)).toBe(shape(values[id]))
  })

  test('does not hold up the response, and logs with the id of its request', async () => {
    const released = gate()
    let requestId
    const app = await start({
      listener: () => released.then(() => (requestId = app.container.get(LogContext).requestId)),
      routes: (router) => router.post('/', ({ ctx }) => app.emit().then(() => ctx.requestId)),
    })
    const { text } = await app.client.post('/').expect(200)
    released.open()
    expect(await eventually(() => requestId)).toBe(text)
  })

  test('runs after the commit, and not for what was rolled back', async () => {
    const app = await start({ config: { database } })
    const db = app.container.get(Database)
    const undone = (id) =>
      db.transaction(() => app.emit({ id }).then(() => Promise.reject(new Error('undo'))))
    const inside = gate()
    const release = gate()
    await expect(undone('rolled back')).rejects.toThrow('undo')
    const committing = db.transaction(async () => {
      await app.emit({ id: 'committed' })
      await expect(undone('savepoint')).rejects.toThrow('undo')
      inside.open()
      await release
    })
    await inside
    await app.emit({ id: 'outside' })
    await eventually(() => app.received.length)
    expect(app.received.map(({ id }) => id)).toEqual(['outside'])
    release.open()
    await committing
    await app.emit({ id: 'last' })
    await eventually(() => app.received.at(-1).id === 'last')
    expect(app.received.map(({ id }) => id)).toEqual(['outside', 'committed', 'last'])
  })

  test("waits for a named database's transaction too", async () => {
    const connections = { other: { url: 'sqlite::memory:' } }
    const app = await start({ config: { database: { ...database, connections } } })
    const main = app.container.get(Database)
    const other = main.named('other')
    const undo = () => Promise.reject(new Error('undo'))
    const emitInBoth = (id) => main.transaction(() => app.emit({ id }))
    await expect(other.transaction(() => emitInBoth('undone').then(undo))).rejects.toThrow('undo')
    await other.transaction(() => emitInBoth('committed'))
    await eventually(() => app.received.length)
    expect(app.received.map(({ id }) => id)).toEqual(['committed'])
  })

  test('has a database scope of its own, which rolls back what it leaves open', async () => {
    const app = await start({
      config: { database },
      async listener() {
        await db.beginTransaction()
        await db.raw('insert into notes values (1)')
      },
    })
    const db = app.container.get(Database)
    await db.raw('create table notes (id int)')
    await db.transaction(() => app.emit())
    await eventually(() => app.logs.some(({ msg }) => msg.includes('left open')))
    expect(await db.raw('select * from notes')).toEqual([])
  })

  test("gets the framework's events, errors included", async () => {
    const error = Object.assign(new RangeError('too far'), {
      code: 'FAR',
      socket: new (class Socket {})(),
    })
    const app = await start({ routes: (router) => router.get('/', () => Promise.reject(error)) })
    app.emitter.addListener(Http500, (event) => app.received.push(event), {
      queued: true,
      name: 'Alert',
    })
    await app.client.get('/').expect(500)
    const event = await eventually(() => app.received[0])
    expect(event).toBeInstanceOf(Http500)
    expect(event.error).toBeInstanceOf(Error)
    expect({ ...event.error }).toEqual({ name: 'RangeError', message: 'too far', code: 'FAR' })
    expect(event.error.stack).toBe(error.stack)
  })

  test('is spared an event that cannot be stored: the emit names the field', async () => {
    const app = await start()
    const emitted = app.emit({ lines: [{ product: new (class Product {})() }] })
    await expect(emitted).rejects.toThrow(
      'E_EVENT_PAYLOAD OrderPlaced.lines[0].product cannot be queued for Ship',
    )
  })

  test('is finished by a shutdown, while the database is still open', async () => {
    const [begun, released] = [gate(), gate()]
    let rows
    const app = await start({
      config: { database },
      async listener() {
        begun.open()
        await released
        rows = await app.container.get(Database).raw('select 1 as one')
      },
    })
    await app.emit()
    await begun
    const closing = app.shutdown()
    setTimeout(released.open, 100)
    await closing
    expect(rows).toEqual([{ one: 1 }])
  })

  test('works with http, orm and cli off', async () => {
    const plugins = { http: false, routing: false, mvc: false, dto: false, cli: false }
    const app = await start({ config: { plugins } })
    await app.emit({ id: 1 })
    expect(await eventually(() => app.received[0])).toMatchObject({ id: 1 })
  })
})
