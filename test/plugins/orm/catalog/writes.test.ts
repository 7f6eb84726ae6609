import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { SERIAL, byHand } from './by-hand.js'

function modelOf(columns) {
  @Table('items')
  class Item extends Model {}
  for (const [name, options] of Object.entries(columns)) Column(options)(Item.prototype, name)
  return Item
}

const string = { type: 'string' }
const ROUNDED = {
  at: { type: 'datetime' },
  day: { type: 'datetime' },
  price: { type: 'decimal', scale: 4 },
  ratio: { type: 'float' },
}

eachDatabase((context) => {
  const { name } = context
  const tableOf = (columns) => byHand(context, `CREATE TABLE items (${columns})`)
  const rows = () => context.db.raw('SELECT * FROM items')
  const testOn = (...names) => (names.includes(name) ? test : () => {})
  const randomText = {
    sqlite: "('k' || hex(randomblob(8)))",
    postgres: 'gen_random_uuid()',
    mysql: '(uuid())',
  }[name]

  test.each([
    'id int',
    'id bigint primary key',
    `id ${name === 'postgres' ? 'uuid' : 'varchar(40)'} default ${randomText} primary key`,
  ])('a table with "%s" stores nothing for an auto-increment model', async (key) => {
    await tableOf(`${key}, code varchar(9)`)
    const Item = modelOf({ code: string })
    await expect(Item.create({ code: 'a' })).rejects.toThrow(
      /new row of items .* not an auto-increment column/,
    )
    expect(await rows()).toEqual([])
  })

  test('a text key takes its default where the database can return it', async () => {
    await tableOf(`id varchar(40) default ${randomText} primary key, code varchar(9) default 'x'`)
    const Item = modelOf({ id: { ...string, primary: true }, code: string })
    const creating = Item.createMany([{ code: 'a' }, { code: 'b' }, {}])
    if (name === 'mysql') return expect(creating).rejects.toThrow('needs a value for its key')
    const found = await Promise.all((await creating).map(({ id }) => Item.find(id)))
    expect(found.map(({ code }) => code)).toEqual(['a', 'b', 'x'])
  })

  test('a uuid without hyphens is refused when it is read', async () => {
    await tableOf('id char(32) primary key')
    await context.db.raw('INSERT INTO items VALUES (?)', ['ab'.repeat(16)])
    await expect(modelOf({ id: { type: 'uuid', primary: true } }).all()).rejects.toThrow(
      'a string can hold it',
    )
  })

  test("Myelin's own table costs one statement for each write", async () => {
    const Item = modelOf({ ...ROUNDED, code: string })
    await context.reset([Item])
    const statements = await context.queries(async () => {
      const item = await Item.create({
        at: new Date(),
        day: new Date(),
        price: 1,
        ratio: 0.1,
        code: '007',
      })
      await item.fill({ at: new Date(1), price: '99999999999999.9999', ratio: 0.2 }).save()
    })
    expect(statements).toHaveLength(2)
  })

  testOn('postgres', 'mysql')('a model shows what its columns have rounded', async () => {
    const [single, whole] = name === 'mysql' ? ['float', 'int'] : ['real', 'numeric(9)']
    await tableOf(
      `${SERIAL[name]}, at timestamp(0) null, day date, price decimal(8,2), ratio ${single}, score ${whole}`,
    )
    const Item = modelOf({ ...ROUNDED, score: { type: 'float' } })
    const valuesAt = (at) => ({
      at,
      day: at,
      price: `1.${at.getTime() % 10_000}`,
      ratio: 0.123456789012,
      score: 1.25,
    })
    const item = await Item.create(valuesAt(new Date('2026-01-02T03:04:05.123Z')))
    expect(item).toMatchObject({ at: new Date('2026-01-02T03:04:05Z'), score: 1 })
    expect(item.toJSON()).toEqual((await Item.where({ at: item.at }).first()).toJSON())
    await item.fill(valuesAt(new Date('2026-02-02T03:04:06.321Z'))).save()
    expect(item.toJSON()).toEqual((await Item.where({ at: item.at }).first()).toJSON())
    expect(item.isDirty()).toBe(false)
  })

  testOn('mysql')('a BIGINT UNSIGNED key over 2^63 is found and changed', async () => {
    const [id, neighbour] = ['18446744073709551614', '18446744073709551615']
    await tableOf('id bigint unsigned primary key, code varchar(9)')
    await context.db.raw(`INSERT INTO items VALUES (${id}, 'a'), (${neighbour}, 'b')`)
    const Item = modelOf({ id: { type: 'bigint', primary: true }, code: string })
    await (await Item.find(id)).fill({ code: 'c' }).save()
    for (const length of [0, 3000]) {
      const ids = [id, ...Array.from({ length }, (_, at) => at)]
      expect(await Item.whereIn('id', ids).pluck('code')).toEqual(['c'])
    }
    expect((await Item.find(neighbour)).code).toBe('b')
  })

  testOn('sqlite')('a value that numeric affinity would change is refused', async () => {
    await tableOf(`${SERIAL.sqlite}, price decimal(20,2), code string`)
    const Item = modelOf({ price: { type: 'decimal', precision: 20 }, code: string })
    const fine = { price: '12.50', code: '7' }
    const item = await Item.create(fine)
    for (const change of [{ price: '99999999999999.99' }, { code: '007' }]) {
      await expect(Item.create({ ...fine, ...change })).rejects.toThrow('has a numeric type')
      await expect(item.fill({ ...fine, ...change }).save()).rejects.toThrow('has a numeric type')
      await expect(Item.where({ id: 1 }).update(change)).rejects.toThrow('has a numeric type')
    }
    expect(await Item.all()).toMatchObject([fine])
  })

  testOn('sqlite')('a row that the table ignores is an error, and undoes its batch', async () => {
    await tableOf(`${SERIAL.sqlite}, code text unique on conflict ignore`)
    const Item = modelOf({ code: string })
    await Item.create({ code: 'a' })
    await expect(Item.createMany([{ code: 'a' }, { code: 'b' }])).rejects.toThrow(
      'skipped a new row',
    )
    await expect(Item.create({ code: 'a' })).rejects.toThrow('skipped a new row')
    await expect(Item.create({ id: 5, code: 'a' })).rejects.toThrow('skipped a new row')
    expect(await rows()).toEqual([{ id: 1, code: 'a' }])
  })
})
