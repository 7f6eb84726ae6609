import { Emitter, Queue } from 'myelin/events'
import { Http404 } from 'myelin/http'
import { testApp } from '../support/project.js'

function appWith(id, value, listener) {
  return testApp(
    { 'src/listeners/note.js': 'export function note() {}' },
    {
      config: { events: { listeners: { http_404: listener } } },
      rebind: (container) => container.rebind(id).toConstantValue(value),
    },
  )
}

test("Emitter: the replacement gets YAML's listeners", async () => {
  const added = []
  const addListener = (event, listener) => added.push([event, listener.name])
  const app = await appWith(Emitter, { addListener }, 'note')
  expect([added, app.events.hasListeners(Http404)]).toEqual([[[Http404, 'note']], false])
})

test('Queue: the replacement gets the queued listeners and the events', async () => {
  const seen = []
  const queue = {
    addListener: (_event, _run, { name }) => seen.push(name) > 0,
    broadcast: (event) => seen.push(event),
  }
  const app = await appWith(Queue, queue, { class: 'note', queued: true })
  await app.container.get(Emitter).emit({ id: 1 })
  expect(seen).toEqual(['note', { id: 1 }])
})

test.each([Emitter, Queue])('with the plugin off, %p is an error that names it', async (type) => {
  const { container } = await testApp({}, { config: { plugins: { events: false } } })
  expect(() => container.get(type)).toThrow(`${type.name} needs the events plugin, which is off`)
})
