import { Clock } from 'myelin'
import { Session, SessionStore } from 'myelin/session'
import { tableStoreApp } from './from-manual.js'
import { cookieOf, describeRedis, gate, sessionApp, withCookie } from './support.js'

const inStorage = (storage) => (options) => sessionApp({ ...options, session: { storage } })
const recordOf = (fields, usedAt = 1_700_000_000) => ({
  createdAt: 1_700_000_000,
  usedAt,
  fields: new Map(Object.entries(fields)),
})

describe('the cookie store', () => everyStore(inStorage('cookie')))
describeRedis('the Redis store (needs TEST_REDIS_URL)', () => serverStore(inStorage('redis')))
describe("the manual's table store", () => serverStore(tableStoreApp))

function everyStore(start) {
  test('gives back a record as it was created', async () => {
    const store = (await start()).container.get(SessionStore)
    const record = recordOf({ 'data:é 😀': '{"a":["\\"",null]}', 'data:__proto__': '""' })
    const id = await store.create(record, 60)
    expect(await store.read(id)).toEqual(record)
    expect(await store.take(id)).toEqual(record)
  })

  test('an update sets and removes fields, and saves the last-used time', async () => {
    const store = (await start()).container.get(SessionStore)
    const id = await store.create(recordOf({ kept: '1', changed: '1', removed: '1' }), 60)
    const later = recordOf({ kept: '1', changed: '2', added: '3' }, 1_700_000_050)
    const next = await store.update(id, later, 60, ['changed', 'removed', 'added'])
    expect(await store.read(next)).toEqual(later)
  })

  test('serves a visitor, and no other', async () => {
    const app = await start()
    await app.client.get('/set/a/1').expect(204)
    await app.client.get('/regenerate').expect(204)
    await app.client.get('/get/a').expect({ value: '1' })
    await app.newClient().get('/get/a').expect({})
    await app.client.get('/destroy').expect(204)
    await app.client.get('/get/a').expect({})
  })

  test("a session expires by the application's clock", async () => {
    let now = Date.UTC(2001, 0, 1)
    const app = await start({
      rebind: (container) => container.rebind(Clock).toConstantValue({ now: () => now }),
    })
    await app.client.get('/set/a/1')
    now += 599_000
    await app.client.get('/get/a').expect({ value: '1' })
    now += 600_000
    await app.client.get('/get/a').expect({})
  })
}

function serverStore(start) {
  everyStore(start)

  test('a session that was taken is gone, and no update brings it back', async () => {
    const store = (await start()).container.get(SessionStore)
    const record = recordOf({ a: '1' })
    const id = await store.create(record, 60)
    await store.take(id)
    expect(await store.update(id, record, 60, ['a'])).toBeUndefined()
    expect([await store.read(id), await store.take(id)]).toEqual([undefined, undefined])
    expect(await store.create(record, 60)).not.toBe(id)
  })

  test('a slow request does not undo a logout', async () => {
    const slow = gate()
    const app = await start({
      routes: (router) =>
        router.get('/slow', (request) => slow.wait().then(() => Session.of(request).set('b', 2))),
    })
    const cookie = cookieOf(await app.client.get('/set/a/1'))
    const answered = withCookie(app, cookie, '/slow').then()
    await slow.reached
    await app.client.get('/destroy')
    slow.open()
    await answered
    await withCookie(app, cookie, '/get/a').expect({})
  })
}
