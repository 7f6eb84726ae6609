import fc from 'fast-check'
import {
  BelongsTo,
  BelongsToMany,
  Column,
  Condition,
  HasMany,
  Model,
  type Related,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('people')
class Person extends Model {
  @Column({ type: 'string' }) declare name
  @Column({ type: 'int', nullable: true }) declare bossId
  @HasMany(() => Person, { foreignKey: 'bossId' }) declare staff
  @HasMany(() => Sale) declare sales
  @BelongsToMany(() => Sale, { pivotTable: 'stars' }) declare starred
}

@Table('sales')
class Sale extends Model {
  @Column({ type: 'int' }) declare personId
  @Column({ type: 'decimal' }) declare price
  @Column({ type: 'string' }) declare item
  @BelongsTo(() => Person) declare person: Related<Person>
}

const names = (query) => query.orderBy('id').pluck('name')

eachDatabase((context) => {
  let ann
  beforeAll(async () => {
    await context.reset([Person, Sale])
    ann = await Person.create({ name: 'ann' })
    const [bob, cat] = await Person.createMany(
      ['bob', 'cat'].map((name) => ({ name, bossId: ann.id })),
    )
    const sales = await Sale.createMany([
      { person: bob, price: '0.10', item: 'pin' },
      { person: bob, price: '0.20', item: 'pen' },
      { person: bob, price: '9.00', item: 'ink' },
      { person: cat, price: '100.00', item: 'desk' },
    ])
    await ann.relation('starred').attach(sales.slice(0, 2))
  })

  test('aggregates of relations come with the models, in one query', async () => {
    let people
    const cheap = (sales) => sales.where('price', '<', 1)
    const query = Person.withCount('sales')
      .withCount('staff')
      .withCount('starred')
      .withCount('sales as cheap', cheap)
      .withSum('sales', 'price', cheap)
      .withExists('sales')
      .where('name', '!=', 'dan')
    const sql = await context.queries(async () => (people = await query.orderBy('id').get()))
    expect(people.map((person) => person.toJSON())).toMatchObject([
      {
        name: 'ann',
        salesCount: 0,
        staffCount: 2,
        starredCount: 2,
        cheap: 0,
        salesSumPrice: '0.00',
        salesExists: false,
      },
      {
        name: 'bob',
        salesCount: 3,
        staffCount: 0,
        starredCount: 0,
        cheap: 2,
        salesSumPrice: '0.30',
        salesExists: true,
      },
      { name: 'cat', salesCount: 1, cheap: 0, salesSumPrice: '0.00', salesExists: true },
    ])
    expect([sql.length, people[0].isDirty()]).toEqual([1, false])
  })

  test('an aggregate of a relation sorts, filters and pages', async () => {
    const counted = () => Person.withCount('sales', (sales) => sales.where('item', '!=', 'ink'))
    expect(await counted().orderBy('salesCount', 'desc').pluck('name')).toEqual([
      'bob',
      'cat',
      'ann',
    ])
    expect(await names(counted().having('salesCount', '>', 1).orHaving('salesCount', 0))).toEqual([
      'ann',
      'bob',
    ])
    expect(await names(Person.withExists('sales').having('salesExists', false))).toEqual(['ann'])
    const summed = Person.withSum('sales', 'price')
      .having('salesSumPrice', '>', 1)
      .orderBy('salesSumPrice', 'desc')
    expect(await summed.paginate(2, 1)).toMatchObject({
      total: 2,
      data: [{ name: 'bob', salesSumPrice: '9.30' }],
    })
    const busiest = (staff) =>
      staff
        .withCount('sales', (q) => q.where('price', '>', 50))
        .orderBy('salesCount', 'desc')
        .limit(1)
    expect((await Person.with('staff', busiest).find(ann.id)).staff).toMatchObject([
      { name: 'cat', salesCount: 1 },
    ])
    expect(await counted().having('salesCount', 1).update({ name: 'cat' })).toBe(1)
  })

  test('a wrong aggregate of a relation is named', async () => {
    expect(() => Person.withCount('sale')).toThrow('Person has no relation "sale"')
    expect(() => Person.withCount('sales.person')).toThrow('withCount() takes a relation of Person')
    expect(() => Person.withSum('sales', 'prize')).toThrow('Sale has no column "prize"')
    await expect(Person.withSum('sales', 'item').get()).rejects.toThrow(
      'SUM(Sale.item) has no meaning',
    )
    await expect(Person.withCount('sales as name').get()).rejects.toThrow('"name"')
    await expect(Person.withCount('sales').withCount('sales').get()).rejects.toThrow('Two values')
  })

  test('a column is compared with a query', async () => {
    const sellers = Sale.where('price', '>', 5).select('personId')
    expect(await names(Person.where('name', '!=', 'cat').whereIn('id', sellers))).toEqual(['bob'])
    expect(await Sale.whereIn('personId', Person.where('name', 'cat')).pluck('item')).toEqual([
      'desk',
    ])
    expect(
      await names(Person.whereIn('id', Sale.select('personId').orderBy('price', 'desc').limit(1))),
    ).toEqual(['cat'])
    expect(
      await names(
        Person.whereIn(
          'id',
          Sale.select('personId').groupBy('personId').having('COUNT(*)', '>', 1),
        ),
      ),
    ).toEqual(['bob'])
    expect(await Sale.where('price', '>', Sale.select('AVG(price)')).pluck('item')).toEqual([
      'desk',
    ])
    expect(await Sale.where('price', Sale.select('MIN(price)')).pluck('item')).toEqual(['pin'])
    expect(await Sale.where('item', Sale.select('item').orderBy('id').limit(1)).count()).toBe(1)
  })

  test('a NULL in the query does not empty whereNotIn', async () => {
    expect(await names(Person.whereNotIn('id', Person.select('bossId')))).toEqual(['bob', 'cat'])
    expect(await names(Person.whereNotIn('id', Person.select('bossId').limit(9)))).toEqual([
      'bob',
      'cat',
    ])
  })

  test('a subquery can name the table around it', async () => {
    const own = () => Sale.query().whereColumn('personId', '=', 'people.id')
    expect(await names(Person.query().whereExists(own().where('item', 'pen')))).toEqual(['bob'])
    expect(await names(Person.query().whereNotExists(own()))).toEqual(['ann'])
    const best = Sale.select('MAX(price)')
      .from('sales other')
      .whereColumn('other.personId', '=', 'sales.personId')
    expect(await Sale.where('price', best).orderBy('id').pluck('item')).toEqual(['ink', 'desk'])
    expect(await Sale.where('price', best).increment('price', 0)).toBe(2)
  })

  test('a subquery that gives no single value is refused', () => {
    expect(() => Sale.where('price', Sale.select('price'))).toThrow('may give several rows')
    expect(() => Sale.whereIn('id', Sale.select('id', 'item'))).toThrow('must select() one column')
    expect(() => Sale.query().whereExists('sales')).toThrow('whereExists() takes a query')
  })
})

test('queries that differ only in their values have one shape, which holds none of them', () => {
  const build = ([name, other], price, ids, limit) =>
    Person.where('name', name)
      .orWhere((group) => group.whereIn('id', ids).whereRaw('name <> ?', [other]))
      .where(Condition.NOT(Condition.LIKE('name', other)))
      .whereHas('sales', (sales) => sales.whereBetween('price', [price, price + 1]))
      .whereIn('id', Sale.select('personId').where('item', name).limit(limit))
      .withCount('sales', (sales) => sales.where('item', other))
      .having('salesCount', '>', limit)
      .limit(limit)
      .offset(limit).data
  const { shape } = build(['a', 'b'], 1, [1], 1)
  const given = [
    fc.tuple(fc.string(), fc.string()),
    fc.integer(),
    fc.array(fc.nat(), { minLength: 1 }),
    fc.nat(),
  ]
  fc.assert(
    fc.property(...given, (...values) => {
      const query = build(...values)
      expect(query.shape).toEqual(shape)
      expect(query.values[0]).toBe(values[0][0])
    }),
    { numRuns: 25 },
  )
})
