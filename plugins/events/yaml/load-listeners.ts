import { type Application, MyelinError, type YamlNode, throwAll } from '../../../kernel/index.js'
import type { Emitter } from '../emitter.js'
import type { ListenerSource } from '../listener.js'
import { eventFinder, listenerFinder } from './catalogs.js'
import { configuredListeners, listenersFile, watchedEvents } from './declarations.js'

/** Adds what the application's YAML declares. With none, it imports nothing. One error lists every class at fault. */
export async function loadListeners(app: Application, emitter: Emitter): Promise<void> {
  const watched = watchedEvents(app.config)
  const declarations = [...configuredListeners(app), ...listenersFile(app)]
  if (!watched.length && !declarations.length) return

  const findEvent = await eventFinder(app)
  const findListener = await listenerFinder(app)
  const errors: unknown[] = []
  const collect = (error: unknown) => void errors.push(error)

  for (const { name, node } of watched)
    await findEvent(name, node).then((type) => emitter.watch(type), collect)
  for (const declaration of declarations) {
    const event = await findEvent(declaration.event.name, declaration.event.node).catch(collect)
    for (const { name, node, options } of declaration.listeners) {
      const listener = await findListener(name, node).catch(collect)
      try {
        if (event && listener)
          emitter.addListener(event, listener as ListenerSource<object, string>, options)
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
