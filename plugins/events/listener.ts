import { Container, type Newable } from 'inversify'
import { type EventClass, MyelinError, resolverFor, suggest } from '../../kernel/index.js'

/** Any instance of a class is an event. Implementing this only says so. */
export type Event = object

export interface Listener<E extends Event = Event> {
  event(event: E): unknown
}

export interface ListenerOptions<Method extends string = string> {
  /** The method to call in place of `event`. */
  method?: Method
  /**
   * Runs it outside the emit. A class may say so itself, with `static queued`. `backoff` is in
   * seconds.
   */
  queued?: boolean | { attempts?: number; backoff?: number }
  /** What stored jobs call it. By default the name of the function or class, then any `.method`. */
  name?: string
}

export type ListenerFunction<E extends Event = Event> = (event: E) => unknown

/**
 * A function, an object with the method, or a class of such objects, which the container builds for
 * each event.
 */
export type ListenerSource<E extends Event = Event, Method extends string = 'event'> =
  | ListenerFunction<E>
  | Record<Method, ListenerFunction<E>>
  | (new (...args: never[]) => Record<Method, ListenerFunction<E>>)

export const DEFAULT_METHOD = 'event'

/**
 * Turns listeners into functions. One listener always gives the same function, by which the bus
 * knows a repeat.
 */
export class ListenerResolver {
  /** For emitters outside an application. */
  static readonly standalone = new ListenerResolver(new Container({ autobind: true }))
  readonly #container: Container
  readonly #known = new WeakMap<object, Map<string, ListenerFunction>>()

  constructor(container: Container) {
    this.#container = container
  }

  /** Also gives the options with their defaults. */
  resolve(
    event: EventClass,
    listener: unknown,
    options: ListenerOptions,
  ): [ListenerFunction, ListenerOptions] {
    if (typeof event !== 'function') {
      const advice = 'For events that go by a name, use app.events.on().'
      throw new MyelinError(
        'E_LISTENER',
        `addListener() takes an event's class, but got ${typeof event}. ${advice}`,
      )
    }
    if (Object(listener) !== listener) {
      throw new MyelinError(
        'E_LISTENER',
        `a listener of ${event.name} must be a function, an object or a class.`,
      )
    }
    const source = listener as object
    const { method = DEFAULT_METHOD } = options
    const filled = {
      queued: options.queued ?? ownerOf(source)?.queued,
      name: options.name ?? defaultNameOf(source, method),
    }
    if (typeof source === 'function' && !isClass(source, method))
      return [source as ListenerFunction, filled]

    const byMethod = this.#known.get(source) ?? new Map<string, ListenerFunction>()
    const run = byMethod.get(method) ?? this.#callerOf(source, method)
    this.#known.set(source, byMethod.set(method, run))
    return [run, filled]
  }

  #callerOf(source: object, method: string): ListenerFunction {
    const get =
      typeof source === 'function'
        ? resolverFor(this.#container, source as Newable<object>)
        : () => source
    const sample = typeof source === 'function' ? sampleOf(source, get) : source
    if (typeof Reflect.get(sample, method) !== 'function') {
      const hint = suggest(method, Object.getOwnPropertyNames(Object.getPrototypeOf(sample) ?? {}))
      const name = sample.constructor?.name ?? 'Object'
      throw new MyelinError('E_LISTENER', `the listener ${name} has no method "${method}".${hint}`)
    }
    return (event) => (get() as Record<string, ListenerFunction>)[method](event)
  }
}

/** What stored jobs call a listener that was given no `name`. */
export function defaultNameOf(listener: object, method: string): string | undefined {
  const name = ownerOf(listener)?.name
  if (!name || name === 'Object') return undefined
  return method === DEFAULT_METHOD ? name : `${name}.${method}`
}

/** The function or class, which may have a static `queued`. */
function ownerOf(listener: object): ListenerOptions | undefined {
  return typeof listener === 'function' ? listener : listener.constructor
}

/** An instance to look for methods in. A class that needs a scope is judged by its prototype. */
function sampleOf(type: { prototype: object }, build: () => object): object {
  try {
    return build()
  } catch (error) {
    const needsScope = error instanceof MyelinError && error.code === 'E_NO_SCOPE'
    if (needsScope) return Object.create(type.prototype)
    throw error
  }
}

function isClass(candidate: { prototype?: object }, method: string): boolean {
  return /^class\b/.test(String(candidate)) || method in (candidate.prototype ?? {})
}
