import { isRegExp } from 'node:util/types'
import { type YamlNode, messageOf, suggest } from '../../../kernel/index.js'
import type { Field, RuleName, Validator } from '../field.js'
import { parsePattern } from './php-pattern.js'
import { booleanOf, countOf, numberOf, refusal, textOf } from './nodes.js'
import type { Rule } from './spellings.js'

const KINDS: Record<string, string[] | undefined> = {
  'length.min': ['string', 'array'],
  'length.max': ['string', 'array'],
  'range.min': ['number'],
  'range.max': ['number'],
  min: ['number', 'array'],
  max: ['number', 'array'],
  pattern: ['string'],
  precision: ['number'],
  enum: ['string', 'number', 'boolean'],
  items: ['array'],
  properties: ['object'],
  ref: ['object'],
}

const ADVICE: Record<string, string | undefined> = {
  string: ' Text takes length, pattern and enum.',
  number: ' Numbers take range, precision and enum.',
  array: ' An array takes items, length, min and max.',
}

/**
 * Sets the rules on a field whose type is settled, and refuses those that could not be enforced.
 */
export function applyRules(field: Field, rules: Rule[]): void {
  const kind = field.scalar?.kind ?? field.type
  const seen = new Map<string, Rule>()
  for (const rule of rules) {
    const isOption = rule.name === 'format' || rule.name === 'version'
    const fits = isOption
      ? field.scalar?.options?.some((name) => name === rule.name)
      : KINDS[rule.name]?.includes(kind)
    if (!fits && (isOption || KINDS[rule.name])) {
      throw refusal(
        rule.node,
        `"${rule.spelling}" does not apply to the type ${field.type}.${ADVICE[kind] ?? ''}`,
      )
    }
    const name = /^m(in|ax)$/.test(rule.name)
      ? `${kind === 'array' ? 'length' : 'range'}.${rule.name}`
      : rule.name
    const first = seen.get(name)
    if (first && name !== 'validator' && first.node.text !== rule.node.text) {
      throw refusal(
        rule.node,
        `"${rule.spelling}" contradicts "${first.spelling}" at ${first.node.origin}.`,
      )
    }
    seen.set(name, rule)
    applyRule(field, name, rule)
    if (rule.message !== undefined) field.messages[name as RuleName] = rule.message
  }

  for (const name of ['length', 'range'] as const) {
    const { min = -Infinity, max = Infinity } = field[name] ?? {}
    if (min > max)
      throw refusal(
        seen.get(`${name}.min`)!.node,
        `the least ${name}, ${min}, is above the most, ${max}.`,
      )
  }
  try {
    field.scalar?.compile(field)
  } catch (error) {
    throw located(error, (seen.get('format') ?? seen.get('version') ?? rules[0]).node)
  }
}

function applyRule(field: Field, name: string, { node, spelling }: Rule): void {
  const [group, end] = name.split('.')
  if (group === 'length') field.length = { ...field.length, [end]: countOf(node, spelling) }
  else if (group === 'range') field.range = { ...field.range, [end]: numberOf(node, spelling) }
  else if (name === 'required' || name === 'nullable') field[name] = booleanOf(node, name)
  else if (name === 'description' || name === 'format') field[name] = textOf(node, name)
  else if (name === 'precision' || name === 'version') field[name] = countOf(node, name)
  else if (name === 'pattern') field.pattern = patternOf(node)
  else if (name === 'validator') field.validators.push(node.value as Validator)
  else if (name === 'enum') {
    if (!node.items?.length) throw refusal(node, 'enum must be a list of one value or more.')
    const empty = node.items.find((item) => item.isEmpty)
    if (empty) throw refusal(empty, 'enum cannot hold null. To allow it, set nullable: true.')
    field.enum = node.items.map((item) =>
      valueOf(field, item, 'each value of enum'),
    ) as Field['enum']
  }
}

/** A value written in a definition, typed by its field: `01234` stays text where text is wanted. */
export function valueOf(field: Field, node: YamlNode, label: string): unknown {
  const { scalar, items, properties } = field
  if (field.nullable && node.isEmpty) return null
  if (scalar)
    return { string: textOf, number: numberOf, boolean: booleanOf }[scalar.kind](node, label)
  if (field.type === 'array') {
    if (!node.items) throw refusal(node, `${label} must be a list.`)
    return items
      ? node.items.map((item) => valueOf(items, item, `each item of ${label}`))
      : node.value
  }
  if (!node.entries) throw refusal(node, `${label} must be a map.`)
  if (!properties) return node.value
  const members = [...node.entries].map(([key, member]) => {
    const property = properties.get(key)
    if (!property)
      throw refusal(member, `${label} has no field "${key}".${suggest(key, properties.keys())}`)
    return [key, member.isEmpty ? null : valueOf(property, member, `${label}.${key}`)]
  })
  return Object.fromEntries(members)
}

function patternOf(node: YamlNode): RegExp {
  const { value } = node
  // With g or y, a match would depend on the one before it.
  if (isRegExp(value)) return new RegExp(value.source, value.flags.replace(/[gy]/g, ''))
  if (node.text === undefined) throw refusal(node, 'pattern must be text. Put it in single quotes.')
  try {
    return parsePattern(node.text)
  } catch (error) {
    throw located(error, node)
  }
}

function located(error: unknown, node: YamlNode): Error {
  return refusal(node, messageOf(error).replace(/(?<![.?])$/, '.'))
}
