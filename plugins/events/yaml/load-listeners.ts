import { type Application, MyelinError, type YamlNode, throwAll } from '../../../kernel/index.js'
import type { Emitter } from '../emitter.js'
import type { ListenerSource } from '../listener.js'
import type { EventsSettings } from '../settings.js'
import { ClassCatalog } from './class-catalog.js'
import { configuredListeners, listenersFile, watchedEvents } from './declarations.js'

/** Adds what the application's YAML declares. With none, it imports nothing. One error lists every class at fault. */
export async function loadListeners(app: Application, emitter: Emitter, settings: EventsSettings): Promise<void> {
  const watched = watchedEvents(app.config)
  const declarations = [...configuredListeners(app), ...listenersFile(app)]
  if (!watched.length && !declarations.length) return

  const events = await ClassCatalog.ofEvents(app, settings.event_paths)
  const listeners = await ClassCatalog.ofListeners(app, settings.listener_paths)
  const errors: unknown[] = []
  const collect = (error: unknown) => void errors.push(error)

  for (const { name, node } of watched) await events.find(name, node).then((type) => emitter.watch(type), collect)
  for (const declaration of declarations) {
    const event = await events.find(declaration.event.name, declaration.event.node).catch(collect)
    for (const { name, node, options } of declaration.listeners) {
      const listener = await listeners.find(name, node).catch(collect)
      try {
        if (event && listener) emitter.addListener(event, listener as ListenerSource<object, string>, options)
      } catch (error) {
        collect(placed(error, node))
      }
    }
  }
  throwAll(errors)
}

function placed(error: unknown, { origin }: YamlNode): unknown {
  if (!(error instanceof MyelinError)) return error
  const message = error.message.slice(error.code.length + 1)
  return new MyelinError(error.code as `E_${string}`, `${origin}: ${message}`, { cause: error })
}
