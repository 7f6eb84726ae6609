import type { ColumnDefinition, ColumnSchema } from './column.js'

const NUMBERS = ['int', 'bigint', 'float', 'decimal']

const isSql = (sql: unknown) => typeof sql === 'string' && sql.trim() !== ''

/** Why a column's options do not go together, to follow its name in a sentence. */
export function conflictIn(
  column: ColumnDefinition & Pick<ColumnSchema, 'generate' | 'cast'>,
): string | undefined {
  const { type, nativeEnum, defaultSql, generatedAs, cast } = column
  if (cast && (typeof cast.read !== 'function' || typeof cast.write !== 'function'))
    return 'needs a cast with the functions read and write'
  if (column.unsigned && !NUMBERS.includes(type)) return `is unsigned, but ${type} is no number`
  if (nativeEnum && type !== 'enum') return 'has nativeEnum, which needs the type enum and values'
  if (nativeEnum && column.values?.some((value) => value.endsWith(' ')))
    return 'is a native enum, whose values cannot end in a space'
  if (column.array && column.primary) return 'is an array, which cannot be a key'
  if (![defaultSql, generatedAs].every((sql) => sql === undefined || isSql(sql)))
    return 'needs SQL as text for defaultSql or generatedAs'
  if (column.virtual && !generatedAs) return 'is virtual, which needs generatedAs'
  if (generatedAs && column.primary) return 'has generatedAs, so it cannot be a key'
  const sources = {
    default: column.default != null,
    generate: generatedAs && column.generate,
    defaultSql,
    generatedAs,
    autoIncrement: column.autoIncrement && (defaultSql ?? generatedAs),
  }
  const given = Object.entries(sources).flatMap(([option, isSet]) => (isSet ? option : []))
  return given.length > 1 ? `has both ${given[0]} and ${given[1]}. Keep one` : undefined
}
