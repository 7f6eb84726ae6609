import {
  BelongsTo,
  BelongsToMany,
  Column,
  DependentStrategy,
  HasMany,
  Model,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { byHand } from './by-hand.js'

@Table('countries', { primaryKey: 'code' })
class Country extends Model {
  @Column() declare code: string
  @Column({ nullable: true }) declare status: string
  @HasMany(() => City, { foreignKey: 'country_code', dependent: DependentStrategy.Destroy })
  declare cities
  @BelongsToMany(() => Country, {
    pivotTable: 'allies',
    foreignPivotKey: 'one',
    relatedPivotKey: 'other',
  })
  declare allies
}

@Table('cities')
class City extends Model {
  @Column() declare countryCode: string
  @BelongsTo(() => Country, { foreignKey: 'country_code' }) declare country
}

@Table('folders', { primaryKey: 'name' })
class Folder extends Model {
  @Column() declare name: string
  @Column() declare parentName: string
  @HasMany(() => Folder, { foreignKey: 'parent_name', dependent: DependentStrategy.Destroy })
  declare children
}

const lower = (code) => code.toLowerCase()
const padded = (code) => `${code} `
const accented = (code) => code.replace('U', 'ú').replace('E', 'é')
const ICU = `CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)`
/** A column's type, another spelling of a code that is equal in it, and what the type needs. */
const TYPES = {
  sqlite: [
    ['TEXT COLLATE NOCASE', lower],
    ['TEXT COLLATE RTRIM', padded],
  ],
  postgres: [
    ['CITEXT', lower, ['CREATE EXTENSION citext']],
    ['TEXT COLLATE loose', accented, [ICU]],
    ['BPCHAR', padded],
  ],
  mysql: [
    ['VARCHAR(9) COLLATE utf8mb4_unicode_ci', accented],
    ['VARCHAR(9) CHARACTER SET latin1', lower],
    ['VARCHAR(9) COLLATE utf8mb4_bin', padded],
  ],
}
const codes = (countries) => countries.map(({ code }) => code)
const ids = (cities) => cities.map(({ id }) => id)

eachDatabase((context) => {
  describe.each(TYPES[context.name].map(([type, spell, needs = []]) => [type, spell, needs]))(
    '%s',
    (type, spell, needs) => {
      const links = async () => (await context.db.raw('SELECT one FROM allies')).length

      beforeEach(() =>
        byHand(
          context,
          needs,
          `CREATE TABLE countries (code ${type} PRIMARY KEY, status VARCHAR(9) DEFAULT 'new')`,
          `CREATE TABLE cities (id INT PRIMARY KEY, country_code ${type})`,
          `CREATE TABLE allies (one ${type}, other ${type})`,
          `INSERT INTO countries (code) VALUES ('US'), ('DE'), ('EU')`,
          `INSERT INTO cities VALUES (1, 'US'), (2, '${spell('US')}'), (3, '${spell('DE')}'), (4, 'XX')`,
          `INSERT INTO allies VALUES ('${spell('US')}', '${spell('DE')}')`,
        ),
      )

      test('relations load what the database takes for equal', async () => {
        const countries = await Country.with('cities', 'allies').orderBy('code').get()
        expect(countries.map(({ cities }) => ids(cities))).toEqual([[3], [], [1, 2]])
        expect(countries.map(({ allies }) => codes(allies))).toEqual([[], [], ['DE']])
        const last = await Country.with('cities', (cities) =>
          cities.orderBy('id', 'desc').limit(1),
        ).find('US')
        expect(ids(last.cities)).toEqual([2])
        const cities = await City.orderBy('id').get()
        await cities[0].load('country')
        expect(cities.map(({ country }) => country?.code)).toEqual(['US', 'US', 'DE', undefined])

        await context.db.raw(
          `INSERT INTO countries (code) VALUES ${Array.from({ length: 2100 }, (_, n) => `('C${n}')`)}`,
        )
        expect(
          (await Country.with('cities').get()).flatMap(({ cities }) => ids(cities)).sort(),
        ).toEqual([1, 2, 3])
      })

      test('a link is made once, kept by sync, and removed in any spelling', async () => {
        const us = await Country.with('allies').find('US')
        await us.relation('allies').attach(['DE', 'EU', spell('EU')])
        expect([codes(us.allies), await links()]).toEqual([['DE', 'EU'], 2])
        const statements = await context.queries(() =>
          us.relation('allies').sync(['DE', spell('EU')]),
        )
        expect(statements.filter((sql) => /^(INSERT|DELETE)/.test(sql))).toEqual([])
        expect(codes(us.allies)).toEqual(['DE', 'EU'])
        await us.relation('allies').detach(spell('DE'))
        expect([codes(us.allies), await links()]).toEqual([['EU'], 1])
      })

      test('a row has one object, and is destroyed with all its children', async () => {
        const db = await context.connect({ identity_map: true })
        Model.useDatabase(db)
        await db.scope(async () => {
          const us = await Country.find('US')
          expect(await Country.find(spell('US'))).toBe(us)
          expect(await us.destroy()).toBe(true)
          expect(ids(await City.orderBy('id').get())).toEqual([3, 4])
        })
        await db.raw(
          `CREATE TABLE folders (name ${type} PRIMARY KEY, parent_name ${type}, FOREIGN KEY (parent_name) REFERENCES folders (name))`,
        )
        await db.raw(
          `INSERT INTO folders VALUES ('DE', NULL), ('EU', '${spell('DE')}'), ('US', '${spell('EU')}')`,
        )
        expect([await Folder.destroyMany(['DE']), await Folder.count()]).toEqual([1, 0])
      })
    },
  )

  test("in Myelin's own tables, keys that differ stay apart, at no other query", async () => {
    await context.reset([Country, City])
    await Country.createMany([{ code: 'US' }, { code: 'us' }])
    await City.createMany([{ countryCode: 'US' }, { countryCode: 'us' }])
    let countries
    expect(
      await context.queries(async () => (countries = await Country.with('cities').get())),
    ).toHaveLength(2)
    expect(countries.map(({ cities }) => cities.length)).toEqual([1, 1])
  })

  test('a key that the database pads still finds its new row', async () => {
    await byHand(
      context,
      `CREATE TABLE countries (code CHAR(5) PRIMARY KEY, status VARCHAR(9) DEFAULT 'new')`,
      'CREATE TABLE cities (id INT PRIMARY KEY, country_code CHAR(5))',
    )
    const us = await Country.create({ code: 'US' })
    expect([us.status, await us.destroy(), await Country.count()]).toEqual(['new', true, 0])
  })
})
