import { isAbsolute, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Container } from 'inversify'
import Joi, { type Schema } from 'joi'
import type { Application } from '../application.js'
import { MyelinError } from '../errors.js'

export type Hook = 'register' | 'boot' | 'start' | 'stop' | 'shutdown'

export interface PluginContext<Sections = Record<string, unknown>> {
  app: Application
  container: Container
  /** This plugin's own sections, validated. */
  config: Sections
}

export interface Plugin<Sections = unknown> {
  name: string
  /**
   * Plugins that must be on. They run first, and are turned on when the config does not mention
   * them.
   */
  requires?: string[]
  /** Plugins that run first if they are on. */
  after?: string[]
  /**
   * A folder that is laid out like an application, with routes, models, migrations, views and
   * files. It is a file URL or an absolute path, such as `new URL('..', import.meta.url)`.
   */
  root?: URL | string
  /** The config sections that this plugin owns. */
  config?: { [Name in keyof Sections]: Schema<Sections[Name]> }
  /** Bind services. Resolve nothing: the caller may still rebind. */
  register?(context: PluginContext<Sections>): unknown
  /** Resolve and wire. CLI commands run after this phase. */
  boot?(context: PluginContext<Sections>): unknown
  /** Listen and consume. */
  start?(context: PluginContext<Sections>): unknown
  /** Undo `start`: take no new work, and finish what is in flight. */
  stop?(context: PluginContext<Sections>): unknown
  /** Undo `boot`: close connections. */
  shutdown?(context: PluginContext<Sections>): unknown
}

/** Types each hook's `config` from the schemas. */
export function definePlugin<Sections = object>(plugin: Plugin<Sections>): Plugin<Sections> {
  return plugin
}

export function sectionsOf(plugin: Plugin): [string, Schema][] {
  return Object.entries(plugin.config ?? {})
}

/** The plugin's `root`, as a path. */
export function folderOf({ name, root }: Plugin): string | undefined {
  if (root === undefined) return undefined
  const text = String(root)
  if (text.startsWith('file:')) return resolve(fileURLToPath(text))
  if (isAbsolute(text)) return resolve(text)
  const fault = `"root" must be a file URL or an absolute path, such as new URL('..', import.meta.url)`
  throw new MyelinError('E_PLUGIN_INVALID', `plugin "${name}": ${fault}.`)
}

const names = Joi.array().items(Joi.string())
const shape = Joi.object({ name: Joi.string().required(), requires: names, after: names }).unknown()

/** Plain JavaScript has no compiler to find these faults. */
export function checkShape(plugin: Plugin): void {
  const looseSection = sectionsOf(plugin).find(
    ([, schema]) => !Joi.isSchema(schema, { legacy: true }),
  )
  const fault = looseSection
    ? `"config.${looseSection[0]}" must be a Joi schema`
    : shape.validate(plugin).error?.message
  if (fault) throw new MyelinError('E_PLUGIN_INVALID', `plugin "${plugin.name}": ${fault}.`)
}
