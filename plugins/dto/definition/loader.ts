import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { type YamlNode, loadYaml } from '../../../kernel/index.js'
import type { DtoType } from '../types/dto-type.js'
import type { Field } from '../field.js'
import { findErrors } from '../validation/find-errors.js'
import { BUILT_IN_TYPES } from '../types/index.js'
import { mapOf, refusal, textOf, unknownWord } from './nodes.js'
import { applyRules, valueOf } from './rules.js'
import { type Rule, TYPE_SPELLINGS, rulesOf } from './spellings.js'

const CONTAINERS = ['array', 'object', 'dto']
const FIELD_LISTS = ['dto', 'properties', 'parameters']

export interface LoaderOptions {
  /** Relative paths start here, and errors name files relative to it. */
  root?: string
  /** Beside the built-in ones. One of the same name takes its place. */
  types?: DtoType[]
  /** The file to read for a `ref` to `path`, which stands in a file of the folder `from`. */
  followRef?: (path: string, from: string) => string
}

/** Turns definitions into Fields. A rule that would not be enforced is refused. */
export class DefinitionLoader {
  readonly #root: string | undefined
  readonly #types: Map<string, DtoType>
  readonly #followRef: (path: string, from: string) => string
  readonly #files = new Map<string, Field>()
  /** Defaults wait until every file of a cycle has all its fields. */
  #defaults: [Field, YamlNode][] | undefined

  constructor({ root, types = [], followRef = (path) => path }: LoaderOptions = {}) {
    this.#root = root
    this.#followRef = followRef
    this.#types = new Map([...BUILT_IN_TYPES, ...types].map((type) => [type.name, type]))
  }

  /** The object that a DTO file describes. Each file is read once. */
  load(path: string): Field {
    return this.#whole(() => this.#file(resolve(this.#root ?? '', path)))
  }

  /** One field from its rules. A `ref` starts from `folder`. */
  read(node: YamlNode, folder = this.#root ?? ''): Field {
    return this.#whole(() => this.#field(node, folder))
  }

  /** An object from a map of fields by name. */
  readFields(node: YamlNode, folder: string): Field {
    return this.#whole(() => this.#fill(fieldAt(node, 'object'), node, folder))
  }

  /** Keeps nothing of a failed attempt, whose files may point at one that is half read. */
  #whole(build: () => Field): Field {
    const known = this.#files.size
    const defaults: [Field, YamlNode][] = (this.#defaults = [])
    try {
      const field = build()
      for (const [owner, node] of defaults) owner.default = valueOf(owner, node, 'default')
      for (const [owner, node] of defaults) checkDefault(owner, node)
      return field
    } catch (error) {
      for (const path of [...this.#files.keys()].slice(known)) this.#files.delete(path)
      throw error
    }
  }

  #file(path: string): Field {
    const known = this.#files.get(path)
    if (known) return known
    const file = loadYaml(path, this.#root)
    const entries = file.entries
      ? mapOf(file, 'the file', [...FIELD_LISTS, 'name', 'description'])
      : undefined
    const lists = FIELD_LISTS.flatMap((key) => entries?.get(key) ?? [])
    if (lists.length !== 1)
      throw refusal(lists[1] ?? file, 'a DTO file has its fields under one key, "dto".')

    const field: Field = { ...fieldAt(lists[0], 'object'), ref: path }
    const description = file.get('description')
    if (description) field.description = textOf(description, 'description')
    this.#files.set(path, field)
    return this.#fill(field, lists[0], dirname(path))
  }

  #fill(object: Field, node: YamlNode, folder: string): Field {
    if (!node.entries)
      throw refusal(node, 'expected a map of fields, each indented under this key.')
    // Set before it is filled, so that a file which refers back to this one shares the same map.
    const properties = (object.properties = new Map<string, Field>())
    for (const [name, rules] of node.entries) properties.set(name, this.#field(rules, folder))
    return object
  }

  #field(node: YamlNode, folder: string): Field {
    const { field, rules } = this.#typed(node, rulesOf(node))
    applyRules(field, rules)
    const [properties, items, ref, fallback] = ['properties', 'items', 'ref', 'default'].map(
      (key) => node.get(key),
    )
    if (properties && ref) throw refusal(ref, 'a field takes "ref" or "properties", not both.')
    if (properties) this.#fill(field, properties, folder)
    if (items) field.items = this.#field(items, folder)
    if (ref) {
      const path = this.#followRef(resolve(folder, textOf(ref, 'ref')), folder)
      if (!statSync(path, { throwIfNoEntry: false })?.isFile())
        throw refusal(ref, `there is no file ${path}.`)
      Object.assign(field, { ref: path, properties: this.#file(path).properties })
    }
    if (fallback && (field.nullable || !fallback.isEmpty)) this.#defaults?.push([field, fallback])
    return field
  }

  /** Settles the type, and gives the rules that remain. */
  #typed(node: YamlNode, all: Rule[]): { field: Field; rules: Rule[] } {
    const declared = node.get('type')
    if (!declared) throw refusal(node, 'this field has no type. Add one, such as type: string.')
    let type = this.#spell(textOf(declared, 'type'))
    const known = [...this.#types.keys(), ...CONTAINERS]
    if (!known.includes(type)) throw unknownWord(declared, 'type', type, known)
    if (type === 'dto' && !node.get('ref'))
      throw refusal(declared, 'the type dto needs a "ref" to a DTO file.')

    const format = type === 'string' ? all.find((rule) => rule.name === 'format') : undefined
    if (format) {
      type = this.#spell(textOf(format.node, 'format'))
      const formats = known.filter((name) => this.#types.get(name)?.kind === 'string')
      if (!formats.includes(type)) throw unknownWord(format.node, 'format', type, formats)
    }
    const email = all.find((rule) => rule.name === 'email')
    if (email && type === 'string') type = 'email'
    if (email && type !== 'email')
      throw refusal(email.node, `"email" does not apply to the type ${type}.`)

    const field = fieldAt(node, type === 'dto' ? 'object' : type)
    if (!CONTAINERS.includes(type)) field.scalar = this.#types.get(type)
    if (email?.message !== undefined) field.messages.type = email.message
    return { field, rules: all.filter((rule) => rule !== format && rule !== email) }
  }

  #spell(type: string): string {
    return this.#types.has(type) ? type : (TYPE_SPELLINGS.get(type) ?? type)
  }
}

/** A default that broke a rule would fail every input that leaves the field out. */
function checkDefault(field: Field, node: YamlNode): void {
  // The fields of an object may still come from defaults of their own.
  if (!field.scalar && !field.items?.scalar) return
  const [fault] = Object.entries(
    findErrors({ ...field, required: false, validators: [] }, field.default) ?? {},
  )
  if (fault) throw refusal(node, `default${fault[0] && `.${fault[0]}`} ${fault[1][0]}.`)
}

function fieldAt(node: YamlNode, type: string): Field {
  return { type, required: false, validators: [], messages: {}, origin: node.origin }
}
