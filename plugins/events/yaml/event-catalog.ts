import type { Newable } from 'inversify'
import {
  type Application,
  ClassCatalog,
  type EventClass,
  PluginEvent,
  type YamlNode,
} from '../../../kernel/index.js'
import { BUILT_IN_EVENT_OWNERS, importUnboundEvent } from './built-in-events.js'

const FAMILY = { kind: 'event', key: 'events.event_paths', code: 'E_UNKNOWN_EVENT' } as const
const FRAMEWORK_NAMESPACE = /^[\\/]*(neuron|myelin)[\\/](.*[\\/])?/i

/** Holds the place of a built-in event that no plugin has bound. */
class UnboundEvent {}

/** The events that YAML can name: those in folders, and those that are bound as `PluginEvent`. */
export class EventCatalog {
  private constructor(private readonly catalog: ClassCatalog) {}

  static async scan(app: Application): Promise<EventCatalog> {
    const catalog = await ClassCatalog.scan(app, FAMILY)
    const { entries } = catalog
    const isNew = (type: Newable) => !entries.some((entry) => entry.type === type)
    entries.push(...(await eventsInPluginFolders(app)).filter(({ type }) => isNew(type)))

    const bound = app.container.getAll(PluginEvent) as Newable[]
    for (const [name, owner] of BUILT_IN_EVENT_OWNERS) {
      const type = app.hasPlugin(owner) ? bound.find((event) => event.name === name) : undefined
      entries.push({ type: type ?? UnboundEvent, name: `Myelin/${name}`, place: 'built in' })
    }
    for (const type of bound) {
      if (isNew(type)) entries.push({ type, name: `Plugins/${type.name}`, place: 'a plugin' })
    }
    return new EventCatalog(catalog)
  }

  /** Rejects with the place of `node`. `plugin` is the one whose YAML this is. */
  async find(written: string, node: YamlNode, plugin?: string): Promise<EventClass> {
    const wanted = written.replace(FRAMEWORK_NAMESPACE, 'Myelin/')
    const { type, name } = this.catalog.find(wanted, node, plugin)
    return type === UnboundEvent
      ? importUnboundEvent(name.slice('Myelin/'.length))
      : (type as EventClass)
  }
}

/**
 * A plugin's code emits the class that it imports, so an application's file of the same path must
 * not hide that class: the listeners would never run. The key names no folder, so nothing is
 * hidden.
 */
async function eventsInPluginFolders(app: Application) {
  const family = { ...FAMILY, key: 'events.no_paths', pluginFolder: 'src/events' }
  return (await ClassCatalog.scan(app, family)).entries
}
