import { PluginEvent } from 'myelin'
import { Queue } from 'myelin/events'
import { Http404 } from 'myelin/http'
import { project, testApp } from '../../support/project.js'

const listener = (who) => `export class Notify {
  event({ heard }) { if (heard) heard.push('${who}'); else throw new Error('${who}') }
}`
const declares = (entry) => ({
  'config/event-listeners.yaml': `events:\n  comment_posted:\n    listeners: [${entry}]`,
})
const QUEUED = '{ class: Notify, queued: true }'

async function appWith(own, brought = declares('Notify')) {
  const root = project({
    'src/events/comment.js': 'export class CommentPosted {}',
    'src/listeners/notify.js': listener('plugin'),
    ...brought,
  })
  const app = await testApp(own, { plugins: [{ name: 'comments', root }] })
  const { CommentPosted } = (await app.roots[1].sources.import('src/events/comment.js')).exports
  return {
    async heard() {
      const event = Object.assign(new CommentPosted(), { heard: [] })
      await app.events.emit(event)
      return event.heard
    },
    /** Each job fails, and its log line tells its name and who ran it. */
    async jobs() {
      await app.events.emit(new CommentPosted())
      await app.container.get(Queue).settled()
      return app.logs.map(({ listener, err }) => `${listener} by ${err.message}`)
    },
  }
}

test.each([
  declares('Notify'),
  { 'config/events.yaml': 'listeners: { comment_posted: Notify }' },
  { 'config/events.yaml': 'events:\n  listeners: { comment_posted: Notify }' },
])('a plugin brings events, listeners and %j', async (yaml) => {
  expect(await (await appWith({}, yaml)).heard()).toEqual(['plugin'])
})

test("the application's listener of the same path takes the place of the plugin's", async () => {
  const app = await appWith({ 'src/listeners/notify.js': listener('app') })
  expect(await app.heard()).toEqual(['app'])
})

test("the application's event file of the same path does not silence the plugin", async () => {
  const app = await appWith({ 'src/events/comment.js': 'export class CommentPosted {}' })
  expect(await app.heard()).toEqual(['plugin'])
})

test("a listener that both declare runs once, with the application's options", async () => {
  const app = await appWith(declares('comments/Notify'), declares(QUEUED))
  expect([await app.heard(), await app.heard()]).toEqual([['plugin'], ['plugin']])
})

test.each([
  [
    'do not clash',
    { 'src/listeners/own.js': listener('app'), ...declares(QUEUED) },
    ['Notify by app', 'comments:Notify by plugin'],
  ],
  [
    'outlast an override',
    { 'src/listeners/notify.js': listener('app') },
    ['comments:Notify by app'],
  ],
  ["outlast the application's own options", declares(QUEUED), ['comments:Notify by plugin']],
])('the names of jobs %s', async (_, own, jobs) => {
  expect(await (await appWith(own, declares(QUEUED))).jobs()).toEqual(jobs)
})

test.each([
  [declares('Absent'), /event-listeners.yaml:3: there is no listener "Absent"/],
  [{ 'config/events.yaml': 'log: true' }, /events.yaml:1: unknown key log/],
])("a fault in a plugin's YAML fails the boot with its line", async (yaml, message) => {
  await expect(appWith({}, yaml)).rejects.toThrow(message)
})

describe("the framework's events", () => {
  const naming = (names, { plugins = {}, ...options } = {}) =>
    testApp(
      { 'src/listeners/note.js': 'export function note() {}' },
      {
        config: {
          plugins,
          events: { listeners: Object.fromEntries(names.map((name) => [name, 'note'])) },
        },
        ...options,
      },
    )
  const NAMES = `ApplicationBooted RequestReceived Http401 Http403 Http404 Http500
    QueryExecuted RateLimitExceeded ViewCacheHit ViewCacheMiss`.split(/\s+/)

  test.each(['', 'Myelin\\', 'Neuron\\Mvc\\Events\\'])(
    'can be named with the prefix "%s", whether their plugins are on or off',
    async (prefix) => {
      for (const plugins of [{}, { http: false, routing: false, mvc: false }]) {
        const app = await naming(
          NAMES.map((name) => prefix + name),
          { plugins },
        )
        expect(app.events.eventNames().map(({ name }) => name)).toEqual(
          expect.arrayContaining(NAMES),
        )
      }
    },
  )

  test('are the classes that their plugins bind', async () => {
    const Bound = class Http404 {}
    const app = await naming(['http_404'], {
      rebind: (container) => container.rebind(PluginEvent).toConstantValue(Bound),
    })
    expect([Bound, Http404].map((type) => app.events.hasListeners(type))).toEqual([true, false])
  })
})
