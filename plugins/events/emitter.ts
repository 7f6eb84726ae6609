import type { Container } from 'inversify'
import {
  type EventClass,
  EventEmitter,
  MyelinError,
  providedBy,
  throwAll,
} from '../../kernel/index.js'
import { type Broadcaster, BusBroadcaster } from './broadcasters/broadcaster.js'
import { Generic } from './broadcasters/generic.js'
import {
  type Event,
  type ListenerOptions,
  ListenerResolver,
  type ListenerSource,
} from './listener.js'

/**
 * Adds listener classes and broadcasters to an event bus. The listeners stay on the bus, whoever
 * emits there.
 */
@providedBy('events')
export class Emitter {
  readonly #bus: EventEmitter
  readonly #resolver: ListenerResolver
  readonly #fallback = new Generic()
  readonly #watched = new Set<unknown>()
  #broadcasters: readonly Broadcaster[] = []

  /** `container` builds the listeners that are given as classes. */
  constructor(bus = new EventEmitter(), container?: Container) {
    this.#bus = bus
    this.#resolver = container ? new ListenerResolver(container) : ListenerResolver.standalone
    this.#fallback.join(bus, this.#resolver)
  }

  registerBroadcaster(broadcaster: Broadcaster): void {
    if (typeof broadcaster?.broadcast !== 'function') {
      throw new MyelinError(
        'E_LISTENER',
        'registerBroadcaster() takes an object with a broadcast() method.',
      )
    }
    if (this.#broadcasters.includes(broadcaster)) return
    if (broadcaster instanceof Generic) broadcaster.join(this.#bus, this.#resolver)
    this.#broadcasters = [...this.#broadcasters, broadcaster]
  }

  getBroadcasters(): Broadcaster[] {
    return [...this.#broadcasters]
  }

  /** False if it listens to this event already. It then still runs once. */
  addListener<E extends Event, Method extends string = 'event'>(
    event: EventClass<E>,
    listener: ListenerSource<NoInfer<E>, NoInfer<Method>>,
    options: ListenerOptions<Method> = {},
  ): boolean {
    const [run, filled] = this.#resolver.resolve(event, listener, options)
    const before = this.#bus.listenerCount(event)
    const takes = (broadcaster: Broadcaster) => broadcaster.addListener?.(event, run, filled)
    const taker = [this.#fallback, ...this.#broadcasters].findLast(takes)
    if (!taker) {
      const advice = "Use the application's Emitter, which has the Queue broadcaster."
      throw new MyelinError(
        'E_LISTENER',
        `no broadcaster takes the queued listener of ${event.name}. ${advice}`,
      )
    }
    return !this.#sharesBus(taker) || this.#bus.listenerCount(event) > before
  }

  /**
   * Gives the broadcasters these events even when they are emitted straight on the bus, as the
   * framework's are.
   */
  watch(event: EventClass): void {
    if (this.#watched.has(event)) return
    this.#watched.add(event)
    this.#bus.on(event, async (instance) => throwAll(await this.#broadcast(instance)))
  }

  /**
   * Awaits the broadcasters, then the listeners. When some fail, the rest still run, and it
   * rejects.
   */
  async emit(event: Event): Promise<void> {
    if (typeof event !== 'object' || event === null) {
      const advice = 'For events that go by a name, use app.events.emit().'
      throw new MyelinError('E_LISTENER', `emit() takes an instance of an event class. ${advice}`)
    }
    const errors = this.#watched.has(event.constructor) ? [] : await this.#broadcast(event)
    await this.#bus.emit(event).catch((error) => errors.push(error))
    throwAll(errors)
  }

  async #broadcast(event: Event): Promise<unknown[]> {
    const errors: unknown[] = []
    for (const broadcaster of this.#broadcasters) {
      try {
        if (!this.#sharesBus(broadcaster)) await broadcaster.broadcast(event)
      } catch (error) {
        errors.push(error)
      }
    }
    return errors
  }

  /** One emit on the bus stands for the broadcasts of all these. */
  #sharesBus(broadcaster: Broadcaster): boolean {
    return broadcaster instanceof BusBroadcaster && broadcaster.bus === this.#bus
  }
}
