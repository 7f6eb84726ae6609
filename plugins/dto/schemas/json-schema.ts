import type { Field } from '../field.js'
import { freeName, pascalCase, stemOf } from './names.js'

/** JSON Schema 2020-12. */
export type JsonSchema = Record<string, unknown>

/** The schema of what a definition accepts. Each file that it draws on is one entry of `$defs`. */
export function jsonSchemaOf(field: Field): JsonSchema {
  const schemas = new JsonSchemas('#/$defs/')
  const root = schemas.of({ ...field, ref: undefined })
  return schemas.definitions.size
    ? { ...root, $defs: Object.fromEntries(schemas.definitions) }
    : root
}

/** Schemas that share their named definitions, which references find behind `prefix`. */
export class JsonSchemas {
  readonly definitions = new Map<string, JsonSchema>()
  readonly #references = new Map<string, string>()

  constructor(readonly prefix: string) {}

  of(field: Field): JsonSchema {
    const { description, enum: values, default: fallback } = field
    const shape = withoutGaps({ ...this.#shapeOf(field), ...withoutGaps({ enum: values }) })
    const whole = field.nullable ? { anyOf: [shape, { type: 'null' }] } : shape
    return { ...whole, ...withoutGaps({ description, default: fallback }) }
  }

  /**
   * Adds a definition, and gives the reference to it. `build` gets that too, as a schema may
   * contain itself.
   */
  define(wanted: string, build: (reference: string) => JsonSchema): string {
    const name = freeName(pascalCase(wanted), this.definitions)
    this.definitions.set(name, {})
    this.definitions.set(name, build(this.prefix + name))
    return this.prefix + name
  }

  #shapeOf(field: Field): JsonSchema {
    if (field.scalar) return scalarSchema(field)
    if (field.type === 'array') {
      const items = field.items && this.of(field.items)
      return { type: 'array', items, minItems: field.length?.min, maxItems: field.length?.max }
    }
    const { ref } = field
    if (!ref) return this.#objectSchema(field)
    const build = (reference: string) => {
      this.#references.set(ref, reference)
      return this.#objectSchema(field)
    }
    return { $ref: this.#references.get(ref) ?? this.define(stemOf(ref), build) }
  }

  /** Other properties are allowed, because validation drops them without complaint. */
  #objectSchema({ properties }: Field): JsonSchema {
    if (!properties) return { type: 'object' }
    const members = [...properties]
    const required = members
      .filter(([, each]) => each.required && each.default === undefined)
      .map(([name]) => name)
    const schemas = Object.fromEntries(members.map(([name, member]) => [name, this.of(member)]))
    return { type: 'object', properties: schemas, ...(required.length && { required }) }
  }
}

function scalarSchema({
  scalar,
  required,
  format,
  version,
  length,
  range,
  pattern,
  precision,
}: Field): JsonSchema {
  const own: JsonSchema = { type: scalar!.kind, ...scalar!.jsonSchema?.({ format, version }) }
  const isPortable = pattern && isPortablePattern(pattern)
  const rules = withoutGaps({
    // A required field may not be empty.
    minLength: required && scalar!.kind === 'string' ? length?.min || 1 : length?.min,
    maxLength: length?.max,
    minimum: range?.min,
    maximum: range?.max,
    pattern: isPortable ? pattern.source : undefined,
    // These two have no faithful keyword: `multipleOf: 0.01` refuses 0.07 in floating point.
    'x-pattern': pattern && !isPortable ? String(pattern) : undefined,
    'x-precision': precision,
  })
  const overlaps = Object.keys(rules).some((keyword) => keyword in own)
  return overlaps ? { ...own, allOf: [{ type: own.type, ...rules }] } : { ...own, ...rules }
}

/** A JSON Schema pattern has no flags, and is read in Unicode mode. */
function isPortablePattern({ source, flags }: RegExp): boolean {
  try {
    return !/[ims]/.test(flags) && new RegExp(source, 'u').unicode
  } catch {
    return false
  }
}

function withoutGaps(schema: JsonSchema): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined))
}
