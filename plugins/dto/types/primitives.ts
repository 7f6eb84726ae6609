import type { DtoType } from './dto-type.js'
import { checkOf } from './check.js'

// A double holds 15 digits exactly, and two of them are cents.
const CURRENCY_LIMIT = 1e13

const anything = () => undefined
const finite = checkOf<number>('must be a number', Number.isFinite)
// PostgreSQL can store neither.
const storable = checkOf(
  'has a character that is not text',
  (text) => !text.includes('\0') && text.isWellFormed(),
)

export const string: DtoType = { name: 'string', kind: 'string', compile: () => storable }

export const boolean: DtoType = { name: 'boolean', kind: 'boolean', compile: () => anything }

export const float: DtoType = { name: 'float', kind: 'number', compile: () => finite }

export const numeric: DtoType = {
  name: 'numeric',
  kind: 'number',
  acceptsText: true,
  compile: () => finite,
}

export const integer: DtoType = {
  name: 'integer',
  kind: 'number',
  compile: () => (value: number) => {
    if (!Number.isInteger(value)) return 'must be an integer'
    return Number.isSafeInteger(value) ? undefined : 'is too large to be exact'
  },
  jsonSchema: () => ({ type: 'integer' }),
}

export const currency: DtoType = {
  name: 'currency',
  kind: 'number',
  acceptsText: true,
  compile: () => (value: number) => {
    if (Number(value.toFixed(2)) !== value) return 'must be an amount with at most two decimals'
    return Math.abs(value) < CURRENCY_LIMIT ? undefined : 'is too large to be exact'
  },
  // No `multipleOf: 0.01`: validators divide in binary, and would refuse 19.99.
}
