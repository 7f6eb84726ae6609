import type { ColumnDefinition, Dialect } from '../../../orm/index.js'
import type { InspectedColumn, InspectedTable } from '../../inspect/index.js'
import { familyOf, strictTypeOf } from '../../inspect/index.js'

/** The native types that differ from a VARCHAR only in their length. */
const PLAIN_TEXT = /^((tiny|medium|long|\w+_)?text|clob|[a-z ]*char[a-z ]*)(\(\d+\))?$/i
const ASTRAL = /[\u{10000}-\u{10ffff}]/gu

/** Whether a column serves as it is for the declared type, though another is nearer. */
export function standsFor(
  dialect: Dialect,
  table: InspectedTable,
  found: InspectedColumn,
  declared: ColumnDefinition,
): boolean {
  if (declared.array) return standsForArray(dialect, table, found, declared)
  if (found.array) return declared.type === 'string' || declared.type === 'text'
  if (found.type === 'enum' || declared.type === 'enum') return false
  if (table.strict) {
    const native = found.nativeType?.toUpperCase().replace('INTEGER', 'INT') ?? strictTypeOf(found)
    return !found.autoIncrement && (native === 'ANY' || native === strictTypeOf(declared))
  }
  if (declared.type === 'string' || declared.type === 'text') return isReadAsText(dialect, found)
  if (declared.type === 'binary')
    return dialect.name === 'sqlite' && /^blob$/i.test(found.nativeType ?? '')
  if (declared.type === 'bool') return found.type === 'text' && found.nativeType === 'bit(1)'
  // A model that does not speak of signs may hold the values of an INT UNSIGNED in a bigint.
  const isUnsignedInt = found.unsigned && /^int/i.test(found.nativeType ?? found.type)
  return declared.type === 'bigint' && declared.unsigned === undefined && Boolean(isUnsignedInt)
}

function standsForArray(
  dialect: Dialect,
  table: InspectedTable,
  found: InspectedColumn,
  declared: ColumnDefinition,
): boolean {
  if (dialect.name !== 'postgres')
    return found.type === 'json' || (Boolean(table.strict) && found.type === 'text')
  if (!found.array || found.nativeEnum || declared.nativeEnum) return false
  // No check holds the items of an array to their values.
  if (declared.type === 'enum') return found.type === 'string' || found.type === 'text'
  const item = { ...found, nativeType: found.nativeType?.replace('[]', '') }
  return declared.type === 'string' && isReadAsText(dialect, item)
}

/**
 * Whether its type is one that Myelin would not write and that gives text, such as citext or inet,
 * and is not just text of another length.
 */
function isReadAsText(dialect: Dialect, { type, nativeType, isDomain }: InspectedColumn): boolean {
  if (!nativeType) return false
  if (isDomain || type === 'time') return true
  if (type === 'binary') return dialect.name === 'sqlite'
  return type === 'text' && !PLAIN_TEXT.test(nativeType)
}

/** The column, with the declared options that its database keeps no record of. */
export function withUnrecorded(
  dialect: Dialect,
  found: InspectedColumn,
  declared: ColumnDefinition,
): InspectedColumn {
  const column = { ...found }
  const isPostgres = dialect.name === 'postgres'
  const isRowid = dialect.name === 'sqlite' && found.autoIncrement
  if ((isPostgres || isRowid) && familyOf(found) === familyOf(declared))
    column.unsigned = declared.unsigned
  if (isPostgres && found.generated) column.virtual = declared.virtual
  if (isPostgres && found.type === 'binary' && declared.type === 'binary')
    column.length = declared.length
  if (isPostgres || found.type !== 'enum' || declared.type !== 'enum') return column
  if (dialect.name === 'sqlite') return { ...column, nativeEnum: declared.nativeEnum }
  if (!found.nativeEnum) return column
  // MySQL gives an ENUM no name, and shows "?" for a character of four bytes in its values.
  const values = found.values!.map((shown, at) => {
    const value = declared.values![at]
    return value?.replace(ASTRAL, '?') === shown ? value : shown
  })
  return { ...column, values, nativeEnum: declared.nativeEnum || true }
}
