import Joi from 'joi'
import type { Field, RuleName } from '../field.js'
import { isRecord } from '../records.js'

export interface Failure {
  rule: RuleName | 'enum' | 'precision'
  message: string
}

const KINDS = {
  string: 'must be text',
  number: 'must be a number',
  boolean: 'must be true or false',
}
const schemas = new WeakMap<Field, Joi.Schema>()

/**
 * The rules that one value breaks, apart from those of its members. Joi is not left to walk the
 * members, as it can only stop at the first error or at none.
 */
export function failuresOf(field: Field, value: unknown): Failure[] | undefined {
  let schema = schemas.get(field)
  if (!schema) schemas.set(field, (schema = compile(field)))
  return schema.validate(value).error?.details.map((detail) => explain(field, detail))
}

function compile(field: Field): Joi.Schema {
  const { scalar, length, enum: choices } = field
  let schema = schemaOfKind(field)
  const demand = (rule: Failure['rule'], check: (value: never) => string | false | undefined) => {
    schema = schema.custom((value, helpers) => {
      const message = check(value as never)
      return message ? helpers.error('any.invalid', { failure: { rule, message } }) : value
    })
  }
  if (scalar) demand('type', scalar.compile({ format: field.format, version: field.version }))
  if (field.type === 'object') demand('type', (value) => !isRecord(value) && 'must be an object')
  if (choices)
    demand('enum', (value) => !choices.includes(value) && `must be one of: ${choices.join(', ')}`)

  const { min, max } = length ?? {}
  const amount = (count: number) =>
    `${count} ${scalar ? 'character' : 'item'}${count === 1 ? '' : 's'}`
  if (min)
    demand('length.min', (value) => sizeOf(value, min) < min && `must have at least ${amount(min)}`)
  if (max !== undefined)
    demand('length.max', (value) => sizeOf(value, max) > max && `must have at most ${amount(max)}`)
  return schema.prefs({ abortEarly: false, convert: false, errors: { render: false } })
}

function schemaOfKind({ type, scalar, pattern, range, precision }: Field): Joi.Schema {
  if (!scalar) return type === 'array' ? Joi.array() : Joi.any()
  if (scalar.kind === 'boolean') return Joi.boolean()
  if (scalar.kind === 'string') {
    // Unlike allow(''), this lets the empty string meet the other rules.
    const text = Joi.string().min(0)
    return pattern ? text.pattern(pattern) : text
  }
  let number = Joi.number().unsafe()
  if (range?.min !== undefined) number = number.min(range.min)
  if (range?.max !== undefined) number = number.max(range.max)
  return precision === undefined ? number : number.precision(precision)
}

/**
 * Counts items, or code points as JSON Schema and SQL do. It stops counting once it is past
 * `limit`.
 */
function sizeOf(value: string | unknown[], limit: number): number {
  if (typeof value !== 'string') return value.length
  let size = 0
  for (let index = 0; index < value.length && size <= limit; size++)
    index += value.codePointAt(index)! > 0xffff ? 2 : 1
  return size
}

function explain(field: Field, { type, context }: Joi.ValidationErrorItem): Failure {
  switch (type) {
    case 'any.invalid':
      return context?.failure as Failure
    case 'any.custom':
      // A type's check threw: that is a fault of the code, not of the input.
      throw context?.error
    case 'string.pattern.base':
      return { rule: 'pattern', message: 'is not in the expected format' }
    case 'number.min':
      return { rule: 'range.min', message: `must be at least ${field.range?.min}` }
    case 'number.max':
      return { rule: 'range.max', message: `must be at most ${field.range?.max}` }
    case 'number.precision':
      return {
        rule: 'precision',
        message: `must have at most ${field.precision} decimal${field.precision === 1 ? '' : 's'}`,
      }
    default:
      return { rule: 'type', message: field.scalar ? KINDS[field.scalar.kind] : 'must be a list' }
  }
}
