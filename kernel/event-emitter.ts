import { token } from './container/token.js'
import { throwAll } from './errors.js'

export type EventClass<E extends object = object> = abstract new (...args: never[]) => E

/** Extension point: an event class of a plugin, which YAML may then name. */
export const PluginEvent = token<EventClass>('PluginEvent')

type EventKey = string | EventClass
type Listener = (...args: never[]) => unknown

/**
 * The event bus. An event is a name with arguments, or an instance of the class that listeners
 * subscribed to.
 */
export class EventEmitter {
  // Lists are replaced, never changed, so an emit in progress keeps the listeners it began with.
  readonly #listeners = new Map<EventKey, readonly { listener: Listener; once: boolean }[]>()

  on<E extends object>(event: EventClass<E>, listener: (event: E) => unknown): this
  on<A extends unknown[]>(event: string, listener: (...args: A) => unknown): this
  on(event: EventKey, listener: Listener): this {
    return this.#set(event, [...this.#of(event), { listener, once: false }])
  }

  once<E extends object>(event: EventClass<E>, listener: (event: E) => unknown): this
  once<A extends unknown[]>(event: string, listener: (...args: A) => unknown): this
  once(event: EventKey, listener: Listener): this {
    return this.#set(event, [...this.#of(event), { listener, once: true }])
  }

  off(event: EventKey, listener: Listener): this {
    const others = this.#of(event).filter((entry) => entry.listener !== listener)
    return this.#set(event, others)
  }

  /** Removes the listeners of one event, or of all. */
  removeAll(event?: EventKey): this {
    if (event === undefined) this.#listeners.clear()
    else this.#listeners.delete(event)
    return this
  }

  /**
   * Runs the listeners one after another, and gives their count. When some fail, the rest still
   * run, and the promise rejects with the error, or with an AggregateError of several.
   */
  emit(event: object): Promise<number>
  emit(event: string, ...args: unknown[]): Promise<number>
  async emit(event: string | object, ...args: unknown[]): Promise<number> {
    const key = typeof event === 'string' ? event : (event.constructor as EventClass)
    const entries = this.#of(key)
    const lasting = entries.filter((entry) => !entry.once)
    this.#set(key, lasting)
    const errors: unknown[] = []
    for (const { listener } of entries) {
      try {
        await Reflect.apply(listener, undefined, typeof event === 'string' ? args : [event])
      } catch (error) {
        errors.push(error)
      }
    }
    throwAll(errors)
    return entries.length
  }

  listenerCount(event: EventKey): number {
    return this.#of(event).length
  }

  hasListeners(event: EventKey): boolean {
    return this.#listeners.has(event)
  }

  /** The names and classes that have listeners. */
  eventNames(): EventKey[] {
    return [...this.#listeners.keys()]
  }

  #of(event: EventKey) {
    return this.#listeners.get(event) ?? []
  }

  #set(event: EventKey, entries: { listener: Listener; once: boolean }[]): this {
    if (!entries.length) return this.removeAll(event)
    this.#listeners.set(event, entries)
    return this
  }
}
