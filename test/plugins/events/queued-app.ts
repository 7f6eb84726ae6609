import { randomUUID } from 'node:crypto'
import { definePlugin } from 'myelin'
import { Emitter, Queue } from 'myelin/events'
import { testApp } from '../../support/project.js'

export class OrderPlaced {
  constructor(fields = {}) {
    Object.assign(this, fields)
  }

  get title() {
    return `Order ${this.id}`
  }
}

/** An application whose queued listener "Ship" puts each OrderPlaced in `app.received`, or else is `listener`. */
export async function queuedApp({ listener, queue = {}, config = {}, ...options } = {}) {
  const received = []
  const run = listener ?? ((event) => received.push(event))
  const shop = definePlugin({
    name: 'shop',
    requires: ['events'],
    boot: ({ container }) =>
      container.get(Emitter).addListener(OrderPlaced, run, { queued: true, name: 'Ship' }),
  })
  const events = { queue: { name: randomUUID(), backoff: 0, ...queue } }
  const app = await testApp({}, { ...options, plugins: [shop], config: { ...config, events } })
  const emitter = app.container.get(Emitter)
  const emit = (fields) => emitter.emit(new OrderPlaced(fields))
  return Object.assign(app, { received, emitter, emit, queue: app.container.get(Queue) })
}

/** A promise with an `open()` that fulfils it. */
export function gate() {
  let open
  return Object.assign(new Promise((resolve) => (open = resolve)), { open })
}
