import { InvalidValueError } from '../../errors/invalid-value-error.js'
import type { ColumnDefinition } from '../../schema/column.js'
import { normalizeDecimal } from './decimal.js'

/** A double holds any number of 15 digits. */
const MAY_ROUND = /[\d.]{16}|\d[eE]/
const ESCAPE = /\\./g
const STRING = /"[^"]*"/g
const NUMBER = /-?\d[\d.eE+-]*/g

function numbersIn(json: string): string[] {
  return json.replace(ESCAPE, '').replace(STRING, '').match(NUMBER) ?? []
}

/**
 * Throws if `next` would put back a number of the `stored` JSON as it was rounded when it was read.
 */
export function assertNoRoundedNumber(
  column: ColumnDefinition,
  stored: string,
  next: string,
): void {
  if (!MAY_ROUND.test(stored)) return
  const isRounded = (text: string) =>
    normalizeDecimal(text, 0) !== normalizeDecimal(String(Number(text)), 0)
  const rounded = new Set(numbersIn(stored).filter(isRounded).map(Number))
  if (rounded.size === 0 || !numbersIn(next).some((text) => rounded.has(Number(text)))) return
  throw new InvalidValueError(
    column,
    'holds a number with more digits than JavaScript keeps, which this save would round. ' +
      "Change the value with the database's JSON functions, or store that number as a string",
  )
}
