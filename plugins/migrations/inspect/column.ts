import {
  type ColumnDefinition,
  type ColumnType,
  Ddl,
  type Dialect,
  InvalidValueError,
} from '../../orm/index.js'
import type { InspectedColumn, NativeColumn } from './inspector.js'

/** The first that matches a native type gives the nearest of Myelin's. Anything else is text. */
const NEAREST: [RegExp, ColumnType][] = [
  [/\[\]$/, 'text'],
  [/^(bool|tinyint\(1\)|bit\(1\))/i, 'bool'],
  [/^(bigint|int8|unsigned big int|int(eger)?(\(\d+\))? unsigned)\b/i, 'bigint'],
  [/^((tiny|small|medium)?int(eger|2|4)?|year)\b/i, 'int'],
  [/^(double|float|real)/i, 'float'],
  [/^(decimal|numeric)/i, 'decimal'],
  [/^(datetime|timestamp)/i, 'datetime'],
  [/^date$/i, 'date'],
  [/^json/i, 'json'],
  [/^(uuid|char\(36\))/i, 'uuid'],
  [/^[a-z ]*char[a-z ]*\(\d+\)/i, 'string'],
]

const TEXTS: ColumnType[] = ['string', 'text', 'enum', 'uuid']
const NUMBERS: ColumnType[] = ['int', 'bigint', 'float', 'decimal']

/** Within a family, a default, a check or a collation keeps its meaning. */
export function familyOf({ type }: ColumnDefinition): string {
  return TEXTS.includes(type) ? 'text' : NUMBERS.includes(type) ? 'number' : type
}

/**
 * The type that holds a column's values in a STRICT table of SQLite's, which takes none of the
 * usual names.
 */
export function strictTypeOf({ type }: ColumnDefinition): string {
  return type === 'float'
    ? 'REAL'
    : type === 'int' || type === 'bigint' || type === 'bool'
      ? 'INT'
      : 'TEXT'
}

/** The same column, taken for one of another type that it stands for just as well. */
export function readAs(
  dialect: Dialect,
  column: InspectedColumn,
  other: ColumnDefinition,
): InspectedColumn {
  const { type, length, precision, scale, values } = other
  const read: InspectedColumn = { ...column, type, length, precision, scale, values }
  const native = column.nativeType ?? Ddl.typeSql(dialect, column)
  read.nativeType = native.toUpperCase() === Ddl.typeSql(dialect, read) ? undefined : native
  if (column.default == null) return read
  read.default = valueOf(dialect, read, String(column.default))
  if (read.default == null) read.nativeDefault = Ddl.literalSql(dialect, column, column.default)
  return read
}

/** An enum column as it would read without its check. */
export function withoutList(dialect: Dialect, column: InspectedColumn): InspectedColumn {
  return readAs(
    dialect,
    column,
    shapeOf({ name: column.name, type: column.nativeType ?? Ddl.typeSql(dialect, column) }),
  )
}

export function columnOf(
  dialect: Dialect,
  native: NativeColumn,
  primary: boolean,
): InspectedColumn {
  const column: InspectedColumn = shapeOf(native)
  if (native.nullable) column.nullable = true
  if (primary) column.primary = true
  if (native.autoIncrement) column.autoIncrement = true
  if (native.generated) column.generated = true
  if (Ddl.typeSql(dialect, column) !== native.type.toUpperCase().replace(/\s*([(,)])\s*/g, '$1')) {
    column.nativeType = native.type
  }
  if (native.default && !native.autoIncrement && !native.generated) {
    const { sql, literal } = native.default
    const value = literal === undefined ? undefined : valueOf(dialect, column, literal)
    if (value == null) column.nativeDefault = sql
    else column.default = value
  }
  return column
}

function shapeOf({
  name,
  type: native,
  values,
}: Pick<NativeColumn, 'name' | 'type' | 'values'>): ColumnDefinition {
  const type = NEAREST.find(([pattern]) => pattern.test(native))?.[1] ?? 'text'
  if (values && (type === 'string' || type === 'text')) return { name, type: 'enum', values }
  const [size, scale = 0] = native.match(/\d+/g)?.map(Number) ?? []
  if (type === 'string') return { name, type, length: size }
  if (type !== 'decimal') return { name, type }
  return size ? { name, type, precision: size, scale } : { name, type, precision: 65, scale: 30 }
}

/** The value as a model would hold it. Undefined if the text is not of the column's type. */
function valueOf(dialect: Dialect, column: ColumnDefinition, literal: string): unknown {
  try {
    if (column.type === 'json') return JSON.parse(literal)
    const stored = dialect.encode(column, column.type === 'bool' ? literal.toLowerCase() : literal)
    const decode = dialect.decoder(column)
    return decode ? decode(stored as never) : stored
  } catch (error) {
    if (error instanceof InvalidValueError || error instanceof SyntaxError) return undefined
    throw error
  }
}
