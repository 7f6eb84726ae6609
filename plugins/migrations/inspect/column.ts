import {
  type ColumnDefinition,
  type ColumnType,
  Ddl,
  type Dialect,
  InvalidValueError,
} from '../../orm/index.js'
import type { InspectedColumn, NativeColumn } from './inspector.js'
import { isUnreadable, nearestOf } from './native-types.js'

const TEXTS: ColumnType[] = ['string', 'text', 'enum', 'uuid']
const NUMBERS: ColumnType[] = ['int', 'bigint', 'float', 'decimal']
const STRICT_TYPES: Partial<Record<ColumnType, string>> = {
  int: 'INT',
  bigint: 'INT',
  bool: 'INT',
  float: 'REAL',
  binary: 'BLOB',
}

/** Within a family, a default, a check or a collation keeps its meaning. */
export function familyOf({ type, array }: ColumnDefinition): string {
  if (array) return `array of ${type}`
  return TEXTS.includes(type) ? 'text' : NUMBERS.includes(type) ? 'number' : type
}

/**
 * The type that holds a column's values in a STRICT table of SQLite's, which takes none of the
 * usual names.
 */
export function strictTypeOf({ type, array }: ColumnDefinition): string {
  return (!array && STRICT_TYPES[type]) || 'TEXT'
}

/** The same column, taken for one of another type that it stands for just as well. */
export function readAs(
  dialect: Dialect,
  column: InspectedColumn,
  other: ColumnDefinition,
): InspectedColumn {
  const read: InspectedColumn = { ...column, ...Ddl.shapeOf(other) }
  const native = column.nativeType ?? Ddl.typeSql(dialect, column)
  read.nativeType = sameType(native, Ddl.typeSql(dialect, read)) ? undefined : native
  if (column.default == null) return read
  read.default = valueOf(dialect, read, defaultText(dialect, column))
  if (read.default == null) read.nativeDefault = Ddl.literalSql(dialect, column, column.default)
  return read
}

/** An enum column as it would read without its check. */
export function withoutList(dialect: Dialect, column: InspectedColumn): InspectedColumn {
  return readAs(
    dialect,
    column,
    nearestOf(dialect.name, {
      name: column.name,
      type: column.nativeType ?? Ddl.typeSql(dialect, column),
    }),
  )
}

export function columnOf(
  dialect: Dialect,
  native: NativeColumn,
  primary: boolean,
): InspectedColumn {
  const column: InspectedColumn = nearestOf(dialect.name, native)
  if (native.nullable) column.nullable = true
  if (primary) column.primary = true
  if (native.autoIncrement) column.autoIncrement = true
  if (native.generated) column.generated = true
  if (native.generatedAs) column.generatedAs = native.generatedAs
  if (native.isDomain) column.isDomain = true
  if (native.isInherited) column.isInherited = true
  if (native.virtual) column.virtual = true
  if (isUnreadable(dialect.name, native.type)) column.isUnreadable = true
  if (!column.nativeEnum && !sameType(native.type, Ddl.typeSql(dialect, column)))
    column.nativeType = native.type
  if (native.default && !native.autoIncrement && !native.generated) {
    const { sql } = native.default
    const literal = (column.type === 'binary' && bytesIn(sql)) || native.default.literal
    const value = literal === undefined ? undefined : valueOf(dialect, column, literal)
    if (value == null) column.nativeDefault = sql
    else column.default = value
  }
  return column
}

/** The value as a model would hold it. Undefined if the text is not of the column's type. */
export function valueOf(dialect: Dialect, column: ColumnDefinition, literal: string): unknown {
  try {
    if (column.array) {
      const items = dialect.decoder(column)!(literal as never)
      // It throws for an item that the column cannot hold.
      dialect.encode(column, items)
      return items
    }
    if (column.type === 'json') return JSON.parse(literal)
    const stored = dialect.encode(column, scalarIn(column, literal))
    const decode = dialect.decoder(column)
    return decode ? decode(stored as never) : stored
  } catch (error) {
    if (error instanceof InvalidValueError || error instanceof SyntaxError) return undefined
    throw error
  }
}

/** A constant such as X'00ff', as PostgreSQL spells it. */
function bytesIn(sql: string): string | undefined {
  const match = /^\(?(?:x'((?:[\da-f]{2})*)'|0x((?:[\da-f]{2})+))\)?$/i.exec(sql)
  return match ? `\\x${match[1] ?? match[2]}` : undefined
}

function scalarIn({ type }: ColumnDefinition, literal: string): unknown {
  if (type === 'binary' && literal.startsWith('\\x')) return Buffer.from(literal.slice(2), 'hex')
  return type === 'bool' ? literal.toLowerCase() : literal
}

/** The reverse of `valueOf`, for a column's default. */
function defaultText(dialect: Dialect, column: ColumnDefinition): string {
  if (column.array || column.type === 'json') return String(dialect.encode(column, column.default))
  if (column.type === 'binary') return `\\x${(column.default as Buffer).toString('hex')}`
  return String(column.default)
}

const sameType = (one: string, other: string) => typeOutline(one) === typeOutline(other)
const typeOutline = (sql: string) => sql.toUpperCase().replace(/\s*([(,)])\s*/g, '$1')
