import { Dto, Property } from 'myelin/dto'
import { USER, define } from './define.js'

const notRoot = {
  validate: (value) => value.toLowerCase() !== 'root',
  getError: () => 'is {{reserved}}',
}

function errorsOf(dto) {
  dto.validate()
  return dto.getErrors()
}

test('builds a DTO in code', () => {
  const username = new Property()
  username.setName('username')
  username.addLengthValidator(3, 20)
  username.setType('string')
  username.setRequired(true)
  const dto = new Dto()
    .addProperty(username)
    .addProperty(new Property('age').setType('integer').addRangeValidator(18).setValue(17))
    .addProperty(new Property('role', { type: 'string', enum: ['user', 'admin'], default: 'user' }))
  expect(errorsOf(dto)).toEqual({ username: ['is required'], age: ['must be at least 18'] })
  dto.fill({ username: 'ada', age: 18 })
  expect([dto.validate(), username.getValue(), dto.role]).toEqual([true, 'ada', 'user'])
  expect([username.getName(), username.getType(), username.isRequired()]).toEqual([
    'username',
    'string',
    true,
  ])
  username.addValidator(notRoot).setValue('Root')
  expect(errorsOf(dto)).toEqual({ username: ['is {{reserved}}'] })
})

test('validates alone, with a type of its own', () => {
  const even = {
    name: 'even',
    kind: 'number',
    compile: () => (value) => (value % 2 ? 'must be even' : undefined),
  }
  const property = new Property('count').setType(even).setValue(3)
  expect([property.validate(), property.getErrors()]).toEqual([false, ['must be even']])
  expect([property.setValue(4).validate(), property.getErrors()]).toEqual([true, []])
})

test('validates one field of a DTO, with its members', () => {
  const dto = define(USER).create()
  const address = dto.getProperty('address')
  expect([address.validate(), address.getValue()]).toEqual([true, undefined])
  dto.getProperty('address.position.latitude').setValue(1)
  expect([address.validate(), address.getErrors()]).toEqual([false, ['city is required']])
})

test('a change of rules stays in its instance', () => {
  const factory = define(USER)
  const [changed, other] = [1, 2].map(() =>
    factory.create().fill({ username: 'ada', address: { city: 'root' } }),
  )
  changed.getProperty('address.city').addValidator(notRoot).addLengthValidator(5)
  changed.getProperty('age').setRequired()
  changed.addProperty(new Property('extra', { type: 'string' }))
  expect(errorsOf(changed)).toEqual({
    age: ['is required'],
    'address.city': ['must have at least 5 characters', 'is {{reserved}}'],
  })
  expect(errorsOf(other)).toEqual({})
  expect(() => (other.extra = 'x')).toThrow('E_PROPERTY_NOT_FOUND')
})

test('one property in two DTOs holds a value in each', () => {
  const property = new Property('note', { type: 'string' })
  const first = new Dto().addProperty(property).fill({ note: 'a' })
  expect([new Dto().addProperty(property).note, first.note]).toEqual([undefined, 'a'])
})

test('a validator sees no absent or mistyped value, and its own fault is not hidden', () => {
  const dto = new Dto().addProperty(new Property('user', { type: 'string' }).addValidator(notRoot))
  expect([errorsOf(dto), errorsOf(dto.fill({ user: 5 }))]).toEqual([{}, { user: ['must be text'] }])
  dto.getProperty('user').addValidator({ validate: () => JSON.parse('{'), getError: () => '' })
  expect(() => dto.fill({ user: 'a' }).validate()).toThrow('JSON')
})

test('refuses a validator that answers with a promise', () => {
  const property = new Property('user', { type: 'string' }).setValue('a')
  property.addValidator({ validate: async () => false, getError: () => 'is taken' })
  expect(() => property.validate()).toThrow(/E_DTO_USAGE property "user"/)
})

test.each([
  [
    /property "a".*Did you mean "string"/,
    (dto) => dto.addProperty(new Property('a').setType('strnig')),
  ],
  [/does not apply to the type integer/, (dto) => dto.getProperty('age').addLengthValidator(1, 2)],
  [/needs a name/, (dto) => dto.addProperty(new Property().setType('string'))],
  [/needs a name/, (dto) => dto.addProperty(new Property('__proto__').setType('string'))],
  [/its type is fixed/, (dto) => dto.getProperty('age').setType('string')],
])('refuses what it could not enforce: %s', (message, act) => {
  expect(() => act(define(USER).create())).toThrow(message)
})
