import Joi from 'joi'
import { type EventClass, MyelinError } from '../../../kernel/index.js'
import type { Event, ListenerFunction, ListenerOptions } from '../listener.js'
import { attemptsSchema, backoffSchema } from '../settings.js'

export interface Retries {
  attempts: number
  /** In seconds. */
  backoff: number
}

export interface QueuedListener extends Retries {
  event: EventClass
  name: string
  run: ListenerFunction
  /** Stands for it on the bus. */
  relay: ListenerFunction
}

type Enqueue = (listener: QueuedListener, event: Event) => Promise<void>

const retriesSchema = Joi.object<Partial<Retries>>({
  attempts: attemptsSchema,
  backoff: backoffSchema,
}).label('queued')

/** Finds a listener by the names that a stored job has for it and its event. */
export class QueuedListeners {
  readonly #byNames = new Map<string, QueuedListener>()

  constructor(
    private readonly defaults: Retries,
    private readonly enqueue: Enqueue,
  ) {}

  get isEmpty(): boolean {
    return this.#byNames.size === 0
  }

  add(event: EventClass, run: ListenerFunction, { name, queued }: ListenerOptions): QueuedListener {
    const refusal = (reason: string) =>
      new MyelinError('E_LISTENER', `a queued listener of ${event.name} ${reason}`)
    if (!name) throw refusal('needs a name, by which a worker finds it. Give it the option "name".')
    if (usesPrivateMembers(event))
      throw refusal("cannot get the event's #private members. Make them public.")
    const { error, value: retries } = retriesSchema.validate(queued === true ? {} : queued)
    if (error) throw refusal(`has a faulty option: ${error.message}.`)

    const known = this.find(event.name, name)
    if (known?.event === event && known.run === run) return known
    if (known) throw refusal(`is already called "${name}". Give one of the two the option "name".`)
    const { attempts = this.defaults.attempts, backoff = this.defaults.backoff } = retries
    const relay = (instance: Event) => this.enqueue(listener, instance)
    const listener: QueuedListener = { event, name, run, attempts, backoff, relay }
    this.#byNames.set(JSON.stringify([event.name, name]), listener)
    return listener
  }

  find(event: string, listener: string): QueuedListener | undefined {
    return this.#byNames.get(JSON.stringify([event, listener]))
  }
}

/** An event is rebuilt without its constructor, and nothing else can give it these. */
function usesPrivateMembers(type: unknown): boolean {
  if (typeof type !== 'function') return false
  return /\bthis\.#/.test(String(type)) || usesPrivateMembers(Object.getPrototypeOf(type))
}
