import fc from 'fast-check'
import { fromText } from '../../../plugins/dto/validation/from-text.js'
import { validateInput } from '../../../plugins/dto/validation/validate-input.js'
import { TREE, USER, define } from './define.js'

const check = (fields, input) => validateInput(define(fields).field, input)
const STRING = { type: 'string' }
const STRINGS = { type: 'array', items: STRING }

test.each([undefined, null, {}])('finds required fields missing in %p', (input) => {
  expect(check(USER, input).errors).toEqual({ username: ['is required'] })
})

test.each([[[]], ['text'], [5], [new Date()]])('refuses %p as a whole', (input) => {
  expect(check(USER, input).errors).toEqual({ '': ['must be an object'] })
})

test('drops undeclared keys at every level, applies defaults, and leaves absent objects undefined', () => {
  const input = {
    username: 'ada',
    is_admin: true,
    address: { city: 'Oslo', x: 1 },
    phones: [{ number: '1', x: 1 }],
  }
  const { dto, errors } = check(USER, input)
  expect({ ...dto }).toEqual({
    username: 'ada',
    address: { city: 'Oslo', country: 'NO' },
    phones: [{ number: '1' }],
  })
  expect([errors, dto.is_admin, dto.tags, dto.address.position]).toEqual(Array(4).fill(undefined))
})

test.each([
  [{ type: 'integer', required: true }, 0],
  [{ type: 'boolean', required: true }, false],
  [{ type: 'string', required: true }, '0'],
  [{ type: 'integer', range: { min: 1 } }, 2 ** 40],
  [{ type: 'float', precision: 2 }, 1.1],
  [{ type: 'string', length: { min: 3, max: 3 } }, '日本語'],
  [{ type: 'string', length: { min: 2, max: 2 } }, '😀𠮷'],
  [STRING, ''],
  [{ type: 'array', required: true }, []],
  [{ type: 'email' }, 'a@corp.internal'],
  [{ type: 'name' }, "O'Brien"],
  [{ type: 'name' }, 'José'],
  [{ type: 'name' }, '李雷'],
])('%j accepts and keeps %j', (rules, value) => {
  const { dto, errors } = check({ value: rules }, { value })
  expect([errors, dto.value]).toEqual([undefined, value])
})

test.each([
  [{ type: 'integer', required: true, range: { min: 1 } }, 0, ['must be at least 1']],
  [
    { type: 'float', range: { max: 0 }, precision: 1 },
    0.25,
    ['must be at most 0', 'must have at most 1 decimal'],
  ],
  [{ type: 'boolean', required: true, enum: [true] }, false, ['must be one of: true']],
  [
    { type: 'string', required: true, length: { min: 2 } },
    '0',
    ['must have at least 2 characters'],
  ],
  [{ type: 'string', length: { min: 2 } }, '😀', ['must have at least 2 characters']],
  [
    { type: 'string', length: { max: 1 }, enum: ['a'] },
    'bb',
    ['must be one of: a', 'must have at most 1 character'],
  ],
  [{ type: 'string', pattern: '/^a$/' }, '', ['is not in the expected format']],
  [{ type: 'string', required: true }, '', ['is required']],
  [{ type: 'string', required: true }, null, ['is required']],
  [
    { type: 'string', validators: [{ type: 'minLength', params: { min: 2 }, message: '{#x}!' }] },
    'a',
    ['{#x}!'],
  ],
  [{ type: 'integer', range: { min: 30 } }, '25', ['must be a number']],
  [{ type: 'float' }, Infinity, ['must be a number']],
  [{ type: 'boolean' }, 'true', ['must be true or false']],
  [{ type: 'array', max: 1 }, 'ab', ['must be a list']],
  [{ type: 'object' }, [], ['must be an object']],
])('%j refuses %j', (rules, value, messages) => {
  expect(check({ value: rules }, { value }).errors).toEqual({ value: messages })
})

test('takes null for absent, which an item of a list cannot be', () => {
  const { dto, errors } = check(
    { a: STRING, b: { ...STRING, default: 'x' }, c: STRINGS },
    { a: null, b: null, c: [null] },
  )
  expect([{ ...dto }, errors]).toEqual([{ b: 'x', c: [null] }, { 'c.0': ['is required'] }])
})

test('converts text for a type that accepts it', () => {
  expect(check({ price: { type: 'currency' } }, { price: '19.99' }).dto.price).toBe(19.99)
})

describe('limits', () => {
  const chain = (levels) =>
    Array.from({ length: levels - 1 }).reduce((next) => ({ label: 'a', next }), { label: 'a' })

  test('stops checking a huge list at the hundredth error', () => {
    const factory = define({ tags: STRINGS })
    let checked = 0
    factory.field.properties
      .get('tags')
      .items.validators.push({ validate: () => ++checked < 0, getError: () => 'no' })
    const { errors } = validateInput(factory.field, { tags: Array(500_000).fill('a') })
    expect([Object.keys(errors).length, checked]).toEqual([100, 100])
  })

  test('takes 32 levels, and refuses more, in declared and in free data', () => {
    const refusal = { [Array(32).fill('next').join('.')]: ['is nested more than 32 levels deep'] }
    expect(check(TREE, chain(32)).errors).toBeUndefined()
    expect(check(TREE, chain(33)).errors).toEqual(refusal)
    expect(check({ next: { type: 'object' } }, chain(100_000)).errors).toEqual(refusal)
    expect(check(TREE, fromText(define(TREE).field, chain(100_000))).errors).toEqual(refusal)
  })
})

describe('text', () => {
  const ROWS = { type: 'array', items: { type: 'object', properties: { n: { type: 'integer' } } } }

  test.each([
    [{ type: 'integer' }, '', undefined],
    [{ type: 'integer' }, '25', 25],
    [{ type: 'float' }, ' -1.5e2 ', -150],
    ...['0x10', '1,5', ' ', 'Infinity', '9007199254740993'].map((text) => [
      { type: 'float' },
      text,
      text,
    ]),
    [{ type: 'boolean' }, 'on', true],
    [{ type: 'boolean' }, '0', false],
    [{ type: 'boolean' }, ['0', '1'], true],
    [{ type: 'boolean' }, 'maybe', 'maybe'],
    [STRING, '007', '007'],
    [STRING, '', ''],
    [{ type: 'string', length: { min: 3 } }, '', undefined],
    [{ type: 'email' }, '', undefined],
    [STRINGS, 'a', ['a']],
    [STRINGS, ['a', ''], ['a']],
    [ROWS, { n: '1' }, [{ n: 1 }]],
    [ROWS, { 10: { n: '2' }, 2: { n: '1' } }, [{ n: 1 }, { n: 2 }]],
    [ROWS, { 99999999999: { n: '1' } }, [{ n: 1 }]],
    [USER.address, { city: '', position: { latitude: '' } }, undefined],
    [USER.address, 'Oslo', 'Oslo'],
  ])('%j reads %j as %j', (rules, value, expected) => {
    expect(fromText(define({ value: rules }).field, { value }).value).toEqual(expected)
  })

  test('gives back any number that was written as text', () => {
    const { field } = define({ n: { type: 'float' } })
    const numbers = fc.double({ min: -1e15, max: 1e15, noNaN: true })
    fc.assert(fc.property(numbers, (n) => fromText(field, { n: String(n) }).n === n))
  })
})

test('any input gives a DTO of declared keys, which validate() judges alike, and is left unchanged', () => {
  const factory = define(USER)
  const key = fc.constantFrom(
    ...Object.keys(USER),
    'city',
    'number',
    '0',
    '2',
    'constructor',
    '__proto__',
    'other',
  )
  const anything = fc.anything({ key, maxDepth: 3 })
  const users = fc.record({
    username: fc.constant('ada'),
    tags: fc.array(fc.string()),
    other: anything,
  })
  fc.assert(
    fc.property(fc.oneof(fc.dictionary(key, anything), users), fc.boolean(), (given, isText) => {
      const before = fc.stringify(given)
      const input = isText ? fromText(factory.field, given) : given
      const { dto, errors = {} } = validateInput(factory.field, input)
      expect(Object.keys(USER)).toEqual(expect.arrayContaining(Object.keys(dto)))
      const filled = factory.create().fill(input)
      filled.validate()
      expect([filled.getErrors(), filled.getAsJson()]).toEqual([errors, dto.getAsJson()])
      expect(fc.stringify(given)).toBe(before)
    }),
    { numRuns: 500 },
  )
})
