import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { SERIAL, byHand } from './by-hand.js'

@Table('items')
class Item extends Model {
  @Column() declare price: number
  @Column({ nullable: true }) declare note: string
  @Column({ nullable: true }) declare status: string
  @Column({ nullable: true }) declare seenAt: Date
  @Column({ nullable: true }) declare doubled: number
}

const PLAIN =
  'price INT, note VARCHAR(20) DEFAULT NULL, status VARCHAR(20), seen_at TIMESTAMP NULL, doubled INT'
const TRIGGERS = {
  sqlite:
    'CREATE TRIGGER doubles AFTER UPDATE OF price ON items BEGIN UPDATE items SET doubled = price * 2; END',
  postgres: [
    `CREATE FUNCTION doubles() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.doubled = NEW.price * 2; RETURN NEW; END'`,
    'CREATE TRIGGER doubles BEFORE UPDATE ON items FOR EACH ROW EXECUTE FUNCTION doubles()',
  ],
  mysql:
    'CREATE TRIGGER doubles BEFORE UPDATE ON items FOR EACH ROW SET NEW.doubled = NEW.price * 2',
}

eachDatabase((context) => {
  const tableOf = (columns, ...more) =>
    byHand(context, `CREATE TABLE items (${SERIAL[context.name]}, ${columns})`, ...more)
  const withDefaults = () =>
    tableOf(`price INT, note VARCHAR(20), status VARCHAR(20) DEFAULT 'new',
      seen_at TIMESTAMP NULL DEFAULT CURRENT_TIMESTAMP, doubled INT GENERATED ALWAYS AS (price * 2) STORED`)

  test("what create() leaves out gets the database's default, and null stays null", async () => {
    await withDefaults()
    const item = await Item.create({ price: 2 })
    expect(item).toMatchObject({ note: null, status: 'new', doubled: 4 })
    expect(Math.abs(item.seenAt - Date.now())).toBeLessThan(60_000)
    const others = await Item.createMany([
      { price: 3 },
      { price: 4 },
      { price: 5, status: null },
      { price: 6, status: 'old' },
    ])
    expect(others.map(({ status, doubled }) => `${status} ${doubled}`)).toEqual([
      'new 6',
      'new 8',
      'null 10',
      'old 12',
    ])
    expect(await Item.orderBy('id').get()).toEqual([item, ...others])
    expect(item.isDirty()).toBe(false)
  })

  test('a generated column follows an update, and a write that was rolled back can be repeated', async () => {
    await withDefaults()
    const item = Item.fromArray({ price: 2 })
    for (const price of [3, 4]) {
      const undone = Model.transaction(async () => {
        expect((await item.update({ price })).doubled).toBe(price * 2)
        throw new Error('undo')
      })
      await expect(undone).rejects.toThrow('undo')
      expect((await item.save()).doubled).toBe(price * 2)
    }
    const partial = await Item.select('id', 'price').first()
    expect((await partial.update({ price: 5 })).toJSON()).toEqual({ id: item.id, price: 5 })
  })

  test("the model shows a trigger's work", async () => {
    await tableOf(PLAIN, TRIGGERS[context.name])
    const item = await Item.create({ price: 2 })
    expect(await item.update({ price: 3 })).toMatchObject({ note: null, doubled: 6 })
    expect(item.isDirty()).toBe(false)
  })

  test('a table that fills nothing in costs one statement a write, until it is altered', async () => {
    await tableOf(PLAIN)
    let item
    expect(
      await context.queries(async () => (item = await Item.create({ price: 1 }))),
    ).toHaveLength(1)
    expect(await context.queries(() => item.update({ price: 2 }))).toHaveLength(1)
    await context.db.execute('ALTER TABLE items DROP COLUMN status')
    await context.db.execute(`ALTER TABLE items ADD COLUMN status VARCHAR(20) DEFAULT 'added'`)
    expect((await Item.create({ price: 1 })).status).toBe('added')
  })

  if (context.name !== 'mysql') {
    test('a change to the table that was rolled back is forgotten', async () => {
      await withDefaults()
      await Item.create({ price: 1 })
      const undone = Model.transaction(async () => {
        await context.db.raw('ALTER TABLE items DROP COLUMN status')
        await context.db.raw('ALTER TABLE items ADD COLUMN status VARCHAR(20)')
        expect((await Item.create({ price: 1 })).status).toBeNull()
        throw new Error('undo')
      })
      await expect(undone).rejects.toThrow('undo')
      expect((await Item.create({ price: 1 })).status).toBe('new')
    })
  }

  if (context.name === 'mysql') {
    test('ON UPDATE CURRENT_TIMESTAMP is read back', async () => {
      await tableOf(PLAIN.replace('TIMESTAMP NULL', 'TIMESTAMP NULL ON UPDATE CURRENT_TIMESTAMP'))
      const item = await Item.create({ price: 2 })
      expect(item.seenAt).toBeNull()
      expect((await item.update({ price: 3 })).seenAt).toEqual((await Item.first()).seenAt)
      expect(item.seenAt).not.toBeNull()
    })
  }
})
