import { join } from 'node:path'
import fc from 'fast-check'
import { DtoFactory } from 'myelin/dto'
import { project, writeFiles } from '../../support/project.js'

const factoryOf = (yaml, others = {}) =>
  new DtoFactory(join(project({ 'a.yaml': yaml, ...others }), 'a.yaml'))
const fieldOf = (rules) => factoryOf(`dto:\n  x: { ${rules} }`).field.properties.get('x')

function errorsOf(factory, data) {
  const dto = factory.create()
  dto.fill(data)
  dto.validate()
  return dto.getErrors()
}

test.each([
  ['type: bool, required: yes', { type: 'boolean', required: true }],
  ['type: datetime', { type: 'date_time' }],
  ['type: string, minLength: 1, maxLength: "2"', { length: { min: 1, max: 2 } }],
  ['type: string, min_length: 1, max_length: 2', { length: { min: 1, max: 2 } }],
  ['type: string, parameters: { min_length: 1, max_length: 2 }', { length: { min: 1, max: 2 } }],
  ['type: integer, minimum: 0, maximum: 2', { range: { min: 0, max: 2 } }],
  ['type: currency, min_value: 0.5, max_value: 2', { range: { min: 0.5, max: 2 } }],
  ['type: array, max: 3', { length: { max: 3 } }],
  ['type: string, format: email', { type: 'email' }],
  ['type: string, format: date', { type: 'date' }],
  ['type: date, format: d/m/Y', { type: 'date', format: 'd/m/Y' }],
  [
    'type: string, enum: [01, no, 1.50], default: 01',
    { enum: ['01', 'no', '1.50'], default: '01' },
  ],
  ['type: boolean, default: off', { default: false }],
  ['type: array, items: { type: string }, default: [007]', { default: ['007'] }],
  [
    'type: float, validators: [{ type: min, params: [1] }, { type: max, params: 2 }]',
    { range: { min: 1, max: 2 } },
  ],
])('%s', (rules, expected) => {
  expect(fieldOf(rules)).toMatchObject(expected)
})

test.each([
  ['type: strnig', 'unknown type "strnig". Did you mean "string"?'],
  ['type: string, requierd: true', 'unknown rule "requierd". Did you mean "required"?'],
  ['type: string, length: { mni: 1 }', 'Did you mean "min"?'],
  ['type: string, format: emial', 'Did you mean "email"?'],
  ['type: string, validators: [{ type: minLenght, params: 1 }]', 'Did you mean "minLength"?'],
  ['type: string, validators: [{ type: minLength }]', 'takes one value'],
  ['type: string, validators: [{ type: minLength, params: { max: 1 } }]', 'unknown key "max"'],
  ['type: string, validators: [IsNotEmpty]', 'a validator must be a map'],
  ['type: integer, validators: [{ type: email }]', 'does not apply'],
  ['required: true', 'has no type'],
  ['type: string, required: maybe', 'must be true or false'],
  ['type: string, required: null', 'must be true or false'],
  ['type: string, range: { min: 1 }', 'Text takes length'],
  ['type: integer, length: { min: 1 }', 'Numbers take range'],
  ['type: integer, pattern: /a/', 'does not apply'],
  ['type: email, version: 4', 'does not apply'],
  ['type: ip_address, version: 5', ''],
  ['type: array, properties: { a: { type: string } }', 'An array takes items'],
  ['type: string, minLength: -1', 'whole number'],
  ['type: string, minLength: 3, maxLength: 2', 'is above'],
  ['type: string, minLength: 3, length: { min: 2 }', 'contradicts'],
  ['type: float, minimum: "1,5"', 'must be a number'],
  ['type: string, pattern: "/(/"', ''],
  ['type: string, pattern: [a-z]', 'single quotes'],
  ['type: string, enum: []', 'one value or more'],
  ['type: integer, default: many', 'default must be a number'],
  ['type: string, enum: [a, b], default: c', 'default must be one of'],
  ['type: integer, minimum: 1, default: 0', 'default must'],
  ['type: array, items: { type: email }, default: [x]', 'default.0 must'],
  ['type: dto', 'needs a "ref"'],
  ['type: dto, ref: absent.yaml', 'there is no file'],
])('%s is refused at its line', (rules, message) => {
  expect(() => fieldOf(rules)).toThrow(/^E_DTO_DEFINITION .*a\.yaml:2: /)
  expect(() => fieldOf(rules)).toThrow(message)
})

test.each([
  '',
  'dto:',
  'dtos: {}',
  '- a',
  'dto: {}\nproperties: {}',
  'dto:\n  x: string',
  'dto: {}\nx: { type: url }',
])('the file %j is refused', (yaml) =>
  expect(() => factoryOf(yaml)).toThrow(/E_DTO_DEFINITION .*a\.yaml:\d/),
)

test('a validators list is enforced, with its own messages', () => {
  const factory = factoryOf(`properties:
  code:
    type: string
    validators:
      - { type: required, message: Give a code }
      - { type: minLength, params: { length: 2 }, message: 'Too {short}' }
      - { type: maxLength, params: { max: 3 }, message: Too long }
      - { type: pattern, params: { pattern: '/^[a-z]+$/i' }, message: Letters only }
  mail: { type: string, validators: [{ type: email, message: No address }] }
  age: { type: integer, validators: [{ type: min, params: { value: 18 }, message: Too young }] }`)
  expect(errorsOf(factory, { mail: 'x', age: 3 })).toEqual({
    code: ['Give a code'],
    mail: ['No address'],
    age: ['Too young'],
  })
  expect(errorsOf(factory, { code: '1' }).code.sort()).toEqual(['Letters only', 'Too {short}'])
  expect(errorsOf(factory, { code: 'ABCD' })).toEqual({ code: ['Too long'] })
})

test('a ref starts from its own file, and may lead back', () => {
  const factory = factoryOf(
    'dto:\n  id: { type: integer }\n  b: { type: dto, ref: common/b.yaml }',
    {
      'common/b.yaml': 'dto:\n  all: { type: array, items: { type: dto, ref: ../a.yaml } }',
    },
  )
  expect(Object.keys(errorsOf(factory, { b: { all: [{ b: { all: [{ id: 'x' }] } }] } }))).toEqual([
    'b.all.0.b.all.0.id',
  ])
})

test('any mix of rules loads or is refused with a place', () => {
  const root = project()
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.nat(5),
    fc.record({ min: fc.nat(3), max: fc.nat(3) }),
  )
  const key = fc.constantFrom(
    ...'required default length range max pattern enum format items validators'.split(' '),
  )
  const type = fc.constantFrom('string', 'integer', 'array', 'object', 'date', 'bool')
  let count = 0
  fc.assert(
    fc.property(type, fc.dictionary(key, value, { maxKeys: 2 }), (type, rules) => {
      const name = `${count++}.yaml`
      writeFiles(root, { [name]: JSON.stringify({ dto: { x: { type, ...rules } } }) })
      try {
        new DtoFactory(join(root, name)).create()
      } catch (error) {
        expect(error.message).toMatch(/^E_(DTO_DEFINITION|YAML) .*\.yaml:1: /)
      }
    }),
  )
})
