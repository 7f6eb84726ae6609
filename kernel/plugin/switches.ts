import Joi from 'joi'
import type { ConfigLayers } from '../config/layers.js'
import { validateYaml } from '../config/yaml/check.js'
import type { YamlNode } from '../config/yaml/node.js'
import { suggest } from '../errors.js'

type Switch = boolean | { when: string[] }

const condition = Joi.object({ when: Joi.array().items(Joi.string()).required() })

export const pluginsSchema = Joi.object<Record<string, Switch>>().pattern(
  Joi.string(),
  Joi.alternatives(Joi.boolean(), condition).messages({
    'alternatives.types': 'must be true or false',
  }),
)

/** The `plugins` section: which names, files and packages are switched on or off. */
export class Switches {
  readonly #node: YamlNode
  readonly #settings: Map<string, Switch>
  readonly #defaults: Map<string, YamlNode>

  constructor(private readonly layers: ConfigLayers) {
    this.#node = layers.section('plugins', pluginsSchema)!
    const settings = validateYaml(this.#node, pluginsSchema, 'E_CONFIG', 'plugins')
    this.#settings = new Map(Object.entries(settings))
    this.#defaults = layers.defaults.get('plugins')!.entries!
  }

  get builtInNames(): string[] {
    return [...this.#defaults.keys()]
  }

  /** The specifiers that are on, or may be once their plugin's sections are known. */
  get candidates(): string[] {
    const mayBeOn = (setting: Switch) =>
      typeof setting === 'boolean' ? setting : setting.when.some((at) => this.layers.mentions(at))
    return [...this.#settings].filter(([, setting]) => mayBeOn(setting)).map(([key]) => key)
  }

  isBuiltIn(name: string): boolean {
    return this.#defaults.has(name)
  }

  /** Whether it is on only if one of its sections is set. */
  isConditional(specifier: string): boolean {
    return typeof this.#settings.get(specifier) === 'object'
  }

  originOf(specifier: string): string {
    return this.#node.get(specifier)!.origin
  }

  /** The place where the application, as opposed to Myelin's defaults, turned this plugin off. */
  turnedOffAt(name: string): YamlNode | undefined {
    const node = this.#node.get(name)
    const isOwnSetting = node !== this.#defaults.get(name)
    return this.#settings.get(name) === false && isOwnSetting ? node : undefined
  }

  /** Refuses the slips that would otherwise leave a plugin on, or off, without a word. */
  check(namesGivenInCode: string[]): void {
    for (const [name, node] of this.#node.entries ?? []) {
      if (node.isEmpty) throw node.error('E_CONFIG', `plugins.${name} must be true or false.`)
      const hint = suggest(name, [...this.builtInNames, ...namesGivenInCode])
      if (hint && this.turnedOffAt(name)) {
        throw node.error('E_CONFIG', `unknown plugin "${name}".${hint}`)
      }
    }
  }
}
