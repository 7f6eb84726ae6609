import { definePlugin } from 'myelin'
import { PluginEvent } from 'myelin/events'
import { Http404, RequestReceived } from 'myelin/http'
import { QueryExecuted } from 'myelin/orm'
import { RateLimitExceeded } from 'myelin/rate-limit'
import { ViewCacheHit, ViewCacheMiss } from 'myelin/view-cache'
import { testApp } from '../../support/project.js'

const SOURCES = {
  'src/seen.js': 'export const seen = []',
  'src/events/user.js': 'export class UserRegisteredEvent {}',
  'src/listeners/web.js': `import { seen } from '../seen.js'
    export class NotFoundLogger {
      logNotFound(event) { seen.push('logged ' + event.path) }
    }
    export class Broken { event() { throw new Error('broken listener') } }
    export class Needy { constructor(mailer) {} event() {} }
    export const note = (event) => seen.push('note ' + event.constructor.name)`,
  'src/listeners/billing-desk/notify.js': `import { seen } from '../../seen.js'
    export class Notify { event() { seen.push('billing') } }`,
  'src/listeners/shop/notify.js': `import { seen } from '../../seen.js'
    export class Notify { event() { seen.push('shop') } }`,
  'src/listeners/index.js': `export { Notify } from './shop/notify.js'`,
}

async function appWith(files, options) {
  const app = await testApp({ ...SOURCES, ...files }, options)
  const { seen } = (await app.sources.import('src/seen.js')).exports
  const { UserRegisteredEvent } = (await app.sources.import('src/events/user.js')).exports
  return Object.assign(app, { seen, UserRegisteredEvent })
}

const NOT_FOUND =
  'listeners:\n  http_404:\n    class: App\\Listeners\\NotFoundLogger\n    method: logNotFound\n'

test.each([
  ['as it is', NOT_FOUND],
  ['with a byte-order mark and CRLF', `\uFEFF${NOT_FOUND.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\uFEFF${NOT_FOUND}`, 'utf16le')],
  ['under its section', `events:\n${NOT_FOUND.replace(/^(?=.)/gm, '  ')}`],
])('events.yaml calls a method on a 404: %s', async (_, text) => {
  const app = await appWith({ 'config/events.yaml': text })
  await app.client.get('/nowhere?a=1').expect(404)
  expect(app.seen).toEqual(['logged /nowhere'])
})

test('event-listeners.yaml takes PHP class names, and a listener in both files runs once', async () => {
  const app = await appWith({
    'config/events.yaml': 'listeners:\n  http_404: note',
    'config/event-listeners.yaml': String.raw`events:
  missing:
    class: 'Neuron\Mvc\Events\Http404'
    listeners:
      - note
      - '\App\Listeners\BillingDesk\Notify'
  signup:
    class: App\Events\UserRegisteredEvent
    listeners: [Shop/Notify]
  user.registered:
    listeners: { class: note }`,
  })
  await app.client.get('/nowhere').expect(404)
  await app.events.emit(new app.UserRegisteredEvent())
  expect(app.seen).toEqual(['note Http404', 'billing', 'shop', 'note UserRegisteredEvent'])
})

test.each([
  ['Neuron\\Mvc\\Events\\RequestReceivedEvent', RequestReceived],
  ['Neuron\\Mvc\\Events\\RateLimitExceededEvent', RateLimitExceeded],
  ['view_cache_hit', ViewCacheHit],
  ['Myelin\\ViewCacheMiss', ViewCacheMiss],
  ['query-executed', QueryExecuted],
])('%s names an event of the framework', async (name, type) => {
  const app = await appWith({}, { config: { events: { listeners: { [name]: 'note' } } } })
  expect(app.events.eventNames()).toEqual([type])
})

test("folders and namespaces can be set, and a plugin's event can be named", async () => {
  class Shipped {}
  const register = ({ container }) => container.bind(PluginEvent).toConstantValue(Shipped)
  const events = {
    listener_paths: [{ path: 'src/listeners/shop', namespace: 'Shop\\Handlers' }],
    listeners: { shipped: 'Shop\\Handlers\\Notify' },
  }
  const app = await appWith(
    {},
    { config: { events }, plugins: [definePlugin({ name: 'shipping', register })] },
  )
  await app.events.emit(new Shipped())
  expect(app.seen).toEqual(['shop'])
})

test("an event with the name of one of the framework's is told apart by its namespace", async () => {
  const files = { 'src/events/own.js': 'export class Http404 {}' }
  const named = (name) => appWith(files, { config: { events: { listeners: { [name]: 'note' } } } })
  // So that an event which a later release adds breaks no application.
  expect((await named('http_404')).events.hasListeners(Http404)).toBe(false)
  expect((await named('Myelin/Http404')).events.hasListeners(Http404)).toBe(true)
  expect((await named('App/Events/Http404')).events.hasListeners(Http404)).toBe(false)
})

test('a failing listener of a framework event is logged, and changes nothing else', async () => {
  const app = await appWith({ 'config/events.yaml': 'listeners:\n  http_404: [Broken, note]' })
  await app.client
    .get('/nowhere')
    .expect(404, { type: 'about:blank', title: 'Not Found', status: 404 })
  expect(app.logs).toMatchObject([
    { msg: 'A listener of Http404 failed', err: { message: 'broken listener' } },
  ])
  expect(app.seen).toEqual(['note Http404'])
})

test.each(['', '# nothing yet', 'events:', 'events: {}'])(
  'files that declare nothing boot: %j',
  async (text) => {
    const app = await appWith({ 'config/events.yaml': text, 'config/event-listeners.yaml': text })
    expect([app.events.eventNames(), app.logs]).toEqual([[], []])
  },
)

test.each([
  [
    'http_404:\n    class: App\\Listeners\\Absent',
    /E_UNKNOWN_LISTENER \S+:3: there is no listener .*listener_paths/,
  ],
  [
    'http_404:\n    - note\n    - Borken',
    /events.yaml:4: there is no listener "Borken". Did you mean "Broken"/,
  ],
  ['http_404: Notify', /:2: "Notify" could be .*BillingDesk\/Notify .* or .*Shop\/Notify/],
  [
    'http_405: note',
    /E_UNKNOWN_EVENT config\/events.yaml:2: there is no event "http_405". Did you mean "Myelin\/Http40/,
  ],
  ['App\\Events\\Http404: note', /there is no event/],
  [
    'http_404: { class: NotFoundLogger, method: logNotFond }',
    /:2: .* no method "logNotFond". Did you mean "logNot/,
  ],
  ['http_404: Needy', /E_INJECTION config\/events.yaml:2: Needy/],
  [
    'http_404:\n    class: note\n    queud: true',
    /:4: unknown key listeners.http_404.queud. Did you mean "queued"/,
  ],
  ['http_404: { method: event }', /:2: listeners.http_404.class is required/],
  [
    'http_404: { class: note, queued: { attempts: 0 } }',
    /:2: listeners.http_404.queued.attempts must be greater/,
  ],
  [
    'a: note\n  http_404: Absent',
    /:2: there is no event "a".*\n.*:3: there is no listener "Absent"/,
  ],
])('a fault in events.yaml fails the boot with its line: %j', async (entry, message) => {
  await expect(appWith({ 'config/events.yaml': `listeners:\n  ${entry}` })).rejects.toThrow(message)
})

test.each([
  ['event:\n  a: {}', /listeners.yaml:1: unknown key event. Did you mean "events"/],
  ['events:\n  a:\n    class: Http404', /:2: events.a.listeners is required/],
  [
    'events:\n  a:\n    class: Neuron\\Mvc\\Events\\Absent\n    listeners: [note]',
    /:3: there is no event/,
  ],
  ['events: [a]', /:1: events must be of type object/],
])('a fault in event-listeners.yaml fails the boot with its line: %j', async (text, message) => {
  await expect(appWith({ 'config/event-listeners.yaml': text })).rejects.toThrow(message)
})

test("events.yaml in the other file's shape fails the boot, and does not leave its listeners unheard", async () => {
  const text = 'events:\n  missing:\n    class: Http404\n    listeners: [note]'
  await expect(appWith({ 'config/events.yaml': text })).rejects.toThrow(
    /events.yaml:2: .*event-listeners.yaml/,
  )
})

test('a folder that is set must exist', async () => {
  const text = 'listener_paths: src/handlers\nlisteners: { http_404: note }'
  await expect(appWith({ 'config/events.yaml': text })).rejects.toThrow(
    ':1: the listener folder "src/handlers"',
  )
})
