import { Clock } from 'myelin'
import { HttpError } from 'myelin/http'
import { renderHtml } from 'myelin/mvc'
import { Session, SessionStore } from 'myelin/session'
import { HTML, cookieOf, sessionApp } from '../plugins/session/support.js'

const binding = (id, value) => ({
  rebind: (container) => container.rebind(id).toConstantValue(value),
})

test('SessionStore: sessions go to the replacement', async () => {
  const records = new Map()
  const store = {
    name: 'map',
    create: async (record) => (records.set('one', record), 'one'),
    read: async (id) => records.get(id),
    update: async (id, record) => (records.set(id, record), id),
    take: async (id) => void records.delete(id),
  }
  const app = await sessionApp(binding(SessionStore, store))
  await app.client.get('/set/a/1')
  expect(records.get('one').fields.get('data:a')).toBe('"1"')
  records.get('one').fields.set('data:a', '"2"')
  await app.client.get('/get/a').expect({ value: '2' })
})

test('SessionStore: one that is incomplete fails the boot', async () => {
  await expect(sessionApp(binding(SessionStore, { read() {}, create() {} }))).rejects.toThrow(
    'E_SESSION the SessionStore that is bound lacks a name, update(), take()',
  )
})

test('Session: Session.of() gives the replacement', async () => {
  const values = new Map()
  const app = await sessionApp(binding(Session, values))
  expect(cookieOf(await app.client.get('/set/a/1').expect(200))).toBeUndefined()
  expect([...values]).toEqual([['a', '1']])
})

test('Clock: a failed form expires by it', async () => {
  let now = Date.UTC(2001, 0, 1)
  const app = await sessionApp({
    ...binding(Clock, { now: () => now }),
    files: {
      'resources/views/form.hbs': '[{{old "title"}}]',
    },
    routes(router) {
      router.get('/form', () => renderHtml(200, {}, 'form', false))
      router.post('/form', () => {
        throw new HttpError(422, 'No.', { errors: { title: ['is taken'] } })
      })
    },
  })
  async function shownAfter(seconds) {
    await app.client.post('/form').set(HTML).set('Referer', '/form').send('title=A').expect(303)
    now += seconds * 1000
    return (await app.client.get('/form').expect(200)).text
  }
  expect([await shownAfter(299), await shownAfter(300)]).toEqual(['[A]', '[]'])
})
