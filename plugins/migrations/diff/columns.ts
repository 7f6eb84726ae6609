import { type ColumnDefinition, type ColumnType, Ddl } from '../../orm/index.js'
import type { InspectedColumn } from '../inspect/index.js'

const { lengthOf, precisionOf, scaleOf } = Ddl
/** A dialect that takes every value which any database does. */
const mysql = Ddl.dialectOf('mysql')

const DIGITS: Partial<Record<ColumnType, number>> = { int: 10, bigint: 19 }
const UNSIGNED_BIGINT_DIGITS = 20
const CHARACTERS: Partial<Record<ColumnType, number>> = {
  int: 11,
  bigint: 20,
  uuid: 36,
  date: 10,
  time: 17,
}
/** The native types that hold nothing which the nearest of Myelin's does not. */
const WITHIN_NEAREST = /^((tiny|small|medium)?int(eger)?(\(\d+\))?( unsigned)?|varchar\(\d+\))$/i

const BLANKS: Record<Exclude<ColumnType, 'enum'>, unknown> = {
  string: '',
  text: '',
  int: 0,
  bigint: '0',
  float: 0,
  decimal: '0',
  bool: false,
  date: '1970-01-01',
  datetime: new Date(0),
  time: '00:00:00',
  binary: Buffer.alloc(0),
  json: {},
  uuid: '00000000-0000-0000-0000-000000000000',
}

/** The emptiest value of a column's type. */
export function blankOf({ type, values, array }: ColumnDefinition): unknown {
  if (array) return []
  return type === 'enum' ? values?.[0] : BLANKS[type]
}

/** The type for people to read. Two columns are of one type if this is the same. */
export function typeOf(column: ColumnDefinition): string {
  const { unsigned, nativeEnum, array } = column
  const name = typeof nativeEnum === 'string' ? ` "${nativeEnum}"` : ''
  const scalar = `${unsigned ? 'unsigned ' : ''}${nativeEnum ? `native${name} ` : ''}${sizedType(column)}`
  return array ? `array of ${scalar}` : scalar
}

function sizedType(column: ColumnDefinition): string {
  if (column.type === 'binary' && column.length) return `binary(${column.length})`
  if (column.type === 'string') return `string(${lengthOf(column)})`
  if (column.type === 'decimal') return `decimal(${precisionOf(column)}, ${scaleOf(column)})`
  if (column.type !== 'enum') return column.type
  return `enum(${(column.values ?? [])
    .map((value) => JSON.stringify(value))
    .sort()
    .join(', ')})`
}

/** Whether the column would store both alike, as a decimal does 1.5 and '1.50'. */
export function sameValue(column: ColumnDefinition, one: unknown, other: unknown): boolean {
  if (one == null || other == null) return one == null && other == null
  if (column.type === 'json') return sortedJson(one) === sortedJson(other)
  const [first, second] = [one, other].map((value) => mysql.encode(column, value))
  return Buffer.isBuffer(first) ? first.equals(second as Buffer) : first === second
}

/** Databases reorder the keys of JSON. */
function sortedJson(json: unknown): string {
  return JSON.stringify(json, (_, value: unknown) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
    return Object.fromEntries(
      Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)),
    )
  })
}

/** Whether indexes and foreign keys must be out of the way while one becomes the other. */
export function isRetyped(from: ColumnDefinition, to: ColumnDefinition): boolean {
  return typeOf(from) !== typeOf(to) || !from.autoIncrement !== !to.autoIncrement
}

export function isChanged(from: ColumnDefinition, to: ColumnDefinition): boolean {
  return (
    isRetyped(from, to) ||
    !from.nullable !== !to.nullable ||
    from.defaultSql !== to.defaultSql ||
    !sameValue(to, from.default, to.default)
  )
}

/** Whether every value of one column is sure to survive in the other, on every database. */
export function fits(from: ColumnDefinition, to: ColumnDefinition): boolean {
  if (typeOf(from) === typeOf(to)) return true
  if (!from.array !== !to.array || (to.unsigned && !from.unsigned)) return false
  switch (to.type) {
    case 'binary':
      return from.type === 'binary' && (from.length ?? Infinity) <= (to.length ?? Infinity)
    case 'text':
      return widthOf(from) < Infinity
    case 'string':
      return widthOf(from) <= lengthOf(to)
    case 'bigint':
    case 'float':
      return from.type === 'int'
    case 'decimal':
      if (from.type === 'decimal')
        return scaleOf(from) <= scaleOf(to) && wholeDigits(from) <= wholeDigits(to)
      if (from.type === 'bigint' && from.unsigned) return UNSIGNED_BIGINT_DIGITS <= wholeDigits(to)
      return (DIGITS[from.type] ?? Infinity) <= wholeDigits(to)
    case 'enum':
      return (
        from.type === 'enum' && (from.values ?? []).every((value) => to.values?.includes(value))
      )
    default:
      return false
  }
}

const wholeDigits = (column: ColumnDefinition) => precisionOf(column) - scaleOf(column)

function widthOf(column: ColumnDefinition): number {
  if (column.type === 'string') return lengthOf(column)
  if (column.type === 'enum') return Math.max(...(column.values ?? []).map((value) => value.length))
  return CHARACTERS[column.type] ?? Infinity
}

/** What redefining a column may lose, if anything. */
export function lossOf(
  table: string,
  from: InspectedColumn,
  to: InspectedColumn,
): string | undefined {
  const place = `"${table}.${from.name}"`
  const losses = []
  const isKnown =
    !from.nativeType ||
    from.type === 'enum' ||
    from.nativeType === to.nativeType ||
    WITHIN_NEAREST.test(from.nativeType)
  if (!isKnown || !fits(from, to)) {
    losses.push(
      `Changes ${place} from ${from.nativeType ?? typeOf(from)} to ${typeOf(to)}, which may not hold every value`,
    )
  }
  if (from.nativeDefault && !to.nativeDefault && !to.defaultSql)
    losses.push(`Drops the default ${from.nativeDefault} of ${place}`)
  // Nothing tells one that was taken out of the model from one that never was in it.
  if (from.default != null && to.default == null && !to.defaultSql) {
    losses.push(
      `Drops the default ${JSON.stringify(from.default)} of ${place}, which the model does not declare`,
    )
  }
  return losses.join('. ') || undefined
}

/** A column as a migration writes it, without what goes without saying. */
export function optionsOf(
  column: ColumnDefinition,
  primaryKey: readonly string[],
): Omit<ColumnDefinition, 'name'> {
  const { type } = column
  return {
    type,
    ...(type === 'string' &&
      lengthOf(column) !== lengthOf({ name: '', type }) && { length: column.length }),
    ...(type === 'decimal' && { precision: precisionOf(column), scale: scaleOf(column) }),
    ...(type === 'binary' && column.length && { length: column.length }),
    ...(type === 'enum' && { values: column.values }),
    ...(column.nativeEnum && { nativeEnum: column.nativeEnum }),
    ...(column.unsigned && { unsigned: true }),
    ...(column.array && { array: true }),
    ...(primaryKey.includes(column.name) && { primary: true }),
    ...(column.autoIncrement && { autoIncrement: true }),
    ...(column.nullable && { nullable: true }),
    ...(column.default != null && { default: column.default }),
    ...(column.defaultSql && { defaultSql: column.defaultSql }),
    ...(column.generatedAs && { generatedAs: column.generatedAs }),
    ...(column.virtual && { virtual: true }),
  }
}
