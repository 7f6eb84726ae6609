import fc from 'fast-check'
import { Dto, DtoFactory } from 'myelin/dto'
import { SafeHtml } from 'myelin/mvc'
import { BelongsTo, Column, HasMany, Model, Table } from 'myelin/orm'
import { cached } from 'myelin/view-cache'
import { keyOf, snapshotOf } from '../../../plugins/view-cache/data/snapshot.js'
import { StandIn } from '../../../plugins/view-cache/data/stand-in.js'
import { eachDatabase } from '../../support/databases.js'
import { project } from '../../support/project.js'
import { site } from './site.js'

class Money {
  #cents
  constructor(cents) {
    this.#cents = cents
  }
  get cents() {
    return this.#cents
  }
}

class Vault {
  #secret = 1
  reveal() {
    return this.#secret
  }
}

const copyOf = (data) => new StandIn(JSON.parse(JSON.stringify(snapshotOf(data)))).data

test.each([
  ['a Date', '{{v}}', (n) => new Date(n * 1e9)],
  ['a Map', '{{#each v}}{{this}}{{/each}}', (n) => new Map([['k', n]])],
  ['a Set', '{{#each v}}{{this}}{{/each}}', (n) => new Set([n])],
  ['a BigInt', '{{v}}', (n) => 2n ** 64n + BigInt(n)],
  ['a getter of a class', '{{v.cents}}', (n) => new Money(n)],
  [
    'a getter that is not listed',
    '{{v.n}}',
    (n) => Object.defineProperty({}, 'n', { get: () => n }),
  ],
  ['an inherited value', '{{v.n}}', (n) => Object.create({ n })],
  ['a Buffer', '{{v}}', (n) => Buffer.from(String(n))],
  ['a URL', '{{v}}', (n) => new URL(`http://a.test/${n}`)],
  ['its being markup', '{{v}}', (n) => (n === 1 ? new SafeHtml('<b>') : '<b>')],
  [
    'the order of keys',
    '{{#each v}}{{@key}}{{/each}}',
    (n) => (n === 1 ? { a: 0, b: 0 } : { b: 0, a: 0 }),
  ],
  ['NaN and null', '{{v}}', (n) => (n === 1 ? NaN : null)],
  ['identity', '{{eq v.[0] v.[1]}}', (n) => (n === 1 ? Array(2).fill({}) : [{}, {}])],
  ['the end of long text', '{{v}}', (n) => 'x'.repeat(20_000) + n],
])('data that differs only in %s has its own entry', async (_, source, make) => {
  const app = await site({ 'index.hbs': source })
  const outputs = []
  for (const n of [1, 2, 1, 2]) outputs.push(await app.show({ v: make(n) }))
  expect(outputs[0]).not.toBe(outputs[1])
  expect(outputs.slice(2)).toEqual(outputs.slice(0, 2))
  expect(app.seen).toEqual(['miss', 'miss', 'hit', 'hit'])
})

class Endless {
  get next() {
    return new Endless()
  }
}
class Eager {
  get later() {
    return Promise.reject(new Error('never read'))
  }
}
const cycle = {}
cycle.self = cycle

test.each([
  ['a function', () => 1],
  ['a symbol', Symbol('s')],
  ['a cycle', cycle],
  ['a promise', Promise.resolve()],
  ['a proxy', new Proxy({}, { get: () => 1 })],
  ['an iterator', [1].values()],
  ['a WeakMap', new WeakMap()],
  ['a RegExp', /a/],
  ['an array with a name', Object.assign([1], { total: 2 })],
  ['private state', new Vault()],
  ['endless getters', new Endless()],
  ['a getter that rejects', new Eager()],
])('data with %s is rendered, not cached', async (_, v) => {
  const app = await site({ 'index.hbs': '{{n}}' })
  expect([await app.show({ n: 1, v }), await app.show({ n: 1, v })]).toEqual(['1', '1'])
  expect(app.seen).toEqual([])
})

test('data that changes while the store is asked is not kept under its old key', async () => {
  const app = await site({ 'index.hbs': '{{n}}' })
  await app.show({ n: 0 })
  const [data, { read }] = [{ n: 1 }, app.cache.store]
  app.cache.store.read = async (key) => {
    if (key.startsWith('html/')) data.n = 2
    return read(key)
  }
  expect(await app.show(data)).toBe('2')
  expect(await app.show({ n: 1 })).toBe('1')
})

test('a DTO is keyed and copied by its values, and by the defaults of absent objects', async () => {
  const yaml = (city) =>
    `dto:\n  name: { type: string }\n  tags: { type: array, items: { type: string } }\n` +
    `  address: { type: object, properties: { city: { type: string, default: ${city} } } }`
  const root = project({ 'a.yaml': yaml('Oslo'), 'b.yaml': yaml('Rome') })
  const make = (file, name) =>
    new DtoFactory(`${root}/${file}.yaml`).create().fill({ name, tags: ['t'] })
  const app = await site({ 'index.hbs': '{{name}} {{tags}} {{address.city}}' })
  const outputs = []
  for (const dto of [
    make('a', 'x'),
    make('a', 'y'),
    make('b', 'x'),
    make('a', 'x'),
    copyOf(make('b', 'z')),
  ]) {
    outputs.push(await app.show(dto))
  }
  expect(outputs).toEqual(['x t Oslo', 'y t Oslo', 'x t Rome', 'x t Oslo', 'z t Rome'])
  expect(app.seen).toEqual(['miss', 'miss', 'miss', 'hit'])
  expect(keyOf(new Dto())).toBeDefined()
})

const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  stringUnit: 'binary',
})

test('any built-in data survives a copy, so that no two share a key', () => {
  fc.assert(
    fc.property(anything, (value) => {
      const copy = copyOf({ value })
      expect(keyOf({ value })).toEqual(expect.any(String))
      expect(keyOf(copy)).toBe(keyOf({ value }))
      expect(structuredClone(copy)).toEqual(structuredClone({ value }))
    }),
  )
})

@Table('authors')
class Author extends Model {
  @Column() declare name: string
  @Column({ hidden: true }) declare secret: string
  @HasMany(() => Book) declare books
}

@Table('books')
class Book extends Model {
  @Column() declare title: string
  @Column({ type: 'int' }) declare authorId: number
  @BelongsTo(() => Author) declare author
}

eachDatabase(
  (context) => {
    beforeEach(async () => {
      await context.reset([Author, Book])
      const author = await Author.create({ name: 'Ann', secret: 'hunter2' })
      await Book.create({ title: 'One', authorId: author.id })
    })
    const book = () => Book.query().with('author').first()

    test('a model is keyed by its loaded relations and hidden columns', async () => {
      const helpers = [{ name: 'hint', pure: true, call: ({ args }) => args[0].secret[0] }]
      const app = await site(
        { 'index.hbs': '{{title}} {{author.name}} {{author.secret}}{{hint author}}' },
        { helpers },
      )
      expect([await app.show(await book()), await app.show(await book())]).toEqual([
        'One Ann h',
        'One Ann h',
      ])
      await (await Author.find(1)).update({ name: 'Bea' })
      expect(await app.show(await book())).toBe('One Bea h')
      await (await Author.find(1)).update({ secret: 'x' })
      expect(await app.show(await book())).toBe('One Bea x')
      await expect(app.show(await Book.find(1))).rejects.toThrow('is not loaded')
      expect(app.seen).toEqual(['miss', 'hit', 'miss', 'miss', 'miss'])
    })

    test('a keyed hit under a personal layout sends no query, and stores no hidden column', async () => {
      const layout =
        '{{@user}}{{book.title}} by {{book.author.name}}{{book.author.secret}}: {{content}}'
      const app = await site({ 'index.hbs': '{{book.id}}', 'layouts/default.hbs': layout })
      const show = async () =>
        expect(await app.show(cached('book', async () => ({ book: await book() })))).toBe(
          'One by Ann: 1',
        )
      expect(await context.queries(show)).toHaveLength(2)
      expect(await context.queries(show)).toEqual([])
      let stored = ''
      for await (const { key } of app.cache.store.entries())
        stored += await app.cache.store.read(key)
      expect(stored).toContain('Ann')
      expect(stored).not.toContain('hunter2')
    })
  },
  { only: ['sqlite'] },
)
