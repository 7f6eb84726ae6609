import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { decodeDatetime, parseDatetime } from '../../../../plugins/orm/dialects/codecs/datetime.js'
import { normalizeDecimal } from '../../../../plugins/orm/dialects/codecs/decimal.js'
import { dialectOf } from '../../../../plugins/orm/dialects/index.js'
import { InvalidValueError } from '../../../../plugins/orm/errors/invalid-value-error.js'
import { dates } from './samples.js'

const cycle = {}
cycle.self = cycle

const REFUSED = {
  string: [5, {}, ['a'], 'abcd'],
  int: ['', ' 1', '1.5', '0x10', 1.5, NaN, true, 2 ** 31, { gt: 0 }],
  bigint: [2 ** 53, '9223372036854775808', '1e3', 1.5],
  float: ['', 'abc', NaN, Infinity, '1e999'],
  decimal: ['', '.', '1,5', '1.005', '10000000000000000', NaN, 0.1 + 0.2],
  bool: ['yes', 2, ''],
  date: ['2026-02-30', '2026-13-01', '31/01/2026', '0000-01-01', new Date('2026-01-31T23:00:00Z')],
  datetime: [new Date(NaN), 'soon', '2026-02-30T00:00:00Z', '2026-01-01T25:00', 0, new Date(8e15)],
  json: [cycle, { a: 1n }, { a: NaN }, new Map([[1, 2]]), () => {}],
  uuid: ['abc', 1],
  enum: ['Draft', 0],
}

describe.each(['sqlite', 'postgres', 'mysql'])('%s', (name) => {
  const dialect = dialectOf(name)
  const encode = (type, value) =>
    dialect.encode({ table: 't', name: 'c', type, length: 3, values: ['draft'] }, value)

  test.each(Object.keys(REFUSED))('%s takes null, and refuses what it cannot hold', (type) => {
    expect(encode(type, null)).toBeNull()
    for (const value of [undefined, ...REFUSED[type]]) {
      expect(() => encode(type, value)).toThrow(InvalidValueError)
      expect(() => encode(type, value)).toThrow('E_INVALID_VALUE Column "t.c" takes ')
    }
  })

  test.each([
    ['string', 'a\0'],
    ['text', '\ud800'],
    ['json', ['\0']],
    ['json', { '\ud800': 1 }],
  ])('%s refuses %j as the fault of a client', (type, value) => {
    const message =
      'E_INVALID_VALUE Column "c" takes text without NUL characters or lone surrogates.'
    expect(() => encode(type, value)).toThrow(InvalidValueError)
    expect(() => encode(type, value)).toThrow(
      expect.objectContaining({ status: 400, expose: true, message }),
    )
  })

  test.each([
    ['int', '12', 12],
    ['float', '1.5e3', 1500],
    ['bigint', 7, '+007'],
    ['decimal', 125, '125.000'],
    ['decimal', '-0', '.0'],
    ['bool', 'false', false],
    ['date', new Date('2026-01-31'), '2026-01-31'],
    ['datetime', '2026-01-31 14:00+02:00', new Date('2026-01-31T12:00:00Z')],
    ['datetime', '2026-01-31T12:00', runInNewContext('new Date("2026-01-31T12:00:00Z")')],
    ['json', runInNewContext('({ a: ["\\\\u0000"] })'), { a: ['\\u0000'] }],
    ['uuid', 'ABCDEF00-0000-4000-8000-000000000000', 'abcdef00-0000-4000-8000-000000000000'],
  ])('%s takes %p for %p', (type, one, other) => {
    expect(encode(type, one)).toBe(encode(type, other))
  })

  test('a length counts characters', () => {
    expect(encode('string', '😀😀😀')).toBe('😀😀😀')
  })

  test('an error does not show the value', () => {
    expect(() => encode('string', 'hunter2')).toThrow(
      /^E_INVALID_VALUE Column "t.c" takes at most 3 characters.$/,
    )
  })

  test('only numbers are summed and added to', () => {
    const column = { name: 'title', type: 'string' }
    expect(() => dialect.aggregate('sum', column, 'title')).toThrow('has no sum')
    expect(() => dialect.plus(column, 'title', 'a', () => '?')).toThrow('nothing can be added')
  })
})

test('a datetime is read in the spelling of each database', () => {
  const property = fc.property(dates, fc.constantFrom(1, 10, 100, 1000), (exact, step) => {
    const date = new Date(Math.floor(exact / step) * step)
    const plain = date.toISOString().slice(0, -1).replace('T', ' ')
    const short = plain.replace(/\.?0*$/, '')
    for (const text of [
      date.toISOString(),
      plain,
      short,
      `${short}+00`,
      `${plain}999+00`,
      `${plain} +00:00`,
    ]) {
      expect(decodeDatetime(text)).toEqual(date)
    }
    expect(decodeDatetime(`${short}+05:30`).getTime()).toBe(date - 330 * 60_000)
    expect(decodeDatetime(`${short}-08`).getTime()).toBe(+date + 480 * 60_000)
  })
  fc.assert(property, { numRuns: 500 })
})

test('the quick reading of a datetime takes nothing that the full one refuses', () => {
  const characters = fc.constantFrom(...'0123569 :-.+TZx')
  const property = fc.property(dates, fc.nat(24), characters, (date, at, character) => {
    const text = [...date.toISOString()].toSpliced(at, 1, character).join('')
    fc.pre(!/[+-]\d+$/.test(text))
    expect(decodeDatetime(text).getTime()).toBe(parseDatetime(text).getTime())
  })
  fc.assert(property, { numRuns: 2000 })
})

test.each(['infinity', '0000-00-00 00:00:00', 'not a date, 19 long', ''])(
  '%p is read as an invalid Date',
  (text) => {
    expect(decodeDatetime(text).getTime()).toBeNaN()
  },
)

test('a decimal keeps its value when it is spelt out', () => {
  const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) => {
    const text = normalizeDecimal(String(number), 2)
    expect(text).toMatch(/^-?(0|[1-9]\d*)\.\d{2,}$/)
    expect(Number(text)).toBe(number || 0)
  })
  fc.assert(property)
})
