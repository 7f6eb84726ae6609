import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import fc from 'fast-check'
import { BUILT_IN_TYPES } from '../../../plugins/dto/types/index.js'

const PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=='
const V4 = '550e8400-e29b-41d4-a716-446655440000'
const V7 = '018F3C1E-7B2A-7CDE-8F01-23456789ABCD'
const encoded = (bytes) => Buffer.from(bytes, 'latin1').toString('base64')
const typeCalled = (name) => BUILT_IN_TYPES.find((type) => type.name === name)

// Type, options, accepted, refused.
const CASES = [
  ['string', {}, ['', '0', '日本語', '🙂\t\n'], ['a\0', '\ud83d']],
  ['boolean', {}, [true, false], []],
  ['integer', {}, [0, -7, 2 ** 53 - 1], [1.5, 2 ** 53, NaN, Infinity]],
  ['float', {}, [0, 1.5, -1e300], [NaN, Infinity]],
  ['numeric', {}, [0, 1.5], [NaN, -Infinity]],
  ['currency', {}, [0, 19.99, 0.07, -1.1, 999999.99], [1.005, 0.001, 1e-7, 1e13, NaN, Infinity]],
  [
    'email',
    {},
    ['a@corp.internal', "o'brien+x@example.co.uk"],
    ['a', 'a@b', 'a..b@c.de', 'a@b.de\n', 'é@b.de'],
  ],
  ['email', { format: 'international' }, ['josé@müller.de'], ['a\u2028b@c.de', 'a@']],
  [
    'url',
    {},
    ['https://example.com', 'HTTP://localhost:80/é?a[]=1#x', 'http://[::1]/'],
    ['example.com', 'http://'],
  ],
  [
    'url',
    {},
    ['ftp://example.com/a'],
    ['javascript:alert(1)', 'http:///a', 'http://a/b c', 'http://a\\b', 'http://a:x'],
  ],
  ['uuid', {}, [V4, V7], [`{${V4}}`, V4.replaceAll('-', ''), V4.replace('-a', '-c'), `${V4}\n`]],
  ['uuid', { version: 4 }, [V4], [V7]],
  [
    'ip_address',
    {},
    ['10.0.0.1', '::1', '::ffff:1.2.3.4'],
    ['256.0.0.1', '01.2.3.4', '10.0.0.0/8', 'fe80::1%eth0'],
  ],
  ['ip_address', { version: 4 }, ['10.0.0.1'], ['::1']],
  ['ip_address', { version: 6 }, ['::1', '2001:DB8::1'], ['10.0.0.1']],
  [
    'date',
    {},
    ['2024-02-29', '2000-02-29', '0004-02-29'],
    ['2023-02-29', '1900-02-29', '2024-04-31', '2024-1-1'],
  ],
  ['date', { format: 'd/m/Y' }, ['31/12/2024'], ['12/31/2024', '2024-12-31', '30/02/2024']],
  ['date', { format: 'l, F jS Y' }, ['Monday, January 1st 2024'], ['Friday, January 1st 2024']],
  ['date', { format: 'd.m.' }, ['29.02.'], ['30.02.', '29x02x']],
  [
    'date_time',
    {},
    ['2024-01-01 10:00:00', '2024-01-01T10:00'],
    ['2024-01-01', '2024-02-30 10:00:00'],
  ],
  [
    'date_time',
    {},
    ['2024-01-01T10:00:00.123Z', '2024-01-01T10:00:00+05:30'],
    ['2024-01-01T24:00', '2024-13-01T10:00'],
  ],
  ['date_time', { format: 'c' }, ['2024-01-01T10:00:00+01:00'], ['2024-01-01 10:00:00']],
  [
    'time',
    {},
    ['00:00', '23:59:59', '1:30:23 PM', '12:00am'],
    ['24:00', '13:00 PM', '0:30 AM', '10:60', '10'],
  ],
  ['time', { format: 'H:i' }, ['09:30'], ['9:30', '09:30:00']],
  [
    'phone_number',
    {},
    ['+1234567890', '020 7946 0123', '+44 (0)20 7946-0123'],
    ['12345', '-------', '(212 5550123'],
  ],
  ['phone_number', { format: 'international' }, ['+47 22 12 34 56'], ['22 12 34 56']],
  ['phone_number', { format: 'US' }, ['212.555.0123'], ['+47 22 12 34 56']],
  [
    'us_phone_number',
    {},
    ['(212) 555-0123', '+1 212 555 0123', '2125550123'],
    ['555-0123', '012-555-0123'],
  ],
  [
    'intl_phone_number',
    {},
    ['+442079460123', '(+47) 22123456'],
    ['+0987654321', '+1234567890123456', '+1+2345678'],
  ],
  [
    'name',
    {},
    ["O'Brien", 'José', 'Jose\u0301', '李雷', 'Anne-Marie, Jr.', 'علی\u200Cرضا'],
    ['', ' ', 'R2', '<b>', 'a\nb'],
  ],
  ['ein', {}, ['12-3456789', '123456789'], ['00-3456789', '123-456789', '12-345678']],
  ['upc', {}, ['036000291452'], ['036000291453', '36000291452']],
  ['base64', {}, ['YQ==', 'YWI=', 'YWJj'], ['', 'YQ', 'Y===', 'YQ==YQ==', 'YW J', 'YW-_']],
  [
    'image',
    {},
    [PNG, `data:image/png;base64,${PNG}`],
    [`data:image/gif;base64,${PNG}`, `${PNG}!`, encoded('<svg/>')],
  ],
  [
    'image',
    {},
    ['\xFF\xD8\xFF\xE0', 'GIF89a..', 'RIFF....WEBP', '....ftypavif'].map(encoded),
    [encoded('RIFF....WAVE')],
  ],
  ['image', { format: 'jpeg' }, [`data:image/jpg;base64,${encoded('\xFF\xD8\xFF\xE0')}`], [PNG]],
]

describe.each(CASES)('%s %j', (name, options, accepted, refused) => {
  const type = typeCalled(name)
  const check = type.compile(options)

  test('tells good values from bad', () => {
    expect(accepted.filter((value) => check(value))).toEqual([])
    expect(refused.filter((value) => !check(value))).toEqual([])
  })

  test('has a JSON Schema that takes whatever it accepts', () => {
    const fits = addFormats(new Ajv2020({ formats: { 'idn-email': true } })).compile({
      type: type.kind,
      ...type.jsonSchema?.(options),
    })
    expect(accepted.filter((value) => !fits(value))).toEqual([])
    if (type.kind !== 'string') return
    const slip = fc.constantFrom('', ...'09aZ .-+:/@_%(é')
    const keepsUp = (sample, position, character, dropped) => {
      const at = position % (sample.length + 1)
      const value = sample.slice(0, at) + character + sample.slice(at + dropped)
      return check(value) !== undefined || fits(value)
    }
    fc.assert(fc.property(fc.constantFrom(...accepted), fc.nat(), slip, fc.nat(1), keepsUp), {
      numRuns: 500,
    })
  })
})

test('every built-in type has cases', () => {
  expect(new Set(CASES.map(([name]) => name))).toEqual(
    new Set(BUILT_IN_TYPES.map((type) => type.name)),
  )
})

test('megabytes of nearly valid text are refused', () => {
  const texts = ['a', '1', '1 ', '=', 'a.'].map((unit) => `${unit.repeat(2_000_000)}<`)
  for (const type of BUILT_IN_TYPES.filter(
    ({ kind, name }) => kind === 'string' && name !== 'string',
  )) {
    for (const text of texts) expect(type.compile({})(text)).toMatch(/^must be/)
  }
  expect(typeCalled('base64').compile({})('YWJj'.repeat(3_000_000))).toBeUndefined()
})

test('every whole number of cents is a currency', () => {
  const check = typeCalled('currency').compile({})
  fc.assert(
    fc.property(fc.integer({ min: -1e14, max: 1e14 }), (cents) => check(cents / 100) === undefined),
  )
})

test('any one wrong digit spoils a UPC', () => {
  const check = typeCalled('upc').compile({})
  const spoil = (at, by) =>
    [...'036000291452'].map((digit, index) => (index === at ? (+digit + by) % 10 : digit))
  fc.assert(
    fc.property(fc.nat(11), fc.integer({ min: 1, max: 9 }), (at, by) =>
      Boolean(check(spoil(at, by).join(''))),
    ),
  )
})

test.each([
  ['phone_number', { format: 'internatonal' }, 'Did you mean "international"?'],
  ['ip_address', { version: 5 }, 'version 5 is not one of 4, 6'],
  ['uuid', { version: 9 }, 'version 9'],
  ['image', { format: 'svg' }, 'format "svg"'],
  ['date', { format: 'YYYY-MM-DD' }, 'gives the year twice'],
  ['date', { format: '' }, 'has no part'],
  ['date_time', { format: 'Y-m-dTH:i' }, 'Write \\T'],
])('%s refuses the option %j', (name, options, message) => {
  expect(() => typeCalled(name).compile(options)).toThrow(message)
})

describe('date formats', () => {
  const pad = (number, width = 2) => String(number).padStart(width, '0')
  const compile = (format) => typeCalled('date').compile({ format })

  test('accept exactly the days of the calendar, in any order and with any separator', () => {
    const order = fc.shuffledSubarray(['Y', 'm', 'd'], { minLength: 3 })
    const separator = fc.constantFrom('', ...'/-. (*[$年')
    const years = fc.oneof(fc.integer({ min: 1, max: 9999 }), fc.constantFrom(1900, 2000, 2024))
    const days = fc.oneof(fc.nat(32), fc.integer({ min: 28, max: 31 }))
    const agrees = (letters, between, year, month, day) => {
      const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
      const length = [0, 31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0][month]
      const text = letters
        .map((letter) => ({ Y: pad(year, 4), m: pad(month), d: pad(day) })[letter])
        .join(between)
      expect(compile(letters.join(between))(text) === undefined).toBe(day >= 1 && day <= length)
    }
    fc.assert(fc.property(order, separator, years, fc.nat(13), days, agrees), { numRuns: 2000 })
  })

  test('accept what Date writes', () => {
    const moments = fc.date({
      min: new Date('1000-01-01'),
      max: new Date('9999-01-01'),
      noInvalidDate: true,
    })
    const accepts = (moment) => {
      expect(compile('D, d M Y H:i:s \\G\\M\\T')(moment.toUTCString())).toBeUndefined()
      expect(compile('Y-m-d\\TH:i:s.vp')(moment.toISOString())).toBeUndefined()
      expect(typeCalled('date_time').compile({})(moment.toISOString())).toBeUndefined()
    }
    fc.assert(fc.property(moments, accepts))
  })
})
