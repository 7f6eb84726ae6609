import fc from 'fast-check'
import { HttpError } from 'myelin/http'
import qs from 'qs'
import { parseFields, parseForm } from '../../../../plugins/routing/body/text/fields.js'

const LIMITS = { max_parameters: 5000, max_depth: 32 }
const parse = (text) => parseFields(text, 'form', LIMITS)
const leavesOf = (value) =>
  typeof value === 'string' ? [value] : Object.values(value).flatMap(leavesOf)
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
    value: fc.oneof(
      { maxDepth: 4 },
      text,
      fc.array(tie('value'), size),
      fc.dictionary(key, tie('value'), size),
    ),
  }))
  fc.assert(
    fc.property(
      fc.dictionary(key, value, size),
      (data) => void expect(parse(qs.stringify(data))).toEqual(data),
    ),
  )
})

test('loses no value, however the names collide', () => {
  const segment = fc.constantFrom(
    '[]',
    '[0]',
    '[1]',
    '[7]',
    '[a]',
    '[length]',
    '[constructor]',
    '[',
    ']',
  )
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
  const piece = fc.constantFrom(
    ...'[]=&%+a',
    '__proto__',
    'constructor',
    '[prototype]',
    '[__proto__]',
    '%5B',
    '%FF',
  )
  const before = Object.getOwnPropertyNames(Object.prototype)
  const outcomeOf = (sent) => {
    try {
      return Object.getPrototypeOf(parse(sent))
    } catch (error) {
      return error instanceof HttpError ? error.status : error
    }
  }
  fc.assert(
    fc.property(
      fc.string({ unit: piece }),
      (sent) => void expect([null, 400]).toContain(outcomeOf(sent)),
    ),
    { numRuns: 1000 },
  )
  expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before)
})

test('decodes any escapes as URLSearchParams does, and throws where that puts U+FFFD', () => {
  const piece = fc.constantFrom(
    ...'%+=a4',
    '%C3',
    '%a9',
    '%E9',
    '%F0%9F',
    '%98%80',
    '%00',
    '%ED%A0%80',
  )
  fc.assert(
    fc.property(fc.string({ unit: piece }), (value) => {
      const [fields, expected] = [
        parse(`a=${value}&b=1`),
        new URLSearchParams(`a=${value}`).get('a'),
      ]
      expect(fields.b).toBe('1')
      if (expected.includes('\uFFFD'))
        expect(() => fields.a).toThrow('field "a" is not valid utf-8')
      else expect(fields.a).toBe(expected)
    }),
    { numRuns: 500 },
  )
})

test.each(['shift_jis', 'euc-kr', 'gb18030', 'big5', 'windows-1253'])(
  'reads %s only where it is valid',
  (charset) => {
    const outcomeOf = (read) => {
      try {
        return read()
      } catch {
        return null
      }
    }
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 4 }), (bytes) => {
        const sent = Buffer.from(`a=${Buffer.from(bytes).toString('hex').replace(/../g, '%$&')}`)
        const fields = parseForm(sent, charset, LIMITS)
        expect(outcomeOf(() => fields.a)).toBe(
          outcomeOf(() => new TextDecoder(charset, { fatal: true }).decode(bytes)),
        )
      }),
      { numRuns: 300 },
    )
  },
)

test('a field that is not text fails alone, with its list, and can be replaced or deleted', () => {
  const fields = parse('a[x]=%E9&a[y]=1&b=1&b=%E9&c[0][x]=%E9&c[0][y]=2&d=%E9&pr%E9nom=Ada')
  expect([fields.a.y, fields.c[0].y]).toEqual(['1', '2'])
  expect(() => fields.a.x).toThrow('The form field "a[x]" is not valid utf-8.')
  expect(() => fields.b).toThrow('The form field "b" is not valid utf-8.')
  expect(() => fields.prénom).toThrow('The name of the form field "prénom" is not valid utf-8.')
  fields.d = 'mine'
  for (const name of ['a', 'b', 'c', 'prénom']) delete fields[name]
  expect({ ...fields }).toEqual({ d: 'mine' })
})

test('keeps the index that also marks an object as sparse', () => {
  expect(parse('a[1000000000]=1&a[7]=2&b[7]=3')).toEqual({
    a: { 7: '2', 1000000000: '1' },
    b: { 7: '3' },
  })
})
