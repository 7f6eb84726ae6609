import { type ColumnDefinition, type ColumnType, Ddl, type Dialect, InvalidValueError } from '../../orm/index.js'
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

export function columnOf(dialect: Dialect, native: NativeColumn, primary: boolean): InspectedColumn {
  const column: InspectedColumn = shapeOf(native)
  if (native.nullable) column.nullable = true
  if (primary) column.primary = true
  if (native.autoIncrement) column.autoIncrement = true
  if (Ddl.typeSql(dialect, column) !== native.type.toUpperCase().replace(/\s*([(,)])\s*/g, '$1')) {
    column.nativeType = native.type
  }
  if (native.default && !native.autoIncrement) {
    const { sql, literal } = native.default
    const value = literal === undefined ? undefined : valueOf(dialect, column, literal)
    if (value == null) column.nativeDefault = sql
    else column.default = value
  }
  return column
}

function shapeOf({ name, type: native, values }: NativeColumn): ColumnDefinition {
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
