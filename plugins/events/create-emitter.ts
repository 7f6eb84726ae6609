import type { Application } from '../../kernel/index.js'
import { Logger, Redactor } from '../logging/index.js'
import { Generic } from './broadcasters/generic.js'
import { Log } from './broadcasters/log.js'
import { Queue } from './broadcasters/queue.js'
import { Emitter } from './emitter.js'
import type { EventsSettings } from './settings.js'

/** The application's emitter, with the broadcasters that the config asks for. */
export function createEmitter(
  { container, events }: Application,
  { log }: EventsSettings,
): Emitter {
  const emitter = new Emitter(events, container)
  emitter.registerBroadcaster(new Generic())
  emitter.registerBroadcaster(container.get(Queue))
  if (log) emitter.registerBroadcaster(new Log(container.get(Logger), container.get(Redactor)))
  return emitter
}
