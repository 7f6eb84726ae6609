import { statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Schema } from 'joi'
import { Environment, variableName } from './environment.js'
import { MyelinError } from '../errors.js'
import { overridesOf } from './overrides.js'
import { metaOf } from './joi-internals.js'
import { PACKAGE_ROOT } from '../sources/package-root.js'
import { findYaml, loadYaml } from './yaml/file.js'
import { YamlNode } from './yaml/node.js'

/**
 * Every source of config, unvalidated. Sections are merged on demand, since variable names depend
 * on the schema.
 */
export class ConfigLayers {
  readonly environment: string
  /** Myelin's own config/default.yaml. */
  readonly defaults: YamlNode
  readonly variables: Environment
  readonly #directory: string
  readonly #main: YamlNode | undefined
  readonly #perEnvironment: YamlNode | undefined
  readonly #options: YamlNode

  constructor(directory: string, options: object, env: Record<string, string | undefined>) {
    if (!statSync(directory, { throwIfNoEntry: false })?.isDirectory()) {
      throw new MyelinError(
        'E_CONFIG',
        `${directory}: no such config directory. Create it, or name another.`,
      )
    }
    this.#directory = directory
    this.variables = new Environment(dirname(directory), env)
    this.environment = this.variables.get('NODE_ENV')?.trim() || 'production'
    this.defaults = loadYaml(join(PACKAGE_ROOT, 'config/default.yaml'), PACKAGE_ROOT)
    this.#main = this.#load('config', 'neuron')
    this.#perEnvironment = this.#load(join('environments', this.environment))
    this.#options = YamlNode.from(options, 'boot option')
  }

  get sectionNames(): string[] {
    const layers = [this.#main, this.#perEnvironment, this.#options]
    return [...new Set(layers.flatMap((layer) => [...(layer?.entries?.keys() ?? [])]))]
  }

  /** The sections that the application's YAML files set. */
  get sectionsInFiles(): Map<string, YamlNode> {
    return new Map([...(this.#main?.entries ?? []), ...(this.#perEnvironment?.entries ?? [])])
  }

  /**
   * Whether anything could set this section. It needs no schema, so it spares loading a plugin to
   * ask.
   */
  mentions(section: string): boolean {
    return (
      this.sectionNames.includes(section) ||
      this.variables.hasSettingsUnder(`${variableName([section])}_`)
    )
  }

  /** One section with all layers merged, or undefined when no layer sets it. */
  section(name: string, schema?: Schema): YamlNode | undefined {
    const ownFile = metaOf(schema, 'file') ? this.#load(name) : undefined
    const files = [this.defaults.get(name), this.#main?.get(name), ownFile && unwrap(ownFile, name)]
    let node = [...files, this.#perEnvironment?.get(name)].reduce(merge)
    for (const layer of this.variables.layers) {
      node = merge(node, overridesOf({ path: [name], schema, node }, layer, this.variables))
    }
    return merge(node, this.#options.get(name))
  }

  #load(...stems: string[]): YamlNode | undefined {
    const path = findYaml(...stems.map((stem) => join(this.#directory, stem)))
    const node = path ? loadYaml(path, dirname(this.#directory)) : undefined
    if (node && !node.entries && !node.isEmpty)
      throw node.error('E_CONFIG', 'expected "key: value" lines.')
    return node
  }
}

/** A section's own file may put its keys at the top, under the section's name, or both. */
function unwrap(file: YamlNode, name: string): YamlNode | undefined {
  const others = [...(file.entries ?? [])].filter(([key]) => key !== name)
  return merge(new YamlNode(file.origin, new Map(others)), file.get(name))
}

function merge(lower: YamlNode | undefined, upper: YamlNode | undefined): YamlNode | undefined {
  if (!upper || (upper.isEmpty && lower?.entries)) return lower
  if (!lower?.entries || !upper.entries) return upper
  const entries = new Map(lower.entries)
  for (const [key, node] of upper.entries) entries.set(key, merge(entries.get(key), node)!)
  return new YamlNode(upper.origin, entries)
}
