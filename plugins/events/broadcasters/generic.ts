import { type EventClass, EventEmitter } from '../../../kernel/index.js'
import {
  type Event,
  type ListenerFunction,
  type ListenerOptions,
  ListenerResolver,
  type ListenerSource,
} from '../listener.js'
import { type Broadcaster, BusBroadcaster } from './broadcaster.js'

/**
 * Runs listeners during the emit. It works alone, and shares the emitter's listeners once it is
 * registered.
 */
export class Generic extends BusBroadcaster implements Broadcaster {
  #resolver = ListenerResolver.standalone
  #addedAlone: [EventClass, ListenerFunction][] | undefined = []

  constructor() {
    super(new EventEmitter())
  }

  /** False for a queued listener, which it does not take. */
  addListener<E extends Event, Method extends string = 'event'>(
    event: EventClass<E>,
    listener: ListenerSource<NoInfer<E>, NoInfer<Method>>,
    options: ListenerOptions<Method> = {},
  ): boolean {
    const [run, { queued }] = this.#resolver.resolve(event, listener, options)
    if (queued) return false
    this.subscribeOnce(event, run)
    this.#addedAlone?.push([event, run])
    return true
  }

  /** @internal Moves to an emitter's bus. */
  join(bus: EventEmitter, resolver: ListenerResolver): void {
    this.bus = bus
    this.#resolver = resolver
    for (const [event, run] of this.#addedAlone ?? []) this.subscribeOnce(event, run)
    this.#addedAlone = undefined
  }
}
