import type { Container } from 'inversify'
import type { Schema } from 'joi'
import type { Application } from '../application.js'

export type Hook = 'register' | 'boot' | 'start' | 'stop' | 'shutdown'

export interface PluginContext<Sections = Record<string, unknown>> {
  app: Application
  container: Container
  /** This plugin's own sections, validated. */
  config: Sections
}

export interface Plugin<Sections = unknown> {
  name: string
  /** Plugins that must be on. They run first, and are turned on when the config does not mention them. */
  requires?: string[]
  /** Plugins that run first if they are on. */
  after?: string[]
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
