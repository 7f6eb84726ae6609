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
