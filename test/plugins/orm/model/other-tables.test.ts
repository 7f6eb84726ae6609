import { BelongsTo, BelongsToMany, Column, HasMany, Model, type Related, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('people', { discriminator: 'type', discriminatorValue: null })
class Person extends Model {
  @Column({ type: 'string' }) declare name
  @Column({ type: 'int', nullable: true }) declare bossId
  @HasMany(() => Admin, { foreignKey: 'bossId' }) declare admins
}

@Table('people')
class Admin extends Person {
  @Column({ type: 'int' }) declare level
}

@Table('people', { discriminatorValue: 'Staff::Owner' })
class Owner extends Admin {}

@Table('names', { view: true })
class Name extends Model {
  @Column({ type: 'string' }) declare name
}

@Table('visits', { primaryKey: [] })
class Visit extends Model {
  @Column({ type: 'string' }) declare path
}

@Table('billing.invoices')
class Invoice extends Model {
  @Column({ type: 'int', default: 0 }) declare total
  @Column({ type: 'int' }) declare personId
  @BelongsTo(() => Person) declare person: Related<Person>
  @BelongsToMany(() => Person, { pivotTable: 'billing.readers' }) declare readers
}

eachDatabase((context) => {
  let ann
  beforeAll(() => context.reset([Person, Visit, Invoice]))
  beforeEach(async () => {
    for (const type of [Invoice, Person]) await type.query().delete()
    ann = await Person.create({ name: 'ann' })
    await Person.create({ name: 'bob', bossId: ann.id })
    await Admin.create({ name: 'cat', bossId: ann.id, level: 1 })
    await Owner.create({ name: 'dan', level: 2 })
  })

  test('sub-types share a table, in which the base has no type', async () => {
    const people = await Person.orderBy('id').get()
    expect(people.map((one) => [one.constructor, one.type, one.level])).toEqual([
      [Person, null, undefined],
      [Person, null, undefined],
      [Admin, 'Admin', 1],
      [Owner, 'Staff::Owner', 2],
    ])
    await people[2].update({ name: 'Cat', level: 3 })
    expect(await Admin.where('level', 3).orWhere('name', 'ann').pluck('name')).toEqual(['Cat'])
    expect([await Admin.find(ann.id), await Admin.count(), await Owner.count()]).toEqual([
      null,
      2,
      1,
    ])
    expect(await Person.with('admins').withCount('admins').find(ann.id)).toMatchObject({
      admins: [{ name: 'Cat' }],
      adminsCount: 1,
    })
    expect([await Owner.query().update({ level: 9 }), await Admin.query().delete()]).toEqual([1, 2])
    expect(await Person.orderBy('id').pluck('name')).toEqual(['ann', 'bob'])
  })

  test('a view is read, and never written', async () => {
    await context.db.raw('CREATE VIEW names AS SELECT name FROM people')
    await context.db.createTables([Name])
    const { data, total } = await Name.paginate(2, 3)
    expect([data.map((one) => one.toJSON()), total]).toEqual([[{ name: 'dan' }], 4])
    for (const write of [
      () => Name.create({ name: 'x' }),
      () => data[0].delete(),
      () => Name.query().delete(),
    ])
      await expect(write()).rejects.toThrow('Name is a view')
  })

  test('a table with no key takes inserts and batch writes, and says what it cannot do', async () => {
    const [visit] = await Visit.createMany([{ path: '/a' }, { path: '/a' }, { path: '/b' }])
    for (const use of [
      () => Visit.find(1),
      () => visit.update({ path: '/c' }),
      () => visit.destroy(),
      () => Visit.limit(1).delete(),
    ])
      await expect(use()).rejects.toThrow('Visit has no key')
    expect(await Visit.where('path', '/a').update({ path: '/c' })).toBe(2)
  })

  test('a table in a schema is read, joined and written', async () => {
    const invoice = await Invoice.create({ person: ann })
    await invoice.update({ total: 5 })
    await invoice.relation('readers').sync([ann])
    await Invoice.where('invoices.total', 5).whereHas('readers').increment('total')
    expect(
      await Invoice.with('person', 'readers').where('billing.invoices.total', 6).first(),
    ).toMatchObject({ person: { name: 'ann' }, readers: [{ name: 'ann' }] })
    expect(
      await Person.query()
        .join('billing.invoices', 'invoices.person_id', 'people.id')
        .pluck('name'),
    ).toEqual(['ann'])
    await Invoice.transaction(() => Invoice.query().lockForUpdate().get())
    expect([await invoice.destroy(), await Invoice.count()]).toEqual([true, 0])
  })
})

eachDatabase(
  (context) => {
    test('a key of a counter and a time, as a partitioned table has, is read back', async () => {
      @Table('hits', { primaryKey: ['id', 'at'] })
      class Hit extends Model {
        @Column({ type: 'int', autoIncrement: true }) declare id
        @Column({ type: 'datetime', defaultSql: 'now()' }) declare at
        @Column({ type: 'string' }) declare path
      }
      await context.db.raw(
        'CREATE TABLE hits (id serial, at timestamptz DEFAULT now(), path text, PRIMARY KEY (id, at))',
      )
      const [, second] = await Hit.createMany([{ path: 'a' }, { path: 'b' }])
      await second.update({ path: 'c' })
      expect(await Hit.find([2, second.at])).toMatchObject({ path: 'c', at: expect.any(Date) })
    })

    test('a table with a dot in its own name is still found', async () => {
      @Table('old.things')
      class Thing extends Model {
        @Column({ type: 'string' }) declare name
      }
      await context.db.raw('CREATE TABLE "old.things" (id serial PRIMARY KEY, name text)')
      const thing = await Thing.create({ name: 'a' })
      await thing.update({ name: 'b' })
      expect([await Thing.query().pluck('name'), await thing.destroy()]).toEqual([['b'], true])
    })
  },
  { only: ['postgres'] },
)
