import fc from 'fast-check'
import { orderPlugins } from '../../kernel/plugin/order.js'

const order = (plugins) =>
  orderPlugins(new Map(plugins.map((each) => [each.name, each]))).map(({ name }) => name)

test('keeps the given order, and ignores an "after" that is off', () => {
  expect(order([{ name: 'b', after: ['off'] }, { name: 'a' }])).toEqual(['b', 'a'])
})

test('a cycle prints its whole chain and nothing else', () => {
  const plugins = [
    { name: 'x', requires: ['a'] },
    { name: 'a', requires: ['b'] },
    { name: 'b', after: ['c'] },
    { name: 'c', requires: ['a'] },
  ]
  expect(() => order(plugins)).toThrow('E_PLUGIN_CYCLE a -> b -> c -> a.')
})

test('in any graph without a cycle, each plugin comes once, after all that it names', () => {
  const picks = fc.array(fc.nat(), { maxLength: 3 })
  const graphs = fc.array(fc.tuple(picks, picks), { maxLength: 12 }).chain((rows) => {
    const plugins = rows.map((row, index) => {
      const [requires, after] = row.map((list) =>
        index ? list.map((pick) => `p${pick % index}`) : [],
      )
      return { name: `p${index}`, requires, after }
    })
    return fc.shuffledSubarray(plugins, { minLength: plugins.length })
  })
  fc.assert(
    fc.property(graphs, (plugins) => {
      const names = order(plugins)
      expect(names).toHaveLength(plugins.length)
      for (const { name, requires, after } of plugins) {
        expect(names.slice(0, names.indexOf(name))).toEqual(
          expect.arrayContaining([...requires, ...after]),
        )
      }
    }),
  )
})
