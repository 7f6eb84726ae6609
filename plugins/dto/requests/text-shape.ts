import type { DtoType } from '../types/dto-type.js'
import type { Field } from '../field.js'
import { fromText } from '../validation/from-text.js'
import { MAX_ERRORS } from '../limits.js'
import { isRecord } from '../records.js'

/** What a JSON Schema and the description of a Joi schema have in common. */
export interface Outline {
  type?: unknown
  properties?: Record<string, Outline>
  keys?: Record<string, Outline>
  items?: Outline | Outline[]
  anyOf?: Outline[]
}

const KINDS = new Map<unknown, DtoType['kind']>([
  ['integer', 'number'],
  ['number', 'number'],
  ['boolean', 'boolean'],
])

/**
 * As much of another library's schema as converting text needs. What is not clearly something else
 * stays text.
 */
export function shapeOf(outline: Outline): Field {
  const choices = outline.anyOf?.filter((choice) => choice.type !== 'null')
  if (choices?.length === 1) return shapeOf(choices[0])
  const [type, otherType] = [outline.type].flat().filter((each) => each !== 'null')
  const field: Field = { type: 'object', required: false, validators: [], messages: {}, origin: '' }

  if (type === 'array' && !otherType) {
    const [item, otherItem] = [outline.items ?? []].flat()
    return { ...field, type, items: item && !otherItem ? shapeOf(item) : undefined }
  }
  if (type === 'object' && !otherType) {
    const members = outline.properties ?? outline.keys
    const properties =
      members && new Map(Object.entries(members).map(([name, member]) => [name, shapeOf(member)]))
    return { ...field, properties }
  }
  const kind = (!otherType && KINDS.get(type)) || 'string'
  // Not the type `string`, whose blank inputs are kept: Joi refuses them even where the field is
  // optional.
  return { ...field, type: 'scalar', scalar: { name: kind, kind, compile: () => () => undefined } }
}

/** The places where JSON has text in place of a number or a boolean, up to `MAX_ERRORS` of them. */
export function misplacedText(shape: Field, json: unknown): Issue[] {
  const issues: Issue[] = []
  const path: (string | number)[] = []

  function visit(field: Field, value: unknown): void {
    const { scalar, items, properties } = field
    if (scalar && scalar.kind !== 'string' && typeof value === 'string') {
      // Other text is for the schema to refuse or allow.
      const isMisplaced = typeof fromText(field, value) === scalar.kind
      if (isMisplaced) issues.push({ path: [...path], message: `must be a ${scalar.kind}` })
    } else if (items && Array.isArray(value)) {
      value.forEach((item, index) => visitMember(index, items, item))
    } else if (properties && isRecord(value)) {
      for (const [name, property] of properties) visitMember(name, property, value[name])
    }
  }

  function visitMember(key: string | number, field: Field, value: unknown): void {
    if (value === undefined || issues.length >= MAX_ERRORS) return
    path.push(key)
    visit(field, value)
    path.pop()
  }

  visit(shape, json)
  return issues
}

export interface Issue {
  message: string
  path?: readonly (PropertyKey | { key: PropertyKey })[]
}
