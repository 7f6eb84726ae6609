import { join } from 'node:path'
import Joi from 'joi'
import {
  type Application,
  type Config,
  type Root,
  YamlNode,
  findYaml,
  loadYaml,
  validateYaml,
} from '../../../kernel/index.js'
import type { ListenerOptions } from '../listener.js'
import { attemptsSchema, backoffSchema } from '../settings.js'

/** A class's name, and where it was written. */
export interface Reference {
  name: string
  node: YamlNode
}

export interface DeclaredListener extends Reference {
  options: ListenerOptions
}

export interface Declaration {
  event: Reference
  listeners: DeclaredListener[]
  /** The plugin whose YAML this is. Undefined for the application's. */
  plugin?: string
}

const name = Joi.string().trim()

const listenerSchema = Joi.object<ListenerOptions & { class: string }>({
  class: name.required(),
  method: name,
  name,
  queued: Joi.alternatives(
    Joi.boolean(),
    Joi.object({ attempts: attemptsSchema, backoff: backoffSchema }),
  ),
})

const fileSchema = Joi.object({ events: Joi.object() })
const pluginFileSchema = Joi.object({ listeners: Joi.object() })
const eventSchema = Joi.object<{ class?: string; listeners: unknown }>({
  class: name,
  listeners: Joi.any().required(),
})

/** The application's declarations, then those of its plugins in the order they run. */
export function declaredListeners(app: Application): Declaration[] {
  if (app.config.warnings.length) refuseLabels(app)
  const [own, ...pluginRoots] = app.roots
  const declaredBy = (root: Root) =>
    [...pluginEventsFile(root, app.root), ...listenersFile(root, app.root)].map((declaration) => ({
      ...declaration,
      plugin: root.plugin,
    }))
  return [
    ...byEventName(configNode(app.config, 'events.listeners')),
    ...listenersFile(own, app.root),
    ...pluginRoots.reverse().flatMap(declaredBy),
  ]
}

/** A plugin's events.yaml may hold `listeners` alone: the other settings are the application's. */
function pluginEventsFile(root: Root, applicationRoot: string): Declaration[] {
  const path = findYaml(join(root.configDirectory, 'events'))
  if (!path) return []
  const file = loadYaml(path, applicationRoot)
  const section = (file.entries?.size === 1 && file.get('events')) || file
  validateYaml(section, pluginFileSchema, 'E_LISTENER')
  return byEventName(section.get('listeners'))
}

/** The `listeners` of events.yaml. */
function byEventName(listeners: YamlNode | undefined): Declaration[] {
  return [...(listeners?.entries ?? [])].map(([event, node]) => ({
    event: { name: event, node },
    listeners: listenersIn(node, `listeners.${event}`),
  }))
}

/** `events.watch`. */
export function watchedEvents(config: Config): Reference[] {
  return configNode(config, 'events.watch').items!.map((node) => ({ name: node.text!, node }))
}

/** event-listeners.yaml: under each label, an event's class and its listeners. */
function listenersFile(root: Root, applicationRoot: string): Declaration[] {
  const path = findYaml(join(root.configDirectory, 'event-listeners'))
  if (!path) return []
  const file = loadYaml(path, applicationRoot)
  validateYaml(file, fileSchema, 'E_LISTENER')
  return [...(file.get('events')?.entries ?? [])].map(([label, node]) => {
    const entry = validateYaml(node, eventSchema, 'E_LISTENER', `events.${label}`)
    return {
      event: { name: entry.class ?? label, node: node.get('class') ?? node },
      listeners: listenersIn(node.get('listeners')!, `events.${label}.listeners`),
    }
  })
}

/**
 * In events.yaml, the other file's labels are unknown keys, which a warning alone would leave
 * without listeners.
 */
function refuseLabels(app: Application): void {
  const path = findYaml(join(app.configDirectory, 'events'))
  const labels = path && loadYaml(path, app.root).get('events')?.entries
  for (const [label, node] of labels || []) {
    if (!node.get('listeners')) continue
    throw node.error(
      'E_LISTENER',
      `"${label}" is written as for event-listeners.yaml. Move it to that file.`,
    )
  }
}

/** One listener or a list of them, each a class's name or a map. */
function listenersIn(node: YamlNode, label: string): DeclaredListener[] {
  return (node.items ?? (node.isEmpty ? [] : [node])).map((item) => {
    const map =
      item.text === undefined ? item : new YamlNode(item.origin, new Map([['class', item]]))
    const { class: written, ...options } = validateYaml(map, listenerSchema, 'E_LISTENER', label)
    return { name: written, node: map.get('class')!, options }
  })
}

/**
 * A setting with the place of each of its parts. A key that has a dot in it gets the place of its
 * parent.
 */
function configNode(
  config: Config,
  key: string,
  value = config.get(key),
  parentOrigin = 'default',
): YamlNode {
  const ownOrigin = config.origin(key)
  const origin = ownOrigin === 'default' ? parentOrigin : ownOrigin
  const child = (step: string | number, member: unknown) =>
    configNode(config, `${key}.${step}`, member, origin)
  if (typeof value !== 'object' || value === null) return YamlNode.from(value, origin)
  const members = Object.entries(value).map(
    ([step, member]) => [step, child(step, member)] as const,
  )
  return new YamlNode(
    origin,
    Array.isArray(value) ? members.map(([, node]) => node) : new Map(members),
  )
}
