import fc from 'fast-check'
import { bytes, times } from '../orm/dialects/samples.js'

const ODD = [...'aZ0 \'"`\\\n\r\t?,()%_$é😀\x1a', '::text', '--', '/*', 'NULL', '${x}']
export const oddText = (maxLength = 6) =>
  fc.array(fc.constantFrom(...ODD), { maxLength }).map((parts) => parts.join(''))

const plain = [
  'text',
  'int',
  'bigint',
  'float',
  'bool',
  'date',
  'datetime',
  'json',
  'uuid',
  'time',
  'binary',
]

/** A column's type, with its length, precision or values. */
export const shapes = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...plain).map((type) => ({ type })) },
  {
    weight: 2,
    arbitrary: fc.constantFrom(1, 36, 40, 255, 300).map((length) => ({ type: 'string', length })),
  },
  fc
    .constantFrom([5, 0], [5, 5], [18, 2], [40, 10])
    .map(([precision, scale]) => ({ type: 'decimal', precision, scale })),
  fc
    .uniqueArray(oddText(3), { minLength: 1, maxLength: 3 })
    .map((values) => ({ type: 'enum', values })),
  fc.constant({ type: 'binary', length: 8 }),
  fc
    .constantFrom({ type: 'int' }, { type: 'bigint' }, { type: 'decimal', precision: 9, scale: 2 })
    .map((shape) => ({ ...shape, unsigned: true })),
  fc
    .constantFrom('text', 'int', 'bigint', 'bool', 'date', 'uuid')
    .map((type) => ({ type, array: true })),
  fc
    // MySQL shows an emoji as a question mark, and drops a space at the end.
    .uniqueArray(
      oddText(3).filter((text) => !/😀| $/.test(text)),
      { minLength: 1, maxLength: 3 },
    )
    .map((values) => ({ type: 'enum', values, nativeEnum: true })),
)

const dates = fc.date({
  min: new Date('1000-01-01'),
  max: new Date('9999-12-31'),
  noInvalidDate: true,
})

/** Values that a column can hold, spelt as a model reads them. */
export function valuesOf({ array, unsigned, ...shape }) {
  const { type, length, precision, scale, values } = shape
  if (array) return fc.array(fc.option(valuesOf(shape)), { maxLength: 2 })
  if (unsigned) return valuesOf(shape).filter((value) => String(value)[0] !== '-')
  if (type === 'enum') return fc.constantFrom(...values)
  if (type === 'string') return oddText().map((text) => [...text].slice(0, length).join(''))
  if (type === 'decimal') {
    const most = 10n ** BigInt(precision) - 1n
    return fc.bigInt(-most, most).map((units) => {
      const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0')
      return (
        (units < 0n ? '-' : '') +
        (scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits)
      )
    })
  }
  return {
    text: oddText(),
    int: fc.integer(),
    bigint: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
    float: fc.oneof(
      fc.integer().map((number) => number / 7),
      fc.constantFrom(0, 1e21, -1.5e-9),
    ),
    bool: fc.boolean(),
    date: dates.map((date) => date.toISOString().slice(0, 10)),
    datetime: dates,
    json: fc.oneof(
      oddText(),
      fc.integer(),
      fc.array(oddText(2), { maxLength: 2 }),
      oddText().map((a) => ({ a })),
    ),
    uuid: fc.uuid(),
    time: times,
    binary: bytes(8),
  }[type]
}

/** A column without its name. */
export const columns = shapes.chain((shape) =>
  fc
    .record({ nullable: fc.constant(true), default: valuesOf(shape) }, { requiredKeys: [] })
    .map((role) => ({ ...shape, ...role })),
)

/** A table as a database reports it, which lacks the options that it keeps no record of. */
export const asReported = (dialect, table) => ({
  ...table,
  columns: table.columns.map((column) => reportedColumn(dialect, column)),
})

function reportedColumn(dialect, column) {
  const { unsigned, array, nativeEnum, virtual, generatedAs, defaultSql, ...plain } = column
  const isPostgres = dialect === 'postgres'
  return {
    ...plain,
    ...(unsigned && !isPostgres && { unsigned }),
    ...(array && (isPostgres ? { array } : { type: 'json' })),
    ...(plain.type === 'binary' && isPostgres && { length: undefined }),
    ...(nativeEnum && dialect === 'mysql' && { nativeEnum }),
    ...(nativeEnum && isPostgres && { nativeEnum: expect.stringMatching(/__enum$/) }),
    ...(generatedAs && { generated: true, generatedAs: expect.any(String) }),
    ...(virtual && !isPostgres && { virtual }),
    ...(defaultSql && { nativeDefault: expect.any(String) }),
  }
}
