import type { Schema } from 'joi'
import { MyelinError } from '../../errors.js'
import { alternativesOf, itemsOf, memberSchema } from '../joi-internals.js'

const TRUE = /^(true|yes|y|on|1)$/i
const FALSE = /^(false|no|n|off|0)$/i

/**
 * A value that knows where it came from: a map, a list or a scalar of a YAML file, a variable or an
 * option.
 */
export class YamlNode {
  constructor(
    /** Such as `config/routes.yaml:14`. */
    readonly origin: string,
    readonly content: Map<string, YamlNode> | YamlNode[] | { value: unknown; text?: string },
  ) {}

  /** Wraps a value that was given in code. */
  static from(value: unknown, origin: string): YamlNode {
    const wrap = (child: unknown) => YamlNode.from(child, origin)
    if (Array.isArray(value)) return new YamlNode(origin, value.map(wrap))
    if (!isPlainObject(value)) return new YamlNode(origin, { value })
    const entries = Object.entries(value).filter(([, child]) => child !== undefined)
    return new YamlNode(origin, new Map(entries.map(([key, child]) => [key, wrap(child)])))
  }

  /** The members of a map. */
  get entries(): Map<string, YamlNode> | undefined {
    return this.content instanceof Map ? this.content : undefined
  }

  /** The members of a list. */
  get items(): YamlNode[] | undefined {
    return Array.isArray(this.content) ? this.content : undefined
  }

  /** A scalar as it was written: `012345` where `value` is 12345. */
  get text(): string | undefined {
    if (!('value' in this.content) || this.isEmpty) return undefined
    const { value, text } = this.content
    return (
      text ?? (typeof value === 'object' || typeof value === 'function' ? undefined : String(value))
    )
  }

  /** True for `null` and for a key with nothing after it. */
  get isEmpty(): boolean {
    return 'value' in this.content && this.content.value == null
  }

  /** Plain data, typed by YAML's own rules. */
  get value(): unknown {
    if ('value' in this.content) return this.content.value
    if (Array.isArray(this.content)) return this.content.map((item) => item.value)
    return Object.fromEntries([...this.content].map(([key, child]) => [key, child.value]))
  }

  get(key: string | number): YamlNode | undefined {
    return this.entries?.get(String(key)) ?? this.items?.[Number(key)]
  }

  /** An error that starts with this node's file and line. */
  error(code: `E_${string}`, message: string): MyelinError {
    return new MyelinError(code, `${this.origin}: ${message}`)
  }

  /**
   * Plain data, typed by the schema: a string keeps its leading zeros, `off` is false where a
   * boolean is wanted, one value stands for a list of one, and an empty key is absent. Nothing is
   * validated.
   */
  typedBy(schema: Schema | undefined): unknown {
    const { text, entries, items } = this
    if (!schema || schema.type === 'any') return this.value
    if (this.isEmpty) return undefined
    if (schema.type === 'alternatives') return this.typedBy(alternativeFor(schema, this))
    if (schema.type === 'array')
      return (items ?? [this]).map((item) => item.typedBy(itemsOf(schema)[0]))
    if (entries && schema.type === 'object') {
      const typed = [...entries].map(([key, child]) => [
        key,
        child.typedBy(memberSchema(schema, key)),
      ])
      return Object.fromEntries(typed.filter(([, value]) => value !== undefined))
    }
    if (text === undefined) return this.value
    if (schema.type === 'string') return text
    if (schema.type === 'boolean' && (TRUE.test(text.trim()) || FALSE.test(text.trim())))
      return TRUE.test(text.trim())
    return this.value
  }
}

/** False for instances of classes. It holds across realms, such as Jest's. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

function alternativeFor(schema: Schema, node: YamlNode): Schema | undefined {
  const options = alternativesOf(schema)
  const shape = node.entries ? 'object' : node.items ? 'array' : undefined
  return options.find((option) =>
    shape ? option.type === shape : !option.validate(node.typedBy(option)).error,
  )
}
