import type { Field } from '../field.js'
import { MAX_DEPTH } from '../limits.js'
import { type Data, isRecord, own, put } from '../records.js'

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const DIGITS = /^\d+$/
const TRUE = /^(true|yes|on|1)$/i
const FALSE = /^(false|no|off|0)$/i

/**
 * Converts what a form, a query string or a path gave to the declared types. What does not convert
 * is left as it is, for validation to refuse. The input is not changed.
 */
export function fromText(field: Field, input: unknown): unknown {
  return convert(field, input, 0)
}

/** The number or boolean that the text spells, or else the text. */
export function parseText(field: Field, text: string): unknown {
  const word = text.trim()
  if (field.scalar?.kind === 'boolean') return TRUE.test(word) || (FALSE.test(word) ? false : text)
  if (field.scalar?.kind !== 'number' || !NUMBER.test(word)) return text
  const number = Number(word)
  // Beyond this, the number would differ from the digits that were sent.
  return Math.abs(number) > Number.MAX_SAFE_INTEGER && !/e/i.test(word) ? text : number
}

function convert(field: Field, input: unknown, depth: number): unknown {
  if (input == null || depth > MAX_DEPTH) return input
  if (input === '' && field.nullable) return null
  if (input === '') return canBeCleared(field) ? input : undefined
  if (field.type === 'array') return convertList(field, input, depth)
  if (field.properties)
    return isRecord(input) ? convertObject(field.properties, input, depth) : input
  // A hidden input before a checkbox sends the name twice.
  const text: unknown =
    field.scalar?.kind === 'boolean' && Array.isArray(input) ? input.at(-1) : input
  return typeof text === 'string' ? parseText(field, text) : input
}

/**
 * A blank input means "not given", except in free text, where it is the only way to erase what was
 * there.
 */
function canBeCleared(field: Field): boolean {
  const restricted = field.length?.min || field.pattern || field.enum || field.validators.length > 0
  return field.type === 'string' && !restricted && field.default === undefined
}

function convertObject(properties: Map<string, Field>, input: Data, depth: number): Data {
  const converted: Data = {}
  for (const [name, field] of properties) {
    const given = own(input, name)
    if (given === undefined) continue
    const isUntouched =
      field.properties && (field.nullable || !field.required) && isBlank(given, depth)
    const value = convert(field, isUntouched ? '' : given, depth + 1)
    if (value !== undefined) put(converted, name, value)
  }
  return converted
}

/** Whether a group of inputs was left untouched. */
function isBlank(input: unknown, depth: number): boolean {
  if (typeof input !== 'object' || input === null || depth > MAX_DEPTH) return input === ''
  const members = Object.values(input)
  return members.length > 0 && members.every((member) => isBlank(member, depth + 1))
}

function convertList({ items }: Field, input: unknown, depth: number): unknown[] {
  const given = listOf(input).filter((item) => item !== '')
  return items ? given.map((item) => convert(items, item, depth + 1)) : given
}

function listOf(input: unknown): unknown[] {
  if (Array.isArray(input)) return input
  if (!isRecord(input)) return [input]
  // Rows whose numbers have a gap, as after one was removed in the browser, arrive as an object.
  const keys = Object.keys(input)
  if (!keys.every((key) => DIGITS.test(key))) return [input]
  return keys.sort((a, b) => Number(a) - Number(b)).map((key) => input[key])
}
