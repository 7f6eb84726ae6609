import { createRequire } from 'node:module'
import { extname, isAbsolute, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import Joi from 'joi'
import type { ConfigLayers } from '../config/layers.js'
import { MyelinError, messageOf, suggest } from '../errors.js'
import { type Plugin, sectionsOf } from './plugin.js'
import type { Sources } from '../sources/sources.js'
import { validateYaml } from '../config/yaml/check.js'
import type { YamlNode } from '../config/yaml/node.js'

type Switch = boolean | { when: string[] }

export const pluginsSchema = Joi.object<Record<string, Switch>>().pattern(
  Joi.string(),
  Joi.alternatives(
    Joi.boolean(),
    Joi.object({ when: Joi.array().items(Joi.string()).required() }),
  ).messages({
    'alternatives.types': 'must be true or false',
  }),
)

const MIXED_JOI = /Cannot mix different versions of joi/
const USE_OWN_JOI = ` A schema that holds one of Myelin's, such as redisKeys, needs: import { Joi } from 'myelin'.`

const names = Joi.array().items(Joi.string())
const pluginShape = Joi.object({
  name: Joi.string().required(),
  requires: names,
  after: names,
}).unknown()

/** Finds the plugins that are on: those in the `plugins` section, those given in code, and all that they require. */
export class PluginLoader {
  readonly #plugins = new Map<string, Plugin>()
  readonly #node: YamlNode
  readonly #switches: Map<string, Switch>
  readonly #builtIn: Map<string, YamlNode>

  constructor(
    private readonly layers: ConfigLayers,
    private readonly sources: Sources,
    private readonly root: string,
  ) {
    this.#node = layers.section('plugins', pluginsSchema)!
    this.#switches = new Map(
      Object.entries(validateYaml(this.#node, pluginsSchema, 'E_CONFIG', 'plugins')),
    )
    this.#builtIn = layers.defaults.get('plugins')!.entries!
  }

  async load(given: Plugin[]): Promise<Map<string, Plugin>> {
    this.#checkSwitches(given)
    for (const [specifier, setting] of this.#switches) {
      if (setting === false || given.some((plugin) => plugin.name === specifier)) continue
      if (setting !== true && !setting.when.some((section) => this.layers.mentions(section)))
        continue
      const plugin = await this.#import(
        specifier,
        `${this.#node.get(specifier)!.origin}: plugin "${specifier}"`,
      )
      const isConfigured = () =>
        sectionsOf(plugin).some(([name, schema]) => this.layers.section(name, schema))
      if (!this.#refusal(plugin.name) && (setting === true || isConfigured())) this.#add(plugin)
    }
    for (const plugin of given) if (!this.#refusal(plugin.name)) this.#add(plugin)
    // A map's iterator also visits what is added on the way, so requirements of requirements are met.
    for (const plugin of this.#plugins.values()) {
      for (const name of plugin.requires ?? []) await this.#require(name, plugin)
    }
    return this.#plugins
  }

  /** Refuses the slips that would otherwise leave a plugin on, or off, without a word. */
  #checkSwitches(given: Plugin[]): void {
    for (const [name, node] of this.#node.entries ?? []) {
      if (node.isEmpty) throw node.error('E_CONFIG', `plugins.${name} must be true or false.`)
      const hint = suggest(name, [...this.#builtIn.keys(), ...given.map((plugin) => plugin.name)])
      if (hint && this.#refusal(name))
        throw node.error('E_CONFIG', `unknown plugin "${name}".${hint}`)
    }
  }

  async #require(name: string, by: Plugin): Promise<void> {
    if (this.#plugins.has(name)) return
    const need = `plugin "${by.name}" requires "${name}"`
    const refusal = this.#refusal(name)
    if (refusal)
      throw refusal.error('E_PLUGIN_DISABLED', `${need}, which is off. Turn both on, or both off.`)
    const plugin = await this.#import(name, `${need}, which`)
    if (plugin.name !== name)
      throw new MyelinError('E_PLUGIN_MISSING', `${need}, whose name is "${plugin.name}".`)
    this.#add(plugin)
  }

  /** The place where the application, as opposed to Myelin's defaults, turned this plugin off. */
  #refusal(name: string): YamlNode | undefined {
    const node = this.#node.get(name)
    return this.#switches.get(name) === false && node !== this.#builtIn.get(name) ? node : undefined
  }

  #add(plugin: Plugin): void {
    const [loose] =
      sectionsOf(plugin).find(([, schema]) => !Joi.isSchema(schema, { legacy: true })) ?? []
    const fault = loose
      ? `"config.${loose}" must be a Joi schema`
      : pluginShape.validate(plugin).error?.message
    if (fault) throw new MyelinError('E_PLUGIN_INVALID', `plugin "${plugin.name}": ${fault}.`)
    if ((this.#plugins.get(plugin.name) ?? plugin) !== plugin) {
      throw new MyelinError(
        'E_PLUGIN_INVALID',
        `two plugins are called "${plugin.name}". Rename one or turn it off.`,
      )
    }
    this.#plugins.set(plugin.name, plugin)
  }

  async #import(specifier: string, subject: string): Promise<Plugin> {
    let exported: { default?: Plugin & { default?: Plugin } }
    try {
      exported = await this.#importModule(specifier)
    } catch (cause) {
      const known = [...this.#builtIn.keys(), ...this.#plugins.keys()]
      const hint = MIXED_JOI.test(messageOf(cause)) ? USE_OWN_JOI : suggest(specifier, known)
      throw new MyelinError(
        'E_PLUGIN_MISSING',
        `${subject} cannot be loaded.${hint}\n${messageOf(cause)}`,
        { cause },
      )
    }
    const plugin = exported.default?.default ?? exported.default
    if (typeof plugin === 'object' && typeof plugin?.name === 'string') return plugin
    throw new MyelinError(
      'E_PLUGIN_INVALID',
      `${subject} has no default export made by definePlugin({ name }).`,
    )
  }

  async #importModule(specifier: string) {
    const own = import.meta.url
    if (this.#builtIn.has(specifier))
      return import(new URL(`../plugins/${specifier}/index${extname(own)}`, own).href)
    if (specifier.startsWith('.') || isAbsolute(specifier))
      return (await this.sources.import(specifier)).exports
    const { resolve } = await import('import-meta-resolve')
    const parent = pathToFileURL(join(this.root, 'package.json')).href
    try {
      return import(resolve(specifier, parent))
    } catch (error) {
      // A CommonJS package may export itself under the `require` condition alone.
      if ((error as NodeJS.ErrnoException).code !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error
      return import(pathToFileURL(createRequire(parent).resolve(specifier)).href)
    }
  }
}
