import type { ColumnDefinition } from '../../schema/column.js'

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i
export const precisionOf = (column: ColumnDefinition): number => column.precision ?? 18
export const scaleOf = (column: ColumnDefinition): number => column.scale ?? 2

/**
 * A number in plain digits, with `scale` digits after the point, or more if they are not zeros.
 * Undefined for no number.
 */
export function normalizeDecimal(text: string, scale: number): string | undefined {
  const match = DECIMAL.exec(text)
  if (!match) return undefined
  const [, sign, whole, fraction = '', exponent = '0'] = match
  const digits = whole + fraction
  let end = digits.length
  while (digits[end - 1] === '0') end--
  if (end === 0) return fromUnits(0n, scale)
  const needed = end - whole.length - Number(exponent)
  const places = Math.max(scale, needed)
  return withPoint(
    sign === '-',
    digits.slice(0, end).replace(/^0+/, '') + '0'.repeat(places - needed),
    places,
  )
}

/** 12500 units at a scale of 2 are "125.00". */
export function fromUnits(units: bigint, scale: number): string {
  return withPoint(units < 0n, String(units < 0n ? -units : units), scale)
}

export const toUnits = (decimal: string): bigint => BigInt(decimal.replace('.', ''))

function withPoint(negative: boolean, digits: string, scale: number): string {
  const padded = digits.padStart(scale + 1, '0')
  return (
    (negative ? '-' : '') + (scale ? `${padded.slice(0, -scale)}.${padded.slice(-scale)}` : padded)
  )
}
