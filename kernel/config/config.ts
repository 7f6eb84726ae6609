import Joi, { type Schema } from 'joi'
import type { ConfigLayers } from './layers.js'
import { variableName } from './environment.js'
import { MyelinError } from '../errors.js'
import { declaredKeys, memberSchema } from './joi-internals.js'
import { isSecret } from './secrets.js'
import { findUnexpanded } from './unexpanded.js'
import { type Findings, check } from './yaml/check.js'
import { YamlNode, isPlainObject } from './yaml/node.js'

export interface ConfigEntry {
  key: string
  value: unknown
  /** A file and line, a variable, `boot option` or `default`. */
  origin: string
  /** The variable that overrides this key. */
  variable: string
  /** Whether the schema marks it with `meta({ secret: true })`. */
  secret: boolean
}

/** The validated config of one application. */
export class Config {
  /**
   * Unknown keys, sections that nothing reads, and values such as `${NAME}` that are no secrets.
   * Anything worse stops the boot.
   */
  readonly warnings: string[]
  readonly #layers: ConfigLayers
  readonly #sections = new Map<string, { value: unknown; node: YamlNode; schema?: Schema }>()

  /** @internal */
  constructor(layers: ConfigLayers, schemas: Map<string, Schema>) {
    const findings: Findings = { errors: [], warnings: [] }
    for (const name of new Set([...schemas.keys(), ...layers.sectionNames])) {
      const schema = schemas.get(name)
      const node = layers.section(name, schema) ?? YamlNode.from(null, 'default')
      const value = schema
        ? check(node, schema, name, findings)
        : unowned(node, layers.section(name, Joi.any()), name, findings)
      this.#sections.set(name, { value, node, schema })
    }
    findUnexpanded(this.entries(), layers.variables, findings)
    if (findings.errors.length) throw new MyelinError('E_CONFIG', findings.errors.join('\n'))
    this.#layers = layers
    this.warnings = findings.warnings
  }

  /**
   * The value at a dotted key. In a section that no plugin owns, a key that only a variable sets is
   * a string.
   */
  get<T = unknown>(key: string): T | undefined
  get<T>(key: string, fallback: T): T
  get(key: string, fallback?: unknown): unknown {
    const path = key.split('.')
    const section = this.#sections.get(path[0])
    const step = (value: unknown, name: string) =>
      value && typeof value === 'object' && Object.hasOwn(value, name)
        ? Reflect.get(value, name)
        : undefined
    const value = path.slice(1).reduce(step, section?.value)
    if (value != null || section?.schema || path.length < 2) return value ?? fallback
    return (
      this.#layers.variables.undeclaredValue(variableName(path), typeof fallback !== 'number') ??
      fallback
    )
  }

  /** Where the value at a dotted key was set, or `default`. */
  origin(key: string): string {
    const [name, ...path] = key.split('.')
    return (
      path.reduce((node, step) => node?.get(step), this.#sections.get(name)?.node)?.origin ??
      'default'
    )
  }

  /** Every key, set or not. Secrets are flagged, not masked. */
  entries(): ConfigEntry[] {
    const walk = (
      path: string[],
      value: unknown,
      node?: YamlNode,
      schema?: Schema,
      inSecret = false,
    ): ConfigEntry[] => {
      const secret = inSecret || isSecret(schema)
      const members = isPlainObject(value) ? value : {}
      const names = [...new Set([...declaredKeys(schema).keys(), ...Object.keys(members)])]
      const below = (name: string) =>
        walk([...path, name], members[name], node?.get(name), memberSchema(schema, name), secret)
      if (names.length) return names.flatMap(below)
      const origin = node && !node.isEmpty ? node.origin : 'default'
      return [{ key: path.join('.'), value, origin, variable: variableName(path), secret }]
    }
    return [...this.#sections].flatMap(([name, { value, node, schema }]) =>
      walk([name], value, node, schema),
    )
  }
}

/** With no schema to ask, an override takes the type of the YAML value that it replaces. */
function unowned(
  node: YamlNode,
  written: YamlNode | undefined,
  key: string,
  findings: Findings,
): unknown {
  if (node.items && node !== written)
    return node.items.map((item) => unowned(item, written?.get(0), key, findings))
  if (node.entries) {
    const member = (name: string) =>
      unowned(node.get(name)!, written?.get(name), `${key}.${name}`, findings)
    return Object.fromEntries([...node.entries.keys()].map((name) => [name, member(name)]))
  }
  const type = typeof written?.value
  if (typeof node.value !== 'string' || (type !== 'number' && type !== 'boolean')) return node.value
  const schema = Joi[type]()
  const { error, value } = schema.validate(node.typedBy(schema))
  if (error)
    findings.errors.push(`${node.origin}: ${key} must be a ${type}, like the value it replaces.`)
  return value
}
