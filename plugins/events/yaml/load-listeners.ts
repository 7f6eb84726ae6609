import {
  type Application,
  ClassCatalog,
  type EventClass,
  MyelinError,
  type YamlNode,
  throwAll,
} from '../../../kernel/index.js'
import type { Emitter } from '../emitter.js'
import { DEFAULT_METHOD, type ListenerSource, defaultNameOf } from '../listener.js'
import { type DeclaredListener, declaredListeners, watchedEvents } from './declarations.js'
import { EventCatalog } from './event-catalog.js'

const LISTENERS = {
  kind: 'listener',
  key: 'events.listener_paths',
  code: 'E_UNKNOWN_LISTENER',
  includesFunctions: true,
  pluginFolder: 'src/listeners',
} as const

/**
 * Adds what the YAML of the application and its plugins declares. With none, it imports nothing.
 * One error lists every class at fault.
 */
export async function loadListeners(app: Application, emitter: Emitter): Promise<void> {
  const watched = watchedEvents(app.config)
  const declarations = declaredListeners(app)
  if (!watched.length && !declarations.length) return

  const events = await EventCatalog.scan(app)
  const subscriber = new Subscriber(emitter, await ClassCatalog.scan(app, LISTENERS))
  const errors: unknown[] = []
  const collect = (error: unknown) => void errors.push(error)

  for (const { name, node } of watched) {
    await events.find(name, node).then((type) => emitter.watch(type), collect)
  }
  for (const { event, listeners, plugin } of declarations) {
    const type = await events.find(event.name, event.node, plugin).catch(collect)
    for (const listener of listeners) {
      try {
        subscriber.add(type, listener, plugin)
      } catch (error) {
        collect(error)
      }
    }
  }
  throwAll(errors)
}

/** Finds the listeners that YAML names, and adds them to the emitter. */
class Subscriber {
  readonly #added: { event: EventClass; type: object; method: string }[] = []

  constructor(
    private readonly emitter: Emitter,
    private readonly catalog: ClassCatalog,
  ) {}

  /** `plugin` is the one whose YAML this is. With no event, the listener is only looked up. */
  add(event: EventClass | undefined, declared: DeclaredListener, plugin?: string): void {
    const { name, node, options } = declared
    const { type, plugin: author } = this.catalog.find(name, node, plugin)
    const { method = DEFAULT_METHOD } = options
    // The application's declarations come first, so its options win over a plugin's.
    if (!event || (plugin && this.#has(event, type, method))) return
    this.#added.push({ event, type, method })

    // By the declaring plugin first, so that stored jobs still run once the class is overridden.
    const prefix = plugin ?? (options.name ? undefined : author)
    const jobName = prefix && `${prefix}:${options.name ?? defaultNameOf(type, method)}`
    try {
      const listener = type as ListenerSource<object, string>
      this.emitter.addListener(event, listener, jobName ? { ...options, name: jobName } : options)
    } catch (error) {
      throw withPlace(error, node)
    }
  }

  #has(event: EventClass, type: object, method: string): boolean {
    return this.#added.some(
      (added) => added.event === event && added.type === type && added.method === method,
    )
  }
}

function withPlace(error: unknown, { origin }: YamlNode): unknown {
  if (!(error instanceof MyelinError)) return error
  const message = error.message.slice(error.code.length + 1)
  return new MyelinError(error.code as `E_${string}`, `${origin}: ${message}`, { cause: error })
}
