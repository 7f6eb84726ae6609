import fc from 'fast-check'
import { Pattern } from '../../../plugins/routing/matching/pattern.js'
import { RouteIndex } from '../../../plugins/routing/matching/route-index.js'

// From the most specific to the least, each with the expression that it stands for.
const KINDS = { a: 'a', b: 'b', ':.x': '([^/]+)\\.x', ':': '([^/]+)', '*': '([^/].*)' }
const method = fc.constantFrom('GET', 'POST')
const route = fc
  .tuple(method, fc.array(fc.constantFrom('a', 'b', ':.x', ':'), { maxLength: 3 }), fc.boolean())
  .map(([method, kinds, isOpen]) => ({ method, kinds: isOpen ? [...kinds, '*'] : kinds }))
const path = fc
  .array(fc.constantFrom('a', 'a', 'b', 'c', 'a.x', ''), { maxLength: 4 })
  .map((all) => `/${all.join('/')}`)

function naiveMatch(routes, method, path) {
  const rank = ({ kinds }) => kinds.map((kind) => Object.keys(KINDS).indexOf(kind)).join('')
  for (const route of routes.toSorted((a, b) => rank(a).localeCompare(rank(b)))) {
    const match = new RegExp(`^${route.kinds.map((kind) => `/${KINDS[kind]}`).join('')}/?$`).exec(
      path,
    )
    if (match && route.method === method) return [route, match.slice(1)]
  }
  return [undefined, []]
}

test('the index agrees with trying each route in turn', () => {
  const agrees = (routes, method, path) => {
    const index = new RouteIndex()
    for (const route of routes) {
      const segments = route.kinds.map((kind, at) => kind.replace(/[:*]/, `$&p${at}`))
      index.add(route.method, Pattern.parse(`/${segments.join('/')}`), route)
    }
    const values = []
    const [expected, expectedValues] = naiveMatch(routes, method, path)
    expect(index.find(method, path, values)).toBe(expected)
    expect(values).toEqual(expectedValues)
    expect(index.methodsFor(path).includes(method)).toBe(expected !== undefined)
  }
  fc.assert(fc.property(fc.array(route, { maxLength: 25, size: 'max' }), method, path, agrees), {
    numRuns: 1000,
  })
})

test.each(['/:a/é x/{b}', '/{a}-{b}', '/v:a.:b', '/:a/x/:b.json', '/:a/*b'])(
  'a path built from %s survives a URL parser and matches with the same values',
  (source) => {
    const pattern = Pattern.parse(source)
    const index = new RouteIndex()
    index.add('GET', pattern, source)
    const unit = fc.oneof(
      fc.constantFrom(...'-./%?#\\ 2e'),
      fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
    )
    const value = fc
      .string({ unit, minLength: 1 })
      .filter((text) => text.split('/').every((piece) => !/^\.{0,2}$/.test(piece)))
    const returns = (a, b) => {
      const { pathname } = new URL(
        pattern.build((name) => ({ a, b })[name]),
        'http://localhost',
      )
      const values = []
      expect(index.find('GET', pathname, values)).toBe(source)
      expect(values.map(decodeURIComponent)).toEqual([a, b])
    }
    fc.assert(fc.property(value, value, returns), { numRuns: 300 })
  },
)
