import { randomUUID } from 'node:crypto'
import { BelongsTo, BelongsToMany, Column, HasMany, HasOne, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { ids } from './blog.js'

@Table('book_shops')
class BookShop extends Model {
  @HasMany(() => Book) declare books
  @HasOne(() => Book) declare firstBook
  @BelongsToMany(() => Book) declare wanted
  @BelongsToMany(() => BookShop, {
    pivotTable: 'rivals',
    foreignPivotKey: 'shop_id',
    relatedPivotKey: 'rival_id',
  })
  declare rivals
}

@Table('books')
class Book extends Model {
  @Column({ type: 'int' }) declare bookShopId: number
  @BelongsTo(() => BookShop) declare bookShop
  @BelongsToMany(() => BookShop) declare wantedBy
}

@Table('countries')
class Country extends Model {
  @Column({ unique: true }) declare code: string
  @HasMany(() => City, { foreignKey: 'land', localKey: 'code' }) declare cities
  @HasOne(() => City, { foreignKey: 'countryCode', localKey: 'code' }) declare firstCity
  @BelongsToMany(() => City, {
    pivotTable: 'embassies',
    foreignPivotKey: 'sender',
    relatedPivotKey: 'host',
    parentKey: 'code',
    relatedKey: 'slug',
  })
  declare embassies
}

@Table('cities')
class City extends Model {
  @Column({ unique: true }) declare slug: string
  @Column({ name: 'land' }) declare countryCode: string
  @BelongsTo(() => Country, { foreignKey: 'land', ownerKey: 'code' }) declare country
}

@Table('accounts', { primaryKey: 'number' })
class Account extends Model {
  @Column({ type: 'bigint' }) declare number: string
  @HasMany(() => Device) declare devices
  @BelongsToMany(() => Device, { pivotTable: 'trusts' }) declare trusted
}

@Table('devices', { primaryKey: 'serial' })
class Device extends Model {
  @Column({ type: 'uuid' }) declare serial: string
  @Column({ type: 'bigint' }) declare accountId: string
  @BelongsTo(() => Account) declare account
  @BelongsToMany(() => Account, { pivotTable: 'trusts' }) declare trustedBy
}

eachDatabase((context) => {
  test('keys and pivots have conventional names, and both sides agree on them', async () => {
    await context.reset([BookShop, Book])
    const [shop, rival] = [await BookShop.create({}), await BookShop.create({})]
    await Book.createMany([{ bookShopId: 2 }, { bookShopId: 1 }, { bookShopId: 1 }])
    await rival.relation('wanted').attach(3)
    await shop.relation('rivals').attach(rival)
    expect(await context.db.raw('select * from book_book_shop')).toEqual([
      { book_id: 3, book_shop_id: 2 },
    ])

    await shop.load(['books.wantedBy', 'firstBook.bookShop', 'rivals.rivals'])
    expect(shop.books.map((book) => ids(book.wantedBy))).toEqual([[], [2]])
    expect([shop.firstBook.id, shop.firstBook.bookShop.id]).toEqual([2, 1])
    expect([ids(shop.rivals), shop.rivals[0].rivals]).toEqual([[2], []])
  })

  test('every key can be another column, named as a column or as a property', async () => {
    await context.reset([Country, City])
    const [norway] = await Country.createMany([{ code: 'no' }, { code: "c'i" }])
    await City.createMany([
      { slug: 'abidjan', countryCode: "c'i" },
      { slug: 'oslo', countryCode: 'no' },
    ])
    await norway.relation('embassies').sync(['abidjan'])
    expect(await context.db.raw('select * from embassies')).toEqual([
      { sender: 'no', host: 'abidjan' },
    ])

    await norway.load(['cities', 'firstCity', 'embassies.country'])
    expect([ids(norway.cities), norway.firstCity.slug]).toEqual([[2], 'oslo'])
    expect(norway.embassies[0].country.code).toBe("c'i")
  })

  test('bigint keys that are one number as doubles stay apart, and a uuid matches in either case', async () => {
    await context.reset([Account, Device])
    const numbers = ['9007199254740992', '9007199254740993']
    const serials = [randomUUID(), randomUUID()].sort()
    await Account.createMany(numbers.map((number) => ({ number })))
    await Device.createMany(serials.map((serial, index) => ({ serial, accountId: numbers[index] })))
    const accounts = await Account.with(['devices.account', 'trusted']).orderBy('number').get()
    expect(accounts.map(({ devices }) => devices.map(({ account }) => account.number))).toEqual(
      numbers.map((n) => [n]),
    )

    await accounts[1].relation('trusted').attach([serials[0], serials[0].toUpperCase()])
    await accounts[1].relation('trusted').sync([serials[0].toUpperCase(), serials[1]])
    expect(accounts[1].trusted.map(({ serial }) => serial)).toEqual(serials)
    const device = await Device.find(serials[0])
    await device.relation('trustedBy').attach(numbers[0])
    await device.relation('trustedBy').detach(numbers[0])
    await device.load('trustedBy')
    expect(device.trustedBy.map(({ number }) => number)).toEqual([numbers[1]])
  })
})
