import { join } from 'node:path'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import fc from 'fast-check'
import { DtoFactory, jsonSchemaOf } from 'myelin/dto'
import { project } from '../../../support/project.js'

function compile(fields) {
  const factory = new DtoFactory(
    join(project({ 'thing.yaml': `dto:\n  ${fields.join('\n  ')}` }), 'thing.yaml'),
  )
  const schema = jsonSchemaOf(factory.field)
  const ajv = addFormats(new Ajv2020({ keywords: ['x-pattern', 'x-precision'] }))
  const byDto = (input) => {
    const dto = factory.create()
    dto.fill(input)
    return dto.validate()
  }
  return { schema, bySchema: ajv.compile(schema), byDto }
}

const word = fc.string({ unit: fc.constantFrom('a', 'b', '1', 'é', '😀'), maxLength: 5 })
const number = fc.oneof(fc.integer({ min: -2, max: 7 }), fc.constant(2.5))
const node = fc.record({ value: fc.record({ value: fc.oneof(fc.constant({}), number) }) })

test.each([
  ['{ type: string, required: true }', fc.oneof(word, number)],
  ['{ type: string, length: { min: 2, max: 3 } }', word],
  ["{ type: string, pattern: '/^a+b?$/' }", word],
  ['{ type: string, enum: [a, b], default: a, required: true }', word],
  ['{ type: integer, range: { min: 0, max: 5 }, required: true }', number],
  ['{ type: float, range: { max: 2.5 } }', number],
  ['{ type: boolean }', fc.oneof(fc.boolean(), number)],
  ['{ type: array, max: 2, items: { type: integer } }', fc.array(number, { maxLength: 3 })],
  ['{ type: array, required: true }', fc.array(number, { maxLength: 1 })],
  [
    '{ type: object, required: true, properties: { x: { type: integer, required: true } } }',
    fc.record({ x: number }, { requiredKeys: [] }),
  ],
  ['{ type: dto, ref: thing.yaml }', node],
  ['{ type: string, enum: [a, b], nullable: true, required: true }', fc.option(word)],
  [
    '{ type: array, nullable: true, items: { type: integer, nullable: true } }',
    fc.option(fc.array(fc.option(number))),
  ],
  ['{ type: array, items: { type: integer } }', fc.array(fc.option(number), { maxLength: 2 })],
  [
    '{ type: dto, ref: thing.yaml, nullable: true, required: true }',
    fc.option(fc.record({ value: fc.option(node) })),
  ],
  ['{ type: uuid }', fc.oneof(fc.uuid({ version: 4 }), word)],
  ['{ type: date }', fc.constantFrom('2024-02-29', '2023-02-29', '1/2/2024')],
])('ajv and validation agree on %s', (rules, values) => {
  const { bySchema, byDto } = compile([`value: ${rules}`])
  fc.assert(
    fc.property(
      fc.record({ value: values }, { requiredKeys: [] }),
      (input) => bySchema(input) === byDto(input),
    ),
  )
})

test('rules that JSON Schema cannot state refuse nothing valid', () => {
  const { schema, bySchema } = compile([
    "code: { type: string, pattern: '/^a$/i' }",
    'price: { type: float, precision: 2 }',
  ])
  expect(schema.properties).toMatchObject({
    code: { 'x-pattern': '/^a$/i' },
    price: { 'x-precision': 2 },
  })
  expect(bySchema({ code: 'A', price: 0.07 })).toBe(true)
})
