import { InvalidValueError } from '../../errors/invalid-value-error.js'
import type { ColumnDefinition } from '../../schema/column.js'
import { normalizeDecimal, scaleOf } from '../codecs/decimal.js'
import type { SqlValue } from '../dialect.js'

/**
 * SQLite turns text that spells a number into one in such a column. A `real` column makes even an
 * integer a double.
 */
export type NumericAffinity = 'numeric' | 'real'

const SPELLS_NUMBER = /^[ \t-\r]*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?[ \t-\r]*$/i
/** SQLite writes a double as text with 15 digits. */
const FIRST_ROUNDED_REAL = 1e15

/** By SQLite's rules, in their order. */
export function affinityOf(declaredType: string, isStrict: boolean): NumericAffinity | undefined {
  if (/int/i.test(declaredType)) return 'numeric'
  if (/char|clob|text|blob|^$/i.test(declaredType)) return undefined
  if (/real|floa|doub/i.test(declaredType)) return 'real'
  return isStrict ? undefined : 'numeric'
}

/**
 * Throws if the column would give back another value than `encoded`. `affinity` is asked only if
 * that matters.
 */
export function assertSurvivesAffinity(
  column: ColumnDefinition,
  encoded: SqlValue,
  affinity: () => NumericAffinity | undefined,
): void {
  if (typeof encoded !== 'string' || survivesAsDouble(column, encoded)) return
  const found = affinity()
  if (!found || (column.type === 'bigint' && found !== 'real')) return
  throw new InvalidValueError(
    column,
    'has a numeric type in SQLite, which would change this value by storing it as a number. ' +
      'Give the column a type with TEXT in its name',
  )
}

function survivesAsDouble(column: ColumnDefinition, text: string): boolean {
  if (column.type === 'json' || !SPELLS_NUMBER.test(text)) return true
  const number = Number(text)
  if (column.type === 'bigint') return Math.abs(number) < FIRST_ROUNDED_REAL
  if (column.type === 'decimal') return normalizeDecimal(String(number), scaleOf(column)) === text
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER
}
