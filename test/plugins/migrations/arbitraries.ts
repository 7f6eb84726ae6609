import fc from 'fast-check'

const ODD = [...'aZ0 \'"`\\\n\r\t?,()%_$é😀\x1a', '::text', '--', '/*', 'NULL', '${x}']
export const oddText = (maxLength = 6) =>
  fc.array(fc.constantFrom(...ODD), { maxLength }).map((parts) => parts.join(''))

const plain = ['text', 'int', 'bigint', 'float', 'bool', 'date', 'datetime', 'json', 'uuid']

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
)

const dates = fc.date({
  min: new Date('1000-01-01'),
  max: new Date('9999-12-31'),
  noInvalidDate: true,
})

/** Values that a column can hold, spelt as a model reads them. */
export function valuesOf({ type, length, precision, scale, values }) {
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
  }[type]
}

/** A column without its name. */
export const columns = shapes.chain((shape) =>
  fc
    .record({ nullable: fc.constant(true), default: valuesOf(shape) }, { requiredKeys: [] })
    .map((role) => ({ ...shape, ...role })),
)
