import { Column, DependentStrategy, HasMany, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { byHand } from './by-hand.js'

const deleted = []

@Table('order_lines', { primaryKey: 'orderId' })
class Line extends Model {
  @Column() declare orderId: number
  @Column() declare lineNo: number
  @Column() declare productId: number
  @Column() declare quantity: number

  afterDelete() {
    deleted.push(this.lineNo)
  }
}

@Table('orders')
class Order extends Model {
  @Column() declare total: number
  @HasMany(() => Line, { dependent: DependentStrategy.Destroy }) declare lines
}

@Table('products')
class Product extends Model {
  @HasMany(() => Line, { dependent: DependentStrategy.Destroy }) declare lines
}

const SHARED =
  'E_MODEL_WRITE several rows of order_lines have this value of Line.orderId, so nothing was changed'
const second = () => Line.where({ orderId: 7, lineNo: 2 })
const WRITES = {
  update: async () => (await second().first()).update({ quantity: 9 }),
  delete: async () => (await second().first()).delete(),
  destroy: async () => (await second().first()).destroy(),
  destroyMany: () => Line.destroyMany([7, 8]),
  'a limited update': () => second().limit(1).update({ quantity: 9 }),
  'a limited increment': () => second().limit(1).increment('quantity'),
  'a joined delete': () => second().join('orders', 'orders.id', 'order_lines.order_id').delete(),
  "a parent's destroy": () => Product.destroyMany([2]),
}

eachDatabase((context) => {
  const quantities = () => Line.orderBy('orderId').orderBy('lineNo').pluck('quantity')

  beforeEach(() =>
    byHand(
      context,
      'CREATE TABLE orders (id INT PRIMARY KEY, total INT)',
      'CREATE TABLE products (id INT PRIMARY KEY)',
      'CREATE TABLE order_lines (order_id INT, line_no INT, product_id INT, quantity INT DEFAULT 5, PRIMARY KEY (order_id, line_no))',
      'INSERT INTO orders VALUES (7, 0), (8, 0)',
      'INSERT INTO products VALUES (1), (2)',
      'INSERT INTO order_lines VALUES (7, 1, 1, 1), (7, 2, 2, 2), (7, 3, 1, 3), (8, 1, 1, 4)',
    ),
  )

  test('no write of one row reaches the others of its key, in a transaction or not', async () => {
    for (const [name, write] of Object.entries(WRITES)) {
      await expect(write()).rejects.toThrow(SHARED)
      await Model.transaction(async () => {
        await expect(write()).rejects.toThrow(SHARED)
        await Order.where('id', 7).increment('total')
      })
      expect([name, await quantities()]).toEqual([name, [1, 2, 3, 4]])
    }
    expect((await Order.find(7)).total).toBe(8)
  })

  test('a row that has its key to itself is written, and so are the rows that a query names', async () => {
    const only = await Line.find(8)
    await only.update({ quantity: 40 })
    expect(await second().increment('quantity', 18)).toBe(1)
    expect(await quantities()).toEqual([1, 20, 3, 40])
    expect(await only.delete()).toBe(true)
    expect(await Line.where('orderId', 7).limit(5).delete()).toBe(3)
  })

  test('destroying the parent of all that share a key runs the hooks of each', async () => {
    deleted.length = 0
    await Order.destroyMany([7])
    expect([deleted.sort(), await quantities()]).toEqual([[1, 2, 3], [4]])
  })

  test('a new row gets its own default, not the value of another with its key', async () => {
    const line = await Line.create({ orderId: 7, lineNo: 0, productId: 1 })
    expect(line.quantity).toBe(5)
  })

  test('the identity map does not make them one object', async () => {
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    await db.scope(async () => {
      const lines = await Line.where('orderId', 7).orderBy('lineNo').get()
      expect(lines.map(({ lineNo }) => lineNo)).toEqual([1, 2, 3])
      expect((await Order.all())[0]).toBe((await Order.all())[0])
    })
  })

  test('a unique key costs no other statement, and a change to the table is noticed', async () => {
    const order = await Order.find(7)
    expect(await context.queries(() => order.update({ total: 1 }))).toHaveLength(1)
    await context.db.raw('DROP TABLE orders')
    await context.db.raw('CREATE TABLE orders (id INT, total INT)')
    await context.db.raw('INSERT INTO orders VALUES (7, 0), (7, 0)')
    await expect(order.delete()).rejects.toThrow('several rows of orders')
  })

  test('a key that another process has just removed does not go unreported', async () => {
    const order = await (await Order.find(7)).update({ total: 1 })
    const other = await context.connect()
    await other.raw('DROP TABLE orders')
    await other.raw('CREATE TABLE orders (id INT, total INT)')
    await other.raw('INSERT INTO orders VALUES (7, 0), (7, 0)')
    await expect(Model.transaction(() => order.delete())).rejects.toThrow(
      'a write to one row of orders reached 2',
    )
    await expect(order.delete()).rejects.toThrow('several rows of orders')
    expect(await Order.count()).toBe(2)
  })

  test('a partial index is no key, and a table with no rollback is not touched', async () => {
    await byHand(
      context,
      context.name === 'mysql'
        ? 'CREATE TABLE orders (id INT, total INT) ENGINE = MyISAM'
        : [
            'CREATE TABLE orders (id INT, total INT)',
            'CREATE UNIQUE INDEX open_orders ON orders (id) WHERE total = 0',
          ],
      'INSERT INTO orders VALUES (7, 0), (7, 1)',
    )
    await expect((await Order.find(7)).delete()).rejects.toThrow('several rows of orders')
    expect(await Order.count()).toBe(2)
  })

  test('a transaction does not wait for the catalog of a write that waits for its connection', async () => {
    const db = await context.connect({ pool_size: 1 })
    Model.useDatabase(db)
    const [first, other] = await Order.all()
    let outside
    await db.transaction(async () => {
      outside = db.separateScope(() => other.update({ total: 2 }))
      await new Promise((resolve) => setImmediate(resolve))
      await first.update({ total: 1 })
    })
    await outside
    expect(await Order.query().sum('total')).toBe(3)
  })
})
