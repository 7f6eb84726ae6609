import { randomUUID } from 'node:crypto'
import { BelongsTo, Column, Ddl, InvalidValueError, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

/** Its state is private, so only its cast can tell two apart. */
class Money {
  #cents
  constructor(cents) {
    this.#cents = cents
  }
  add(cents) {
    this.#cents += cents
  }
  toString() {
    return String(this.#cents / 100)
  }
}

const money = { read: (stored) => new Money(Math.round(stored * 100)), write: String }
const set = { read: (list) => new Set(list), write: (items) => [...items] }
/** As encryption does, it writes something else each time. */
const salted = {
  read: (stored) => JSON.parse(stored.slice(randomUUID().length)),
  write: (value) => randomUUID() + JSON.stringify(value),
}

@Table('products')
class Product extends Model {
  @Column({ type: 'decimal', cast: money, default: 1 }) declare price: Money
  @Column({ type: 'json', cast: set, nullable: true }) declare tags: Set<string>
  @Column({ type: 'text', cast: salted, nullable: true }) declare secret: object
}

eachDatabase((context) => {
  beforeEach(async () => {
    await context.reset()
    await context.db.createTables([Product])
  })
  const stored = () => {
    context.db.clearIdentityMap()
    return Product.first()
  }

  test('a value is converted both ways, and null is not', async () => {
    const created = await Product.create({ tags: new Set(['a']) })
    for (const product of [created, await stored()]) {
      expect(product.price).toBeInstanceOf(Money)
      expect([`${product.price}`, product.tags, product.secret]).toEqual([
        '1',
        new Set(['a']),
        null,
      ])
      expect(product.isDirty()).toBe(false)
    }
  })

  test('a change inside a value is seen and saved', async () => {
    await Product.create({ price: new Money(1250), tags: new Set(), secret: { pins: [1] } })
    const product = await stored()
    expect(product.isDirty()).toBe(false)
    product.price.add(5)
    product.tags.add('b')
    product.secret.pins.push(2)
    expect(['price', 'tags', 'secret'].map((name) => product.isDirty(name))).not.toContain(false)
    await product.save()
    expect(product.isDirty()).toBe(false)
    const { price, tags, secret } = await stored()
    expect([`${price}`, tags, secret]).toEqual(['12.55', new Set(['b']), { pins: [1, 2] }])
  })

  test('queries take and give converted values, but a sum is a number', async () => {
    await Product.createMany([100, 250].map((cents) => ({ price: new Money(cents) })))
    await Product.where('price', '>', new Money(100)).update({ price: new Money(300) })
    const prices = await Product.whereIn('price', [new Money(300)]).pluck('price')
    expect([prices.map(String), `${await Product.query().max('price')}`]).toEqual([['3'], '3'])
    expect(await Product.query().sum('price')).toBe('4.00')
  })

  test('a cast that throws is named, and nothing is written', async () => {
    const failure = await Product.create({ tags: 7 }).catch((error) => error)
    expect(failure).toBeInstanceOf(InvalidValueError)
    expect(failure.message).toContain('"tags" has a cast that failed to write Product.tags')
    expect(failure.cause.message).toContain('not iterable')
    expect(await Product.count()).toBe(0)

    await context.db.raw("INSERT INTO products (secret) VALUES ('plain')")
    await expect(Product.first()).rejects.toThrow('failed to read Product.secret')
  })

  test('a cast that writes undefined is named', async () => {
    @Table('links')
    class Link extends Model {
      @Column({ type: 'text', cast: { read: (text) => new URL(text), write: (url) => url.href } })
      declare target: URL
    }
    await expect(Link.create({ target: 'https://example.com' })).rejects.toThrow(
      'has a cast that failed to write Link.target',
    )
  })
})

test('a cast needs both functions, and is refused on a key', () => {
  expect(() => Column({ type: 'text', cast: { read: String } })(Product.prototype, 'part')).toThrow(
    'Product.part needs a cast with the functions read and write',
  )
  @Table('codes')
  class Code extends Model {
    @Column({ type: 'int', cast: money }) declare id: number
  }
  @Table('offers')
  class Offer extends Model {
    @Column({ type: 'int', cast: money }) declare productId: number
    @BelongsTo(() => Product) declare product: Product
  }
  expect(() => Ddl.tablesOf([Code])).toThrow('Code.id cannot have a cast')
  expect(() => Ddl.tablesOf([Offer])).toThrow('Offer.productId, which has a cast')
})
