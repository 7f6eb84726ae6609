import fc from 'fast-check'
import { parseJson } from '../../../../plugins/routing/body/text/json.js'

const isContainer = (value) => typeof value === 'object' && value !== null
const depthOf = (value) =>
  isContainer(value) ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0
const hasProto = (value) =>
  isContainer(value) && (Object.hasOwn(value, '__proto__') || Object.values(value).some(hasProto))

const piece = fc.constantFrom(
  ...'[]{}:, a',
  '\\"',
  '\\\\',
  '__proto__',
  '\\u005f_pr\\u006Fto__',
  '\\"__proto__\\":',
)
const string = fc.string({ unit: piece, maxLength: 3 }).map((content) => `"${content}"`)
const { json } = fc.letrec((tie) => ({
  list: fc.array(tie('json'), { maxLength: 3 }).map((items) => `[${items}]`),
  object: fc
    .uniqueArray(fc.tuple(string, tie('json')), {
      maxLength: 3,
      selector: ([key]) => JSON.parse(key),
    })
    .map((members) => `{${members.map((member) => member.join(' \n:'))}}`),
  json: fc.oneof({ maxDepth: 5 }, string, tie('list'), tie('object')),
}))

test('the text gives the depth and the keys that a walk of the data finds', () => {
  fc.assert(
    fc.property(json, (text) => {
      const data = JSON.parse(text)
      const depth = depthOf(data)
      if (hasProto(data)) return void expect(() => parseJson(text, depth)).toThrow('__proto__')
      expect(parseJson(text, depth)).toEqual(data)
      if (depth) expect(() => parseJson(text, depth - 1)).toThrow('max_depth')
    }),
    { numRuns: 1000 },
  )
})

test.each(['"a', '"a\\"', '["\\', ']['])('refuses %s', (text) => {
  expect(() => parseJson(text, 32)).toThrow('not valid JSON')
})

describe('a megabyte of JSON', () => {
  const many = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join()

  test.each([
    ['empty objects', `[${many(330_000, () => '{}')}]`],
    ['numbered keys', `[${many(90_000, () => '{"1023":0}')}]`],
    ['numbered keys in escapes', `[${many(60_000, () => '{"\\u00311" :0}')}]`],
    ['different keys', `{${many(90_000, (index) => `"k${index}":0`)}}`],
  ])('of %s is refused, unless the body limit is higher', (_, text) => {
    expect(() => parseJson(text, 32, 1024 ** 2)).toThrow(
      'too many objects, lists or different keys',
    )
    expect(parseJson(text, 32, 4 * 1024 ** 2)).toBeInstanceOf(Object)
  })

  test.each([
    ['pairs', 170_000, () => '[1,2]'],
    ['small rows', 70_000, () => '{"x":1,"y":2}'],
    ['strings of digits', 120_000, (index) => `"${index}"`],
  ])('of %s is read', (_, count, item) => {
    expect(parseJson(`[${many(count, item)}]`, 32, 1024 ** 2)).toHaveLength(count)
  })
})
