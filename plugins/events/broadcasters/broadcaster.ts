import type { EventClass, EventEmitter } from '../../../kernel/index.js'
import type { Event, ListenerFunction, ListenerOptions } from '../listener.js'

export interface Broadcaster {
  /** Gets each event that the emitter emits, before the listeners on the bus do. */
  broadcast(event: Event): unknown
  /**
   * Is offered each new listener, unless a later broadcaster took it. Return true to take it, and
   * run it yourself.
   */
  addListener?(event: EventClass, listener: ListenerFunction, options: ListenerOptions): boolean
}

/** Keeps its listeners on an event bus. */
export abstract class BusBroadcaster {
  /** @internal */
  bus: EventEmitter

  constructor(bus: EventEmitter) {
    this.bus = bus
  }

  /** Runs the listeners on the bus, and no other broadcaster. */
  async broadcast(event: Event): Promise<void> {
    await this.bus.emit(event)
  }

  /** @internal */
  protected subscribeOnce(event: EventClass, listener: ListenerFunction): void {
    this.bus.off(event, listener).on(event, listener)
  }
}
