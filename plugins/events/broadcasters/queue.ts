import { type EventClass, type EventEmitter, providedBy } from '../../../kernel/index.js'
import type { ListenerFunction, ListenerOptions } from '../listener.js'
import type { QueueService } from '../queue/queue-service.js'
import { type Broadcaster, BusBroadcaster } from './broadcaster.js'

/**
 * Takes the listeners that are marked as queued. The application's emitter has one: get it from the
 * container.
 */
@providedBy('events')
export class Queue extends BusBroadcaster implements Broadcaster {
  readonly #service: QueueService

  /** @internal */
  constructor(bus: EventEmitter, service: QueueService) {
    super(bus)
    this.#service = service
  }

  addListener(event: EventClass, listener: ListenerFunction, options: ListenerOptions): boolean {
    if (!options.queued) return false
    this.subscribeOnce(event, this.#service.add(event, listener, options))
    return true
  }

  /**
   * Waits for the queued listeners that run in this process without Redis, and for those that they
   * set off.
   */
  settled(): Promise<void> {
    return this.#service.settled()
  }
}
