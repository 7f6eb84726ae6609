import type { Newable } from 'inversify'
import {
  type Application,
  ClassCatalog,
  type EventClass,
  PluginEvent,
  type YamlNode,
} from '../../../kernel/index.js'
import { FRAMEWORK_EVENTS } from './framework-events.js'

/** Gives what YAML means by a name, or rejects with the place of `node`. */
type Finder<T> = (written: string, node: YamlNode) => Promise<T>

const FRAMEWORK_NAMESPACE = /^[\\/]*(neuron|myelin)[\\/](.*[\\/])?/i
const BUILT_IN = 'built in'

export async function listenerFinder(app: Application): Promise<Finder<unknown>> {
  const catalog = await ClassCatalog.scan(app, {
    kind: 'listener',
    key: 'events.listener_paths',
    code: 'E_UNKNOWN_LISTENER',
    includesFunctions: true,
  })
  return async (written, node) => catalog.find(written, node).type
}

export async function eventFinder(app: Application): Promise<Finder<EventClass>> {
  const catalog = await ClassCatalog.scan(app, {
    kind: 'event',
    key: 'events.event_paths',
    code: 'E_UNKNOWN_EVENT',
  })
  const { entries } = catalog
  for (const type of app.container.getAll(PluginEvent) as Newable[]) {
    if (!entries.some((entry) => entry.type === type))
      entries.push({ type, name: `Plugins/${type.name}`, place: 'a plugin' })
  }
  // These are imported only when they are named, so they stand here without their classes.
  for (const name of Object.keys(FRAMEWORK_EVENTS))
    entries.push({ type: Object, name: `Myelin/${name}`, place: BUILT_IN })

  return async (written, node) => {
    const { type, name, place } = catalog.find(
      written.replace(FRAMEWORK_NAMESPACE, 'Myelin/'),
      node,
    )
    return place === BUILT_IN
      ? FRAMEWORK_EVENTS[name.slice('Myelin/'.length)]()
      : (type as EventClass)
  }
}
