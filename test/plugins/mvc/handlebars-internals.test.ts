// If one of these fails after an upgrade of Handlebars, mend templates/handlebars-internals.ts.
import Handlebars from 'handlebars'

/** Compiles and renders `source` with a fresh instance, and gives what that showed of its insides. */
function observe(source) {
  const handlebars = Handlebars.create()
  const { template } = handlebars
  const seen = { output: '', specification: undefined, setUps: [], lookUps: [], partialCalls: [] }
  handlebars.registerPartial('card', () => '')
  handlebars.template = (specification) => {
    seen.specification = specification
    const main = (runtime, ...rest) => {
      const { lookupProperty, invokePartial } = runtime
      runtime.lookupProperty = (parent, name) => {
        seen.lookUps.push(name)
        return lookupProperty(parent, name)
      }
      runtime.invokePartial = (partial, context, options) => {
        seen.partialCalls.push([context, options.hash])
        return invokePartial.call(runtime, partial, context, options)
      }
      return specification.main(runtime, ...rest)
    }
    const compiled = template({ ...specification, main })
    const setUp = compiled._setup
    compiled._setup = (options) => {
      seen.setUps.push(options)
      setUp(options)
    }
    return compiled
  }
  seen.output = handlebars.compile(source)({ post: { title: 'Hi' } })
  return seen
}

test("a template is built by template(), and reads through its runtime's lookupProperty", () => {
  const { output, lookUps } = observe('{{post.title}}')
  expect([output, lookUps]).toEqual(['Hi', ['post', 'title']])
})

test('a rendering starts with _setup', () => {
  expect(observe('text').setUps).toEqual([{}])
})

test('a partial is called through invokePartial, with its hash apart from its context', () => {
  expect(observe('{{> card post size=1}}').partialCalls).toEqual([[{ title: 'Hi' }, { size: 1 }]])
})

test('useDecorators marks a template with an inline partial', () => {
  expect(observe('{{#*inline "a"}}{{/inline}}').specification.useDecorators).toBe(true)
  expect(observe('text').specification.useDecorators).toBeUndefined()
})
