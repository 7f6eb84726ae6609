import fc from 'fast-check'
import { Column, Model, Table } from 'myelin/orm'
import { fromUnits } from '../../../../plugins/orm/dialects/codecs/decimal.js'
import { eachDatabase } from '../../../support/databases.js'
import { byHand, idsOf } from './by-hand.js'

@Table('items')
class Priced extends Model {
  @Column({ type: 'decimal', precision: 65, scale: 30 }) declare price
}

@Table('items')
class Measured extends Model {
  @Column({ type: 'float' }) declare ratio
}

@Table('items')
class Masked extends Model {
  @Column({ type: 'binary', length: 2 }) declare mask
}

const inFull = (cents) => fromUnits(BigInt(cents) * 10n ** 28n, 30)

eachDatabase((context) => {
  const isMysql = () => context.db.dialect.name === 'mysql'

  test('a NUMERIC of no stated size is found, summed and incremented exactly', async () => {
    const type = isMysql() ? 'DECIMAL(65,30)' : 'NUMERIC'
    await byHand(context, `CREATE TABLE items (id INT PRIMARY KEY, price ${type})`)
    const cents = fc.integer({ min: -1e11, max: 1e11 })
    const property = fc.asyncProperty(cents, cents, async (price, amount) => {
      await context.db.raw('DELETE FROM items')
      await context.db.raw(`INSERT INTO items VALUES (1, ${price / 100})`)
      expect(await idsOf(Priced.where('price', inFull(price)))).toEqual([1])
      expect(await idsOf(Priced.query().whereIn('price', [inFull(price)]))).toEqual([1])
      expect(await Priced.query().sum('price')).toBe(inFull(price))
      await Priced.query().increment('price', inFull(amount))
      expect((await Priced.findOrFail(1)).price).toBe(inFull(price + amount))
    })
    const examples: [number, number][] = [
      [995, 100],
      [0, 0],
      [-5, 5],
      [1800, 200],
      [7, -1000],
    ]
    await fc.assert(property, { seed: 1, numRuns: 25, examples })
  })

  test('a float of single precision reads alike in every query, and is found by that', async () => {
    await byHand(
      context,
      `CREATE TABLE items (id INT PRIMARY KEY, ratio ${isMysql() ? 'FLOAT' : 'REAL'})`,
      'INSERT INTO items VALUES (1, 0.1), (2, 0.7)',
    )
    expect((await Measured.all()).map(({ ratio }) => ratio)).toEqual([0.1, 0.7])
    expect((await Measured.findOrFail(1)).ratio).toBe(0.1)
    expect(await idsOf(Measured.where('ratio', 0.1))).toEqual([1])
    expect(await idsOf(Measured.where('ratio', '>', 0.1))).toEqual([2])
    expect(await idsOf(Measured.query().whereIn('ratio', [0.7, 3]))).toEqual([2])
  })
})

eachDatabase(
  (context) => {
    test('a BIT is found by the bytes that it reads as', async () => {
      await byHand(
        context,
        'CREATE TABLE items (id INT PRIMARY KEY, mask BIT(12))',
        'INSERT INTO items VALUES (1, 5), (2, 0), (3, 4095)',
      )
      const many = Array.from({ length: 3000 }, (_, n) => Buffer.from([16 + (n >> 8), n & 255]))
      for (const { id, mask } of await Masked.all()) {
        expect(await idsOf(Masked.where('mask', mask))).toEqual([id])
        expect(await idsOf(Masked.query().whereIn('mask', [mask]))).toEqual([id])
        expect(await idsOf(Masked.query().whereIn('mask', [mask, ...many]))).toEqual([id])
      }
    })
  },
  { only: ['mysql'] },
)
