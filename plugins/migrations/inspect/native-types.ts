import type { ColumnDefinition, ColumnType, DialectName } from '../../orm/index.js'
import type { NativeColumn } from './inspector.js'

/** The first that matches a native type gives the nearest of Myelin's. Anything else is text. */
const NEAREST: [RegExp, ColumnType][] = [
  [/^(bool(ean)?\b|tinyint\(1\)|bit\(1\))/i, 'bool'],
  [/^(bigint|int8|unsigned big int)\b/i, 'bigint'],
  [/^((tiny|small|medium)?int(eger|2|4)?|year)\b/i, 'int'],
  [/^(double|float[48]?|real)\b/i, 'float'],
  [/^(decimal|numeric)(_text)?\b/i, 'decimal'],
  [/^(datetime|timestamp)/i, 'datetime'],
  [/^date$/i, 'date'],
  [/^time(_text)?(\(\d\))?( \/\*.*)?$/i, 'time'],
  [/^json(b|_text)?\b/i, 'json'],
  [/^(uuid|char\(36\))/i, 'uuid'],
  [/^(bytea|(tiny|medium|long|binary_)?blob|(var)?binary|bit)\b/i, 'binary'],
  [/^[a-z ]*char[a-z ]*\(\d+\)/i, 'string'],
]
/** PostgreSQL reads and writes these as text: bits as digits, and all that an extension adds. */
const POSTGRES_TEXT = /^(bit|year|blob|binary)\b/
/** MySQL's driver gives these as objects or lists, which cannot be written back. */
const MYSQL_UNREADABLE = /^(geom\w*|(multi)?(point|linestring|polygon)|vector)\b/i
const ARRAY = /(\[\])+$/
const NUMBERS: ColumnType[] = ['int', 'bigint', 'float', 'decimal']

type Described = Pick<NativeColumn, 'name' | 'type' | 'baseType' | 'values' | 'nativeEnum'>

export const isUnreadable = (dialect: DialectName, type: string): boolean =>
  dialect === 'mysql' && MYSQL_UNREADABLE.test(type)

/** The type of Myelin's that reads and writes the values of a native one. */
export function nearestOf(dialect: DialectName, column: Described): ColumnDefinition {
  const { name, values, nativeEnum } = column
  const native = column.baseType ?? column.type
  const brackets = ARRAY.exec(native)?.[0] ?? ''
  if (!brackets) return { name, ...scalarOf(dialect, native, column) }
  if (dialect !== 'postgres' || brackets !== '[]') return { name, type: 'text' }
  // The items of a box[] are parted by semicolons.
  if (native === 'box[]') return { name, type: 'text' }
  const item = native.slice(0, -brackets.length)
  return { name, ...scalarOf(dialect, item, nativeEnum ? { values, nativeEnum } : {}), array: true }
}

function scalarOf(
  dialect: DialectName,
  native: string,
  { values, nativeEnum }: Pick<Described, 'values' | 'nativeEnum'>,
): Omit<ColumnDefinition, 'name'> {
  if (nativeEnum) return { type: 'enum', values, nativeEnum }
  if (dialect === 'postgres' && POSTGRES_TEXT.test(native)) return { type: 'text' }
  const type = NEAREST.find(([pattern]) => pattern.test(native))?.[1] ?? 'text'
  if (values && (type === 'string' || type === 'text')) return { type: 'enum', values }
  const [size, scale = 0] = native.match(/\d+/g)?.map(Number) ?? []
  if (type === 'string') return { type, length: size }
  if (type === 'binary' && size)
    return { type, length: /^bit/i.test(native) ? Math.ceil(size / 8) : size }
  const sign = NUMBERS.includes(type) && / unsigned\b/i.test(native) && { unsigned: true }
  if (type !== 'decimal') return { type, ...sign }
  return { type, precision: size || 65, scale: size ? scale : 30, ...sign }
}
