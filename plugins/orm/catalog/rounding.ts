import { scaleOf } from '../dialects/codecs/decimal.js'
import type { ColumnDefinition } from '../schema/column.js'

/**
 * What a server's column keeps of a number or a time. It rounds the rest away, and reports no
 * error.
 */
export interface Rounding {
  /** The digits after the point, of a number or of a second. */
  fractionDigits?: number
  float?: 'single' | 'double'
  dropsTime?: boolean
  /** It fills a short value up with zeros. */
  padsBytes?: boolean
}

const MILLISECOND_DIGITS = 3
const MICROSECOND_DIGITS = 6

/** `secondDigits` is what the server keeps of a second where the type does not say. */
export function roundingOf(nativeType: string, secondDigits: number): Rounding | undefined {
  const [, name, size, scale] = /^(\w*)(?:\((\d+)(?:,(-?\d+))?\))?/.exec(nativeType)!
  if (name === 'binary' || name === 'bit') return { padsBytes: true }
  if (name === 'date') return { dropsTime: true }
  if (/^(datetime|timestamp|time)$/.test(name))
    return { fractionDigits: Number(size ?? secondDigits) }
  if (/^((tiny|small|medium|big)?int|integer)$/.test(name)) return { fractionDigits: 0 }
  if (/^(decimal|numeric)$/.test(name) && size) return { fractionDigits: Number(scale ?? 0) }
  if (!/^(real|float|double)$/.test(name)) return undefined
  return {
    float: name === 'double' ? 'double' : 'single',
    fractionDigits: scale === undefined ? undefined : Number(scale),
  }
}

/**
 * Whether it may round a value that fits the model's column. It never does in a table that Myelin
 * made.
 */
export function mayRound(rounding: Rounding, column: ColumnDefinition): boolean {
  const { fractionDigits = Infinity, float, dropsTime = false } = rounding
  switch (column.type) {
    case 'time':
      return fractionDigits < MICROSECOND_DIGITS
    case 'binary':
      return rounding.padsBytes ?? false
    case 'datetime':
      return dropsTime || fractionDigits < MILLISECOND_DIGITS
    case 'decimal':
      return float !== undefined || fractionDigits < scaleOf(column)
    case 'float':
      return float === 'single' || fractionDigits < Infinity
    case 'int':
      return float === 'single' || fractionDigits < 0
    case 'bigint':
      return float !== undefined || fractionDigits < 0
    default:
      return column.type === 'string' || column.type === 'text'
  }
}
