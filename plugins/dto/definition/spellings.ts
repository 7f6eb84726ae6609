import { YamlNode } from '../../../kernel/index.js'
import { mapOf, refusal, textOf, unknownWord } from './nodes.js'

/** One rule of a field under its usual name, such as `length.min`. */
export interface Rule {
  name: string
  /** As the user wrote it. */
  spelling: string
  node: YamlNode
  message?: string
}

export const TYPE_SPELLINGS = new Map([
  ['bool', 'boolean'],
  ['datetime', 'date_time'],
])

const RULE_SPELLINGS = new Map([
  ['minLength', 'length.min'],
  ['maxLength', 'length.max'],
  ['min_length', 'length.min'],
  ['max_length', 'length.max'],
  ['minimum', 'range.min'],
  ['maximum', 'range.max'],
  ['min_value', 'range.min'],
  ['max_value', 'range.max'],
])

const SHAPE_RULES = ['type', 'properties', 'items', 'ref', 'format', 'version', 'nullable']
const VALUE_RULES = [
  'required',
  'default',
  'description',
  'length',
  'range',
  'min',
  'max',
  'pattern',
  'enum',
]
const RULES = [
  ...SHAPE_RULES,
  ...VALUE_RULES,
  'precision',
  'validators',
  'parameters',
  ...RULE_SPELLINGS.keys(),
]

/** The types of a `validators` list, each with the names that its one parameter may have. */
const VALIDATORS = new Map([
  ['required', []],
  ['email', []],
  ['minLength', ['min', 'length', 'minLength', 'value']],
  ['maxLength', ['max', 'length', 'maxLength', 'value']],
  ['min', ['min', 'value']],
  ['max', ['max', 'value']],
  ['pattern', ['pattern', 'regex', 'value']],
])

/** Flattens every way of writing a field's rules into one list. */
export function rulesOf(field: YamlNode): Rule[] {
  if (!field.entries)
    throw refusal(field, 'a field must be a map of rules, such as { type: string }.')
  return [...field.entries].flatMap(([key, node]): Rule[] => {
    if (!RULES.includes(key)) throw unknownWord(node, 'rule', key, RULES)
    if (key === 'parameters')
      return [...mapOf(node, key, [...RULE_SPELLINGS.keys()])].map((pair) => ruleOf(...pair))
    if (key === 'length' || key === 'range') {
      return [...mapOf(node, key, ['min', 'max'])].map(([end, bound]) =>
        ruleOf(`${key}.${end}`, bound),
      )
    }
    if (key !== 'validators') return [ruleOf(key, node)]
    if (!node.items) throw refusal(node, 'validators must be a list.')
    return node.items.map(listedRule)
  })
}

function ruleOf(spelling: string, node: YamlNode): Rule {
  return { name: RULE_SPELLINGS.get(spelling) ?? spelling, spelling, node }
}

function listedRule(item: YamlNode): Rule {
  if (typeof Object(item.value).validate === 'function') return ruleOf('validator', item)
  const entries = mapOf(item, 'a validator', ['type', 'params', 'message'])
  const type = textOf(entries.get('type') ?? item, "a validator's type")
  const names = VALIDATORS.get(type)
  if (!names) throw unknownWord(entries.get('type')!, 'validator', type, [...VALIDATORS.keys()])

  const params = entries.get('params')
  const values = params && !params.isEmpty ? valuesOf(params, names) : []
  const wanted = names.length ? 1 : 0
  if (values.length !== wanted) {
    const usage = wanted ? `one value, such as params: { ${names[0]}: … }` : 'no params'
    throw refusal(params ?? item, `the validator "${type}" takes ${usage}.`)
  }
  const message = entries.get('message')
  return {
    ...ruleOf(type, values[0] ?? YamlNode.from(true, item.origin)),
    message: message && textOf(message, 'message'),
  }
}

function valuesOf(params: YamlNode, names: string[]): YamlNode[] {
  if (!params.entries) return params.items ?? [params]
  return [...mapOf(params, 'params', names.length ? names : undefined).values()]
}
