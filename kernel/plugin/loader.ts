import type { ConfigLayers } from '../config/layers.js'
import { MyelinError, messageOf, suggest } from '../errors.js'
import type { Root } from '../sources/root.js'
import { type PluginModule, importBuiltIn, importFileOrPackage } from './import-plugin.js'
import { type Plugin, checkShape, folderOf, sectionsOf } from './plugin.js'
import { Switches } from './switches.js'

const MIXED_JOI = /Cannot mix different versions of joi/
const USE_OWN_JOI =
  " A schema that holds one of Myelin's, such as redisKeys, needs: import { Joi } from 'myelin'."

/** Finds the plugins that are on: in the `plugins` section, given in code, or required by those. */
export class PluginLoader {
  readonly #plugins = new Map<string, Plugin>()
  readonly #switches: Switches

  constructor(
    private readonly layers: ConfigLayers,
    private readonly root: Root,
  ) {
    this.#switches = new Switches(layers)
  }

  async load(given: Plugin[]): Promise<Map<string, Plugin>> {
    const givenNames = given.map((plugin) => plugin.name)
    this.#switches.check(givenNames)
    const specifiers = this.#switches.candidates.filter((name) => !givenNames.includes(name))
    const builtInNames = specifiers.filter((name) => this.#switches.isBuiltIn(name))

    // These come first, since a built-in plugin that one of them replaces is never imported.
    const others: Plugin[] = []
    for (const specifier of specifiers.filter((name) => !builtInNames.includes(name))) {
      const plugin = await this.#importIfOn(specifier)
      if (plugin && !givenNames.some((name) => this.#isBuiltInOf(plugin, name))) others.push(plugin)
    }
    for (const name of builtInNames) {
      const replacement = others.find((plugin) => plugin.name === name)
      const plugin = replacement ?? (await this.#importIfOn(name))
      if (plugin) this.#add(plugin)
    }
    for (const plugin of others) this.#add(plugin)
    for (const plugin of given) if (!this.#switches.turnedOffAt(plugin.name)) this.#add(plugin)

    // A map's iterator also visits what is added on the way, so their requirements are met too.
    for (const plugin of this.#plugins.values()) {
      for (const name of plugin.requires ?? []) await this.#require(name, plugin)
    }
    return this.#plugins
  }

  /** A replacement that is given in code wins over one in the config. */
  #isBuiltInOf(plugin: Plugin, name: string): boolean {
    return plugin.name === name && this.#switches.isBuiltIn(name)
  }

  async #importIfOn(specifier: string): Promise<Plugin | undefined> {
    const subject = `${this.#switches.originOf(specifier)}: plugin "${specifier}"`
    const plugin = await this.#import(specifier, subject)
    // `mvc: false` turns off the built-in plugin, not a file that takes its place.
    const isTurnedOff =
      this.#switches.turnedOffAt(plugin.name) && !this.#switches.isBuiltIn(plugin.name)
    if (isTurnedOff) return undefined
    if (!this.#switches.isConditional(specifier)) return plugin
    const isSet = sectionsOf(plugin).some(([name, schema]) => this.layers.section(name, schema))
    return isSet ? plugin : undefined
  }

  async #require(name: string, by: Plugin): Promise<void> {
    if (this.#plugins.has(name)) return
    const need = `plugin "${by.name}" requires "${name}"`
    const turnedOff = this.#switches.turnedOffAt(name)
    if (turnedOff) {
      throw turnedOff.error(
        'E_PLUGIN_DISABLED',
        `${need}, which is off. Turn both on, or both off.`,
      )
    }
    const plugin = await this.#import(name, `${need}, which`, folderOf(by))
    if (plugin.name !== name) {
      throw new MyelinError('E_PLUGIN_MISSING', `${need}, whose name is "${plugin.name}".`)
    }
    this.#add(plugin)
  }

  #add(plugin: Plugin): void {
    checkShape(plugin)
    const namesake = this.#plugins.get(plugin.name)
    if (namesake && namesake !== plugin) {
      const fault = `two plugins are called "${plugin.name}". Rename one or turn it off.`
      throw new MyelinError('E_PLUGIN_INVALID', fault)
    }
    this.#plugins.set(plugin.name, plugin)
  }

  async #import(specifier: string, subject: string, otherFolder?: string): Promise<Plugin> {
    let exported: PluginModule
    try {
      exported = this.#switches.isBuiltIn(specifier)
        ? await importBuiltIn(specifier)
        : await importFileOrPackage(specifier, this.root, otherFolder)
    } catch (cause) {
      const known = [...this.#switches.builtInNames, ...this.#plugins.keys()]
      const hint = MIXED_JOI.test(messageOf(cause)) ? USE_OWN_JOI : suggest(specifier, known)
      const message = `${subject} cannot be loaded.${hint}\n${messageOf(cause)}`
      throw new MyelinError('E_PLUGIN_MISSING', message, { cause })
    }
    const plugin = exported.default?.default ?? exported.default
    if (typeof plugin === 'object' && typeof plugin?.name === 'string') return plugin
    const fault = `${subject} has no default export made by definePlugin({ name }).`
    throw new MyelinError('E_PLUGIN_INVALID', fault)
  }
}
