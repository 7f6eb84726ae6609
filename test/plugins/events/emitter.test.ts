import { Config, EventEmitter, injectable } from 'myelin'
import { Emitter, Generic, Log, Queue } from 'myelin/events'
import { Http404 } from 'myelin/http'
import { pino } from 'pino'
import { testApp } from '../../support/project.js'

class UserLogin {
  constructor(readonly userId) {}
}

const recorder = () => ({
  events: [],
  event(event) {
    this.events.push(event)
  },
})

function capturedLog() {
  const lines = []
  return { lines, log: new Log(pino({}, { write: (line) => lines.push(JSON.parse(line)) })) }
}

test('a listener gets the very event, once', async () => {
  const emitter = new Emitter()
  emitter.registerBroadcaster(new Generic())
  const listener = recorder()
  const event = new UserLogin(123)
  expect(emitter.addListener(UserLogin, listener)).toBe(true)
  await emitter.emit(event)
  await emitter.emit(new (class Other extends UserLogin {})(1))
  expect(listener.events).toHaveLength(1)
  expect(listener.events[0]).toBe(event)
})

test('functions, objects and classes run in the order they were added, each after the last has ended', async () => {
  const emitter = new Emitter()
  const called = []
  class Third {
    event = () => called.push('class')
    other() {
      called.push('method')
    }
  }
  emitter.addListener(UserLogin, () =>
    new Promise(setImmediate).then(() => called.push('function')),
  )
  emitter.addListener(UserLogin, { event: () => called.push('object') })
  emitter.addListener(UserLogin, Third)
  emitter.addListener(UserLogin, Third, { method: 'other' })
  await emitter.emit(new UserLogin(1))
  expect(called).toEqual(['function', 'object', 'class', 'method'])
})

test('a listener runs once, however many broadcasters there are and however often it is added', async () => {
  const emitter = new Emitter()
  const { lines, log } = capturedLog()
  const broadcasters = [new Generic(), log, new Generic()]
  for (const broadcaster of [...broadcasters, log]) emitter.registerBroadcaster(broadcaster)
  const listener = recorder()
  expect([
    emitter.addListener(UserLogin, listener),
    emitter.addListener(UserLogin, listener),
  ]).toEqual([true, false])
  await emitter.emit(new UserLogin(1))
  expect([listener.events.length, lines.length]).toEqual([1, 1])
  expect(emitter.getBroadcasters().map((each) => broadcasters.indexOf(each))).toEqual([0, 1, 2])
})

test('Generic works alone, and shares its listeners with the emitter that it joins', async () => {
  const generic = new Generic()
  const [early, late] = [recorder(), recorder()]
  expect(generic.addListener(UserLogin, early)).toBe(true)
  await generic.broadcast(new UserLogin(1))
  const emitter = new Emitter()
  emitter.addListener(UserLogin, late)
  emitter.registerBroadcaster(generic)
  await emitter.emit(new UserLogin(2))
  await generic.broadcast(new UserLogin(3))
  expect([early, late].map(({ events }) => events.map(({ userId }) => userId))).toEqual([
    [1, 2, 3],
    [2, 3],
  ])
})

test('a broadcaster that takes a listener is the only one to run it', async () => {
  const bus = new EventEmitter()
  const emitter = new Emitter(bus)
  const taken = []
  emitter.registerBroadcaster(new Generic())
  emitter.registerBroadcaster({
    addListener: (_, run, { queued }) => Boolean(queued && taken.push(run)),
    broadcast: (event) => taken.forEach((run) => run(event)),
  })
  const [queued, plain] = [recorder(), recorder()]
  expect(emitter.addListener(UserLogin, queued, { queued: true })).toBe(true)
  emitter.addListener(UserLogin, plain)
  await emitter.emit(new UserLogin(1))
  expect([queued.events.length, plain.events.length, bus.listenerCount(UserLogin)]).toEqual([
    1, 1, 1,
  ])
})

test('failures keep nobody else from the event, and reject the emit', async () => {
  const emitter = new Emitter()
  const last = recorder()
  emitter.registerBroadcaster({ broadcast: () => Promise.reject(new Error('broadcaster')) })
  emitter.addListener(UserLogin, () => Promise.reject(new Error('listener')))
  emitter.addListener(UserLogin, last)
  await expect(emitter.emit(new UserLogin(1))).rejects.toThrow('broadcaster\nlistener')
  expect(last.events).toHaveLength(1)
})

test('names what is wrong with an argument', async () => {
  const emitter = new Emitter()
  class Typo {
    evnet() {}
  }
  expect(() => emitter.addListener('login', () => {})).toThrow(
    "E_LISTENER addListener() takes an event's class",
  )
  expect(() => emitter.addListener(UserLogin, undefined)).toThrow('a listener of UserLogin must be')
  expect(() => emitter.addListener(UserLogin, Typo)).toThrow(
    'Typo has no method "event". Did you mean "evnet"?',
  )
  expect(() => emitter.addListener(UserLogin, recorder(), { queued: true })).toThrow(
    'no broadcaster takes',
  )
  expect(() => emitter.registerBroadcaster(Generic)).toThrow('an object with a broadcast() method')
  await expect(emitter.emit(UserLogin)).rejects.toThrow('emit() takes an instance')
})

test('Log masks secrets and shows every kind of field, with a logger that does neither', () => {
  const { lines, log } = capturedLog()
  const loop = { list: [] }
  loop.list.push(loop)
  const fields = {
    password: 'hunter2',
    headers: new Map([['Authorization', 'Basic abc']]),
    link: new URL('https://shop.test/?token=abc'),
    at: new Date(0),
    ids: new Set([2n ** 64n]),
    error: new TypeError('bad'),
    bytes: Buffer.from('abc'),
    service: new Emitter(),
    loop,
  }
  log.broadcast(Object.assign(new UserLogin(7), fields))
  expect(lines[0]).toMatchObject({ level: 30, event: 'UserLogin' })
  expect(lines[0].data).toEqual({
    userId: 7,
    password: '[redacted]',
    headers: { Authorization: '[redacted]' },
    link: 'https://shop.test/?token=[redacted]',
    at: '1970-01-01T00:00:00.000Z',
    ids: ['18446744073709551616'],
    error: { name: 'TypeError', message: 'bad' },
    bytes: '[3 bytes]',
    service: '[Emitter]',
    loop: { list: ['[circular]'] },
  })
})

describe('in an application', () => {
  test('the emitter and app.events have the same listeners', async () => {
    const app = await testApp()
    const emitter = app.container.get(Emitter)
    const seen = []
    emitter.addListener(UserLogin, ({ userId }) => seen.push(`emitter ${userId}`))
    app.events.on(UserLogin, ({ userId }) => seen.push(`bus ${userId}`))
    await emitter.emit(new UserLogin(1))
    await app.events.emit(new UserLogin(2))
    expect(seen).toEqual(['emitter 1', 'bus 1', 'emitter 2', 'bus 2'])
    expect(emitter.getBroadcasters()).toEqual([expect.any(Generic), expect.any(Queue)])
  })

  test('the container builds a listener class for each event', async () => {
    const instances = []
    @injectable()
    class Audit {
      constructor(readonly config: Config) {}
      event() {
        instances.push(this)
      }
    }
    const app = await testApp()
    app.container.get(Emitter).addListener(UserLogin, Audit)
    for (const id of [1, 2]) await app.events.emit(new UserLogin(id))
    expect(new Set(instances).size).toBe(2)
    expect(instances[0].config).toBe(app.config)
  })

  test('events.log logs what the emitter emits and what events.watch names, once each', async () => {
    const config = { events: { log: true, watch: ['http_404'] }, logging: { redact: ['userId'] } }
    const app = await testApp({}, { config })
    const emitter = app.container.get(Emitter)
    await emitter.emit(new UserLogin(7))
    await app.client.get('/gone').expect(404)
    await emitter.emit(new Http404({ originalUrl: '/made-up' }))
    expect(app.logs).toMatchObject([
      { event: 'UserLogin', data: { userId: '[redacted]' } },
      { event: 'Http404', data: { path: '/gone' } },
      { event: 'Http404', data: { path: '/made-up' } },
    ])
  })

  test('with nothing declared, nothing listens, and the folders are not imported', async () => {
    const app = await testApp({ 'src/listeners/broken.js': 'throw new Error("imported")' })
    expect(app.events.eventNames()).toEqual([])
  })
})
