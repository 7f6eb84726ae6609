import { QueryUsageError } from '../../errors/query-usage-error.js'
import { parseOperator, shown } from '../../query/grammar.js'
import { parseJsonPath } from '../../query/json-path.js'
import {
  type JsonPath,
  type JsonType,
  type Keep,
  type Test,
  anyOf,
} from '../../query/query-data.js'

const TYPES: JsonType[] = ['string', 'number', 'boolean']

/** For the arguments after a path: a value, or an operator and a value. */
export function jsonComparison(text: string, rest: readonly unknown[]): (keep: Keep) => Test {
  const operator = rest.length > 1 ? parseOperator(rest[0]) : '='
  const value = rest[rest.length > 1 ? 1 : 0]
  // A value of another type fails the plain test, and so passes its opposite.
  if (operator === '<>' || operator.startsWith('not ')) {
    const plain = jsonComparison(text, [
      operator === '<>' ? '=' : operator.slice('not '.length),
      value,
    ])
    return (keep) => ({ kind: 'not', test: plain(keep) })
  }
  if (operator === '=') return jsonMembership(text, [value])
  const path = parseJsonPath(text)
  const type = typeOf(text, value)
  if (type !== 'string' && (type !== 'number' || operator.endsWith('like')))
    throw new QueryUsageError(
      `${shown(text)} cannot be compared with ${shown(value)} by "${operator}".`,
    )
  return (keep) => ({ kind: 'json', path, against: { type, operator, slot: keep(value) } })
}

export function jsonMembership(text: string, values: unknown): (keep: Keep) => Test {
  const path = parseJsonPath(text)
  if (!Array.isArray(values) && !(values instanceof Set))
    throw new QueryUsageError(
      `${shown(text)} must be looked up in an array or a Set, not in ${shown(values)}.`,
    )
  const list: unknown[] = [...values]
  const types = list.map((value) => typeOf(text, value))
  return (keep) => {
    const tests = TYPES.filter((type) => types.includes(type)).map((type) =>
      among(path, type, list, keep),
    )
    if (types.includes('null')) tests.push({ kind: 'json', path })
    return tests.length === 1 ? tests[0] : anyOf(tests)
  }
}

function among(path: JsonPath, type: JsonType, list: unknown[], keep: Keep): Test {
  const slot = keep(list.filter((value) => typeof value === type))
  return { kind: 'json', path, against: { type, operator: 'in', slot } }
}

function typeOf(text: string, value: unknown): JsonType | 'null' {
  if (value === null) return 'null'
  if (typeof value === 'string') return 'string'
  if (typeof value === 'boolean') return 'boolean'
  if (Number.isFinite(value)) return 'number'
  throw new QueryUsageError(
    `${shown(text)} is compared with text, a finite number, a boolean or null, not ${shown(value)}.`,
  )
}
