import { rmSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import Handlebars from 'handlebars'
import { Collection, Dto, DtoFactory, PropertyNotFound } from 'myelin/dto'
import { TREE, USER, define, definitionFile } from './define.js'

test('reports errors by path, and forgets them once they are fixed', () => {
  const dto = define(USER).create()
  dto.username = 'ab'
  dto.phones.push({ number: '1' }, {})
  expect(dto.getErrors()).toEqual({})
  expect(dto.validate()).toBe(false)
  expect(dto.getErrors()).toEqual({
    username: ['must have at least 3 characters'],
    'phones.1.number': ['is required'],
  })
  dto.username = 'abc'
  dto.phones[1].number = '2'
  expect([dto.validate(), dto.getErrors()]).toEqual([true, {}])
})

test('shows its fields, and nothing else, to spreading, JSON and templates', () => {
  const dto = define(USER)
    .create()
    .fill({ age: 30, username: 'ada', address: { city: 'Oslo' }, tags: ['a', 'b'] })
  const data = {
    username: 'ada',
    age: 30,
    address: { city: 'Oslo', country: 'NO' },
    tags: ['a', 'b'],
  }
  expect(dto).toBeInstanceOf(Dto)
  expect({ ...dto }).toEqual(data)
  expect([dto.getAsJson(), JSON.stringify(dto)]).toEqual([
    JSON.stringify(data),
    JSON.stringify(data),
  ])
  expect(structuredClone(dto.toJSON())).toEqual(data)
  expect(Handlebars.compile('{{address.city}} {{#each tags}}{{this}}{{/each}}')(dto)).toBe(
    'Oslo ab',
  )
  expect(Object.freeze(dto).address.city).toBe('Oslo')
})

describe('an absent object or list', () => {
  test('stays absent when it is only read', () => {
    const dto = define(USER).create().fill({ username: 'ada' })
    expect([dto.address.country, dto.address.position.latitude, dto.tags.length]).toEqual([
      'NO',
      undefined,
      0,
    ])
    expect([dto.validate(), 'address' in dto, dto.getAsJson()]).toEqual([
      true,
      false,
      '{"username":"ada"}',
    ])
  })

  test('appears, with its defaults and parents, at the first write', () => {
    const dto = define(USER).create()
    const { address } = dto
    address.position.latitude = 59.9
    dto.meta.free = { form: [1] }
    expect(dto.address).toBe(address)
    expect(dto.toJSON()).toEqual({
      address: { country: 'NO', position: { latitude: 59.9 } },
      meta: { free: { form: [1] } },
    })
  })

  test('does not overwrite what was assigned after it was read', () => {
    const dto = define(USER).create()
    const stale = dto.address
    dto.address = { city: 'Oslo' }
    stale.city = 'Rome'
    expect(dto.address.city).toBe('Oslo')
  })
})

test.each([
  ['usernme', (dto) => (dto.usernme = 'x')],
  ['address.town', (dto) => (dto.address.town = 'x')],
  ['address.town', (dto) => (dto.address = { town: 'x' })],
  ['phones.0.kind', (dto) => dto.phones.push({ kind: 'x' })],
  ['validate', (dto) => (dto.validate = true)],
  ['__proto__', (dto) => (dto.__proto__ = {})],
  ['address.town', (dto) => dto.getProperty('address.town')],
])('refuses the undeclared %s, and changes nothing', (property, act) => {
  const dto = define(USER).create()
  expect(() => act(dto)).toThrow(PropertyNotFound)
  expect(() => act(dto)).toThrow(
    expect.objectContaining({ code: 'E_PROPERTY_NOT_FOUND', property }),
  )
  expect(dto.toJSON()).toEqual({})
})

test('names the file and the near miss of an undeclared field', () => {
  expect(() => (define(USER).create().usernme = 'x')).toThrow(
    /user\.yaml:\d+: .*Did you mean "username"\?/,
  )
})

test('fill merges objects, replaces lists, clears with null and ignores other keys', () => {
  const dto = define(USER)
    .create()
    .fill({ age: 20, address: { city: 'Oslo' }, tags: ['a', 'b'] })
  dto.fill({ age: null, is_admin: true, address: { country: 'SE', secret: 1 }, tags: ['c'] })
  expect({ ...dto }).toEqual({ address: { city: 'Oslo', country: 'SE' }, tags: ['c'] })
  expect(() => dto.fill('{}')).toThrow('E_DTO_USAGE')
})

test('changes no prototype', () => {
  const bad = '"__proto__": { "polluted": 1 }, "constructor": { "prototype": { "polluted": 1 } }'
  const dto = define(USER)
    .create()
    .fill(JSON.parse(`{ ${bad}, "address": { ${bad} }, "meta": { ${bad} } }`))
  dto.meta.__proto__ = { polluted: 1 }
  expect([{}.polluted, dto.polluted, dto.address.polluted, dto.meta.polluted]).toEqual(
    Array(4).fill(undefined),
  )
  expect(Object.keys(dto.meta)).toEqual(['constructor'])
  expect(() => define(JSON.parse('{ "__proto__": { "type": "string" } }'))).toThrow(
    'cannot be a key',
  )
})

test.each([
  'name',
  'type',
  'length',
  'constructor',
  'toString',
  'then',
  'validate',
  'fill',
  'toJSON',
  'getErrors',
])('treats a field called %s as any other', (name) => {
  const dto = define({ [name]: { type: 'string', required: true } }).create()
  expect([dto[name], Dto.prototype.validate.call(dto)]).toEqual([undefined, false])
  expect(Object.entries(Dto.prototype.getErrors.call(dto))).toEqual([[name, ['is required']]])
  dto[name] = 'x'
  expect([dto[name], Dto.prototype.validate.call(dto), JSON.stringify(dto)]).toEqual([
    'x',
    true,
    `{"${name}":"x"}`,
  ])
})

test('shares nothing with other instances, defaults or what it was given', () => {
  const factory = define({ ...USER, meta: { type: 'object', default: { seen: [] } } })
  const [first, second, tags] = [factory.create(), factory.create(), ['a']]
  first.meta.seen.push(1)
  first.fill({ tags, address: { city: 'Oslo' } })
  second.address = first.address
  second.address.city = 'Rome'
  tags.push('b')
  first.validate()
  expect(first.toJSON()).toEqual({
    address: { city: 'Oslo', country: 'NO' },
    tags: ['a'],
    meta: { seen: [1] },
  })
  expect([second.meta, factory.create().meta, second.getErrors()]).toEqual([
    { seen: [] },
    { seen: [] },
    {},
  ])
})

test('keeps the items of a list when it is reordered', () => {
  const dto = define(USER)
    .create()
    .fill({ phones: [{ number: '3' }, { number: '1' }, { number: '2' }] })
  const three = dto.phones[0]
  dto.phones.sort((a, b) => a.number - b.number).shift()
  three.number = 'three'
  expect(dto.phones).toEqual([{ number: '2' }, { number: 'three' }])
})

test('follows a definition that refers to itself, but refuses a value that contains itself', () => {
  const dto = define(TREE)
    .create()
    .fill({ label: 'a', children: [{ label: 'b', children: [{}] }] })
  dto.next.next.label = 'c'
  dto.validate()
  expect(Object.keys(dto.getErrors())).toEqual(['next.label', 'children.0.children.0.label'])
  const loop = { label: 'loop' }
  loop.next = loop
  expect(() => (dto.next = loop)).toThrow('E_DTO_DEPTH')
})

test('takes a file URL', () => {
  expect(new DtoFactory(pathToFileURL(definitionFile(USER))).create().validate()).toBe(false)
})

test('a subclass has members of its own, and reads its file once', () => {
  const path = definitionFile(USER)
  class User extends Dto {
    #secret = 'kept'
    visits = 0
    constructor() {
      super()
      this.loadConfiguration(path)
    }
    set city(city) {
      this.address.city = city
    }
    describe() {
      return `${this.username} ${this.#secret} ${++this.visits}`
    }
  }
  new User().username = 'other'
  rmSync(path)
  const user = new User().fill({ username: 'ada' })
  user.city = 'Oslo'
  expect([user.describe(), user.validate()]).toEqual(['ada kept 1', true])
  expect(user.toJSON()).toEqual({ username: 'ada', address: { city: 'Oslo', country: 'NO' } })
})

test('a Collection validates one list, and follows its changes', () => {
  const dto = define(USER).create()
  const phones = new Collection(dto.phones)
  expect(phones.validate()).toBe(true)
  dto.phones.push({ number: '1' }, {}, { number: '3' }, { number: '4' })
  expect([phones.validate(), [...phones].length]).toEqual([false, 4])
  expect(phones.getErrors()).toEqual({
    '': ['must have at most 3 items'],
    '1.number': ['is required'],
  })
  expect(() => new Collection([])).toThrow('E_DTO_USAGE')
})
