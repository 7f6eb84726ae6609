import fc from 'fast-check'
import { HttpError } from 'myelin/http'
import qs from 'qs'
import { parseFields } from '../../../../plugins/routing/body/fields.js'

const parse = (text) => parseFields(text, 'form', { max_parameters: 5000, max_depth: 32 })
const leavesOf = (value) => (typeof value === 'string' ? [value] : Object.values(value).flatMap(leavesOf))
const text = fc.string({ unit: 'binary' })
const key = text.map((name) => `k${name.replace(/[[\]]/g, '')}`)

test.each([
  ['a=1&&a=2&b', { a: ['1', '2'], b: '' }],
  ['a[1]=y&a[0]=x', { a: ['x', 'y'] }],
  ['quantity[17]=2&quantity[90210]=1', { quantity: { 17: '2', 90210: '1' } }],
  ['a[0][x]=1&a[0][y]=2&a[][x]=3', { a: [{ x: '1', y: '2' }, { x: '3' }] }],
  ['a=1&a[]=2', { a: ['1', '2'] }],
  ['a=1&a[b]=2', { a: { 0: '1', b: '2' } }],
  ['a.b=1&a[b=2&[c]=3&d[e]f=4', { 'a.b': '1', 'a[b': '2', '[c]': '3', 'd[e]f': '4' }],
  ['a=b[c]=d&e=%zz%', { a: 'b[c]=d', e: '%zz%' }],
  ['a=%EF%BB%BFb', { a: '\uFEFFb' }],
])('parses %s', (sent, expected) => expect(parse(sent)).toEqual(expected))

test('gives back what URLSearchParams encoded', () => {
  fc.assert(
    fc.property(fc.dictionary(key, text), (fields) => {
      expect(parse(String(new URLSearchParams(fields)))).toEqual(fields)
    }),
  )
})

test('gives back any nesting that qs encoded', () => {
  const size = { minLength: 1, maxLength: 3, minKeys: 1, maxKeys: 3 }
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 4 }, text, fc.array(tie('value'), size), fc.dictionary(key, tie('value'), size)),
  }))
  fc.assert(
    fc.property(fc.dictionary(key, value, size), (data) => void expect(parse(qs.stringify(data))).toEqual(data)),
  )
})

test('loses no value, however the names collide', () => {
  const segment = fc.constantFrom('[]', '[0]', '[1]', '[7]', '[a]', '[length]', '[constructor]', '[', ']')
  const name = fc.array(segment, { maxLength: 4 }).map((segments) => `a${segments.join('')}`)
  fc.assert(
    fc.property(fc.array(name), (names) => {
      const parsed = parse(names.map((name, at) => `${name}=${at}`).join('&'))
      expect(leavesOf(parsed).sort()).toEqual(Object.keys(names).sort())
    }),
    { numRuns: 1000 },
  )
})

test('any text is parsed or refused, and changes no prototype', () => {
  const piece = fc.constantFrom(...'[]=&%+a', '__proto__', 'constructor', '[prototype]', '[__proto__]', '%5B', '%FF')
  const before = Object.getOwnPropertyNames(Object.prototype)
  const outcomeOf = (sent) => {
    try {
      return Object.getPrototypeOf(parse(sent))
    } catch (error) {
      return error instanceof HttpError ? error.status : error
    }
  }
  fc.assert(
    fc.property(fc.string({ unit: piece }), (sent) => void expect([null, 400]).toContain(outcomeOf(sent))),
    { numRuns: 1000 },
  )
  expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before)
})
