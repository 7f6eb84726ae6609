import fc from 'fast-check'
import { fromUnits } from '../../../../plugins/orm/dialects/codecs/decimal.js'
import { COLUMN_TYPES } from '../../../../plugins/orm/schema/column.js'

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 20 }).map((string) => string.replaceAll('\0', '')),
  fc.string({ unit: fc.constantFrom(...`aA é'"\\{},?$%😀`), maxLength: 6 }),
  fc.constantFrom('', 'NULL', 'null', '007', '1e3', 'a $$ b', ':name'),
)
export const dates = fc.date({
  min: new Date('0001-01-01T00:00:00Z'),
  max: new Date('9999-12-31T23:59:59.999Z'),
  noInvalidDate: true,
})
const decimals = (digits, scale) => {
  const most = 10n ** BigInt(digits) - 1n
  return fc
    .oneof(fc.bigInt(-most, most), fc.bigInt(-200n, 200n))
    .map((units) => fromUnits(units, scale))
}
const floats = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number || 0)
const jsonOf = (numbers) => {
  const scalars = fc.oneof(text, numbers, fc.boolean())
  return fc.oneof(scalars, fc.array(scalars), fc.record({ a: scalars, b: fc.constant([null]) }))
}
/** MySQL's own parser of JSON may change the last digit of a number that is longer than these. */
export const SHORT_JSON = jsonOf(fc.oneof(fc.maxSafeInteger(), decimals(15, 6).map(Number)))
const STATES = ['draft', "it's", 'a\\b', 'what?', '10']
export const bytes = (maxLength) => fc.uint8Array({ maxLength }).map((array) => Buffer.from(array))
export const times = fc
  .tuple(fc.nat(86_399), fc.constantFrom('', '', '.5', '.05', '.000001', '.999999'))
  .map(([seconds, fraction]) => new Date(seconds * 1000).toISOString().slice(11, 19) + fraction)

/** For each kind of column: its definition, and values as it gives them back. */
export const SAMPLES = {
  string: [{ type: 'string', length: 20 }, text],
  text: [{ type: 'text' }, text],
  int: [{ type: 'int' }, fc.integer()],
  bigint: [{ type: 'bigint' }, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String)],
  float: [{ type: 'float' }, floats],
  decimal: [{ type: 'decimal' }, decimals(18, 2)],
  'whole decimal': [{ type: 'decimal', precision: 12, scale: 0 }, decimals(12, 0)],
  'wide decimal': [{ type: 'decimal', precision: 40, scale: 18 }, decimals(40, 18)],
  bool: [{ type: 'bool' }, fc.boolean()],
  date: [{ type: 'date' }, dates.map((date) => date.toISOString().slice(0, 10))],
  datetime: [{ type: 'datetime' }, dates],
  json: [{ type: 'json' }, jsonOf(floats)],
  uuid: [{ type: 'uuid' }, fc.uuid()],
  enum: [{ type: 'enum', values: STATES }, fc.constantFrom(...STATES)],
  binary: [{ type: 'binary' }, bytes(20)],
  'short binary': [{ type: 'binary', length: 4 }, bytes(4)],
  time: [{ type: 'time' }, times],
  'unsigned int': [{ type: 'int', unsigned: true }, fc.nat()],
  'unsigned decimal': [
    { type: 'decimal', unsigned: true },
    decimals(18, 2).map((number) => number.replace('-', '')),
  ],
}

/** The same for an array of each type. */
export const ARRAY_SAMPLES = Object.fromEntries(
  COLUMN_TYPES.map((type) => {
    const [definition, items] = SAMPLES[type]
    const exact = { json: SHORT_JSON, float: decimals(15, 6).map(Number) }[type] ?? items
    return [`array of ${type}`, [{ ...definition, array: true }, fc.array(fc.option(exact))]]
  }),
)
