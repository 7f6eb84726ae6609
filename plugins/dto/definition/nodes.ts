import Joi from 'joi'
import { type MyelinError, type YamlNode, suggest } from '../../../kernel/index.js'

const BOOLEAN = Joi.boolean()
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i

export function refusal(node: YamlNode, message: string): MyelinError {
  return node.error('E_DTO_DEFINITION', message)
}

/** An error for a word that is none of `known`, with the near miss, or else the whole list. */
export function unknownWord(
  node: YamlNode,
  what: string,
  word: string,
  known: string[],
): MyelinError {
  return refusal(
    node,
    `unknown ${what} "${word}".${suggest(word, known) || ` Use one of: ${known.join(', ')}.`}`,
  )
}

/** The members of a map. With `known`, any other key is refused. */
export function mapOf(node: YamlNode, label: string, known?: string[]): Map<string, YamlNode> {
  if (!node.entries)
    throw refusal(node, `${label} must be a map${known ? ` of ${known.join(', ')}` : ''}.`)
  for (const [key, member] of node.entries) {
    if (known && !known.includes(key)) throw unknownWord(member, 'key', key, known)
  }
  return node.entries
}

export function textOf(node: YamlNode, label: string): string {
  if (node.text === undefined) throw refusal(node, `${label} must be text.`)
  return node.text
}

export function booleanOf(node: YamlNode, label: string): boolean {
  const value = node.typedBy(BOOLEAN)
  if (typeof value !== 'boolean') throw refusal(node, `${label} must be true or false.`)
  return value
}

export function numberOf(node: YamlNode, label: string): number {
  const value =
    typeof node.value === 'string' && DECIMAL.test(node.value) ? Number(node.value) : node.value
  if (typeof value !== 'number' || !Number.isFinite(value))
    throw refusal(node, `${label} must be a number.`)
  return value
}

export function countOf(node: YamlNode, label: string): number {
  const value = numberOf(node, label)
  if (!Number.isSafeInteger(value) || value < 0)
    throw refusal(node, `${label} must be a whole number, 0 or more.`)
  return value
}
