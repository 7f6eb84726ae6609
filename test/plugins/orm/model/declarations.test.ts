import { renderHtml } from 'myelin/mvc'
import { BelongsTo, Column, Database, HasMany, Model, Table } from 'myelin/orm'
import { testApp } from '../../../support/project.js'

/** Declares a model without decorator syntax, as plain JavaScript would. */
function declare(columns, table = {}, Base = Model) {
  class Thing extends Base {}
  for (const [property, options] of Object.entries(columns))
    Column(options)(Thing.prototype, property)
  return Table('things', table)(Thing)
}

test.each([
  [{ a: {} }, {}, 'Thing.a has a type that cannot be inferred'],
  [{ a: { type: 'strnig' } }, {}, 'unknown type "strnig". Did you mean "string"?'],
  [{ a: { type: 'enum' } }, {}, 'needs its values'],
  [{ a: { type: 'int', default: () => 1 } }, {}, 'Give it as "generate"'],
  [{ save: { type: 'int' } }, {}, 'Thing.save would hide a method'],
  [{ a: { type: 'int' }, b: { type: 'int', name: 'a' } }, {}, 'two columns called "a"'],
  [
    { a: { type: 'int', primary: true }, b: { type: 'int', primary: true } },
    { primaryKey: 'a' },
    'Thing has two keys: "b"',
  ],
  [
    { a: { type: 'int' } },
    { primaryKey: ['a', 'b'] },
    'Thing has "b" in its key, but no such column',
  ],
  [
    { title: { type: 'int' } },
    { indexes: [{ columns: ['titel'] }] },
    'no column "titel". Did you mean "title"?',
  ],
])('a faulty model is refused: %#', (columns, table, message) => {
  expect(() => declare(columns, table).fromArray({})).toThrow(message)
})

test('a model needs a table, and a sub-type a discriminator', () => {
  expect(() => class Loose extends Model {}.fromArray({})).toThrow('Loose has no table')
  expect(() => declare({}, {}, declare({})).fromArray({})).toThrow('must then name a discriminator')
})

test('a plain base class lends its columns', () => {
  class Named extends Model {
    @Column() declare name: string
  }
  expect(declare({}, {}, Named).fromArray({ name: 'a' }).name).toBe('a')
})

test('a relation names the column that it lacks', () => {
  @Table('orphans')
  class Orphan extends Model {
    @BelongsTo(() => Orphan) declare parent
  }
  expect(() => new Orphan().parent).toThrow('Orphan.parent needs the column "parent_id" on Orphan')
})

describe('in an application', () => {
  @Table('people')
  class Person extends Model {
    @Column() name!: string
    @Column({ hidden: true }) password!: string
    @Column({ nullable: true }) bossId!: number
    @BelongsTo(() => Person) boss
    @HasMany(() => Person) staff
  }

  test('views and JSON show no hidden column, and a missing row is a 404', async () => {
    const page =
      '{{person.name}}:{{person.boss.name}}:{{person.password}}{{#each person}}{{this}},{{/each}}'
    const find = async ({ params }) => (await Person.findOrFail(params.id)).load('boss', 'staff')
    const app = await testApp(
      { 'resources/views/index.hbs': page },
      {
        config: { database: { url: 'sqlite::memory:' } },
        routes(router) {
          router.get('/json/:id', find)
          router.get('/html/:id', async (request) =>
            renderHtml(200, { person: await find(request) }),
          )
        },
      },
    )
    await app.container.get(Database).createTables([Person])
    const boss = await Person.create({ name: 'Ada', password: 'hunter2' })
    await Person.create({ name: 'Bo', password: 'hunter2', boss })

    const ada = { id: 1, name: 'Ada', bossId: null }
    await app.client
      .get('/json/2')
      .expect(200, { id: 2, name: 'Bo', bossId: 1, boss: ada, staff: [] })
    const { text } = await app.client.get('/html/2')
    expect(text).toMatch(/^Bo:Ada:/)
    expect(text).not.toContain('hunter2')
    for (const id of [3, 'abc']) {
      await app.client
        .get(`/json/${id}`)
        .expect(404, { type: 'about:blank', title: 'Not Found', status: 404 })
    }

    boss.boss = boss
    expect(JSON.parse(JSON.stringify(boss)).boss).toEqual({ ...ada, bossId: 1 })
  })
})
