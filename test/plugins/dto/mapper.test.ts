import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import { Collection, DtoFactory, Mapper, MapperFactory } from 'myelin/dto'
import { NestedTooDeeply } from '../../../plugins/dto/errors.js'
import { project } from '../../support/project.js'

const USER = `dto:
  username: { type: string }
  fill: { type: string }
  age: { type: integer }
  role: { type: string, default: member }
  extra: { type: object }
  address: { type: object, properties: { street: { type: string }, city: { type: string } } }
  tags: { type: array, items: { type: string } }
  phoneNumbers: { type: array, items: { type: object, properties: { type: { type: string }, number: { type: string } } } }
  orders:
    type: array
    items:
      type: object
      properties:
        id: { type: integer }
        lines: { type: array, items: { type: object, properties: { sku: { type: string }, unit: { type: string } } } }
`

let users
beforeEach(() => {
  users = new DtoFactory(join(project({ 'user.yaml': USER }), 'user.yaml'))
})

const factoryOf = (text) =>
  new MapperFactory(pathToFileURL(join(project({ 'map.yaml': text }), 'map.yaml')))
const mapperOf = (lines) =>
  lines.reduce((mapper, line) => mapper.addMapping(...line.split(': ')), new Mapper())
const mapped = (lines, source) =>
  JSON.parse(mapperOf(lines).map(users.create(), source).getAsJson())

test('a map file fills plain, nested and listed fields', () => {
  const mapper = factoryOf(`map:
  crm.login: dto.username
  crm.person.profile.years: user.age
  crm.person.town: [dto.address.city, dto.extra.town]
  crm.phones: dto.phoneNumbers
  crm.phones.type: dto.phoneNumbers.type
  crm.phones.value: dto.phoneNumbers.number
`).create()
  const phones = [
    { type: 'mobile', value: '+4711' },
    { type: 'home', value: '+4722' },
  ]
  const dto = users.create()
  const crm = { login: 'kari', person: { profile: { years: 30 }, town: 'Oslo' }, phones }
  expect(mapper.map(dto, { crm })).toBe(dto)
  expect([dto.username, dto.age, dto.address.city, dto.extra.town]).toEqual([
    'kari',
    30,
    'Oslo',
    'Oslo',
  ])
  expect(dto.phoneNumbers.map(({ type, number }) => ({ type, value: number }))).toEqual(phones)
  expect(dto.validate()).toBe(true)
})

test.each([
  [
    'to a path that starts with "target"',
    ['source.a: target.age'],
    { source: { a: 1 } },
    { age: 1 },
  ],
  ['falsy values', ['a: dto.age', 'b: dto.username'], { a: 0, b: '' }, { age: 0, username: '' }],
  [
    'nothing from a missing path',
    ['a.b: dto.age', 'c.length: dto.age'],
    { a: null, c: 'text' },
    {},
  ],
  [
    'the last source that is present',
    ['a: dto.age', 'b: dto.age', 'c: dto.age'],
    { a: 1, b: 2 },
    { age: 2 },
  ],
  ['a field that is named like a method', ['a: dto.fill'], { a: 'x' }, { fill: 'x' }],
  ['only the declared part of a whole', ['a: dto'], { a: { age: 1, is_admin: true } }, { age: 1 }],
  [
    'a part over its whole',
    ['b: dto.address.city', 'a: dto.address'],
    { a: { street: 's', city: 'x' }, b: 'y' },
    { address: { street: 's', city: 'y' } },
  ],
  ['a list of scalars', ['a: dto.tags'], { a: ['x', 'y'] }, { tags: ['x', 'y'] }],
  ['scalars to the item itself', ['a: dto.tags.item'], { a: ['x', 'y'] }, { tags: ['x', 'y'] }],
  [
    'scalars into items',
    ['a: dto.phoneNumbers.number'],
    { a: ['1', '2'] },
    { phoneNumbers: [{ number: '1' }, { number: '2' }] },
  ],
  [
    'a lone value to a list of one',
    ['a: dto.tags', 'a: dto.phoneNumbers.item.number'],
    { a: '1' },
    { tags: ['1'], phoneNumbers: [{ number: '1' }] },
  ],
  [
    'a lone value into every item',
    ['t: dto.phoneNumbers.type', 'a: dto.phoneNumbers.number'],
    { t: 'x', a: ['1', '2'] },
    {
      phoneNumbers: [
        { type: 'x', number: '1' },
        { type: 'x', number: '2' },
      ],
    },
  ],
  [
    'a lone value into no item of an empty list',
    ['t: dto.phoneNumbers.type', 'a: dto.phoneNumbers.number'],
    { t: 'x', a: [] },
    { phoneNumbers: [] },
  ],
  [
    'one member of all items',
    ['a.b.c: dto.tags'],
    { a: [{ b: [{ c: 'x' }, {}] }, { b: [{ c: 'y' }] }] },
    { tags: ['x', 'y'] },
  ],
  [
    'by position',
    ['a.1.b: dto.age', 'a.0.b: dto.orders.0.id'],
    { a: [{ b: 1 }, { b: 2 }] },
    { age: 2, orders: [{ id: 1 }] },
  ],
  [
    'from a list at the top',
    ['n: dto.orders.id'],
    [{ n: 1 }, { n: 2 }],
    { orders: [{ id: 1 }, { id: 2 }] },
  ],
])('maps %s', (_, lines, source, expected) => {
  expect(mapped(lines, source)).toEqual({ role: 'member', ...expected })
})

test('what is not mapped keeps its value, and a mapped list is replaced', () => {
  const dto = users.create()
  Object.assign(dto, { age: 3, address: { street: 's' }, tags: ['x', 'y'] })
  mapperOf(['a: dto.address.city', 'b: dto.tags', 'c: dto.age']).map(dto, { a: 'Oslo', b: ['z'] })
  expect(dto.toJSON()).toEqual({
    age: 3,
    role: 'member',
    address: { street: 's', city: 'Oslo' },
    tags: ['z'],
  })
})

test('a value of the wrong shape is left for validation to report', () => {
  const dto = mapperOf(['a.b: dto.age', 'c: dto.address']).map(users.create(), {
    a: [{ b: 1 }],
    c: 'Oslo',
  })
  expect(dto.validate()).toBe(false)
  expect(Object.keys(dto.getErrors())).toEqual(['age', 'address'])
})

test('reads getters, DTOs and collections, but no methods', () => {
  const other = users.create()
  Object.assign(other, { age: 7, tags: ['x'] })
  class Account {
    get login() {
      return 'kari'
    }
  }
  const source = { account: new Account(), other, tags: new Collection(other.tags) }
  const lines = [
    'account.login: dto.username',
    'other.age: dto.age',
    'tags: dto.tags',
    'other.validate: dto.role',
  ]
  expect(mapped(lines, source)).toEqual({ username: 'kari', age: 7, tags: ['x'], role: 'member' })
})

test('no path or data reaches a prototype', () => {
  expect(() => mapperOf(['a: dto.extra.__proto__.polluted'])).toThrow('E_MAPPING')
  expect(() => mapperOf(['__proto__.a: dto.age'])).toThrow('E_MAPPING')
  expect(() => mapped(['a: dto.constructor.prototype.polluted'], { a: 1 })).toThrow(
    'no property "constructor"',
  )
  const source = JSON.parse('{ "a": 1, "b": { "__proto__": { "polluted": 1 } } }')
  const lines = [
    'a: dto.extra.constructor.prototype.polluted',
    'b: dto.extra',
    'constructor.name: dto.username',
  ]
  const dto = mapperOf(lines).map(users.create(), source)
  expect([{}.polluted, dto.extra.polluted, dto.username]).toEqual([undefined, undefined, undefined])
})

test('null resets a field, and a list that a source DTO lacks changes nothing', () => {
  const dto = Object.assign(users.create(), { age: 3, role: 'admin', tags: ['x'] })
  mapperOf(['a: dto.age', 'a: dto.role', 'other.tags: dto.tags']).map(dto, {
    a: null,
    other: users.create(),
  })
  expect(dto.toJSON()).toEqual({ role: 'member', tags: ['x'] })
})

test('a source that contains itself is refused', () => {
  const list = []
  list.push(list, list)
  expect(() => mapped(['a.b: dto.tags'], { a: list })).toThrow(NestedTooDeeply)
  expect(() => mapped(['a: dto.extra.a'], { a: list })).toThrow(NestedTooDeeply)
})

test('mappers of one factory share nothing', () => {
  const factory = factoryOf('map:\n  a: dto.age\n')
  factory.create().addMapping('b', 'dto.username')
  expect(factory.create().map(users.create(), { a: 1, b: 'x' }).toJSON()).toEqual({
    age: 1,
    role: 'member',
  })
})

test.each([
  ['b: dto.adress.city', 'Did you mean "address"?'],
  ['b: dto.orders.lines.skuu', 'Did you mean "sku"?'],
  ['b: usr.age', 'must start with "dto" or "user". Did you mean "user"?'],
  ['b: age', 'Did you mean "dto.age"?'],
  ['b: dto.age.years', 'of type integer'],
  ['b..c: dto.age', 'is not a path'],
  ['b.*.c: dto.tags', 'needs no [] or *'],
  ['b:', 'needs a target'],
  ['b: { c: dto.age }', 'needs a target'],
])('"%s" is refused with its line, and nothing is set', (line, message) => {
  const dto = users.create()
  const run = () => factoryOf(`map:\n  a: dto.age\n  ${line}\n`).create().map(dto, { a: 1 })
  expect(run).toThrow(/^E_MAPPING .*map\.yaml:3: /)
  expect(run).toThrow(message)
  expect(dto.age).toBeUndefined()
})

test.each([
  ['', 'expected "map:"'],
  ['map: [a]', 'expected "map:"'],
  ['maps:\n  a: dto.age', 'Did you mean "map"?'],
  ['map:\n  a: dto.age\nb: dto.username', 'map.yaml:3: unknown key "b"'],
])('the file %j is refused', (text, message) => {
  expect(() => factoryOf(text)).toThrow(message)
})

test('lists within lists keep their items together, in any order of lines and with any gaps', () => {
  const partial = (members) => fc.record(members, { requiredKeys: [] })
  const carts = fc.array(
    partial({ no: fc.nat(), rows: fc.array(partial({ code: fc.string(), per: fc.string() })) }),
  )
  const lines = [
    'c.no: dto.orders.id',
    'c.rows.code: dto.orders.lines.sku',
    'c.rows.per: dto.orders.lines.unit',
  ]
  const holds = (c, order) => {
    const expected = c.map(({ no, rows }) => ({
      id: no,
      lines: rows?.map(({ code, per }) => ({ sku: code, unit: per })),
    }))
    expect(mapped(order, { c }).orders).toEqual(expected)
  }
  fc.assert(fc.property(carts, fc.shuffledSubarray(lines, { minLength: 3 }), holds))
})

test('any JSON is mapped without a throw, and stays as it was', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.jsonValue({ maxDepth: 0 }),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(fc.constantFrom('a', 'b', 'lines'), tie('value')),
    ),
  }))
  const targets = [
    'extra',
    'extra.a.b',
    'address',
    'tags',
    'tags.item',
    'orders',
    'orders.lines.sku',
    'orders.1.id',
  ]
  const line = fc.tuple(fc.constantFrom('a', 'a.b', 'a.0', 'a.a.b'), fc.constantFrom(...targets))
  const holds = (a, pairs) => {
    const before = JSON.stringify(a)
    mapperOf(pairs.map((pair) => pair.join(': dto.')))
      .map(users.create(), { a })
      .validate()
    expect(JSON.stringify(a)).toBe(before)
  }
  fc.assert(fc.property(value, fc.array(line), holds), { numRuns: 500 })
})
