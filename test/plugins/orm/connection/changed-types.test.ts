import fc from 'fast-check'
import { eachDatabase } from '../../../support/databases.js'

const TYPES = {
  postgres: { double: 'double precision', datetime: 'timestamptz' },
  mysql: { double: 'double', datetime: 'datetime(3)' },
}

eachDatabase(
  (context) => {
    const type = (name) => TYPES[context.name][name] ?? name
    let db
    const insert = (value) =>
      db.execute(`INSERT INTO t (v) VALUES (${db.dialect.placeholder(1)})`, [value])
    const stored = async () => (await db.execute('SELECT v FROM t')).rows.flat()

    /** As another process would: `db` is not told. */
    async function changeTo(name) {
      await context.db.raw('DELETE FROM t')
      const change = context.name === 'mysql' ? 'MODIFY v' : 'ALTER v TYPE'
      await context.db.raw(
        `ALTER TABLE t ${change} ${type(name)}${context.name === 'mysql' ? '' : ' USING NULL'}`,
      )
    }

    beforeEach(async () => {
      await context.reset()
      await context.db.raw('CREATE TABLE t (v text)')
      db = await context.connect({ pool_size: 1 })
    })

    test.each([
      ['int', 5, 'varchar(40)', '007'],
      ['bigint', '5', 'varchar(40)', '007'],
      ['bigint', '5', 'varchar(40)', '+31'],
      ['bigint', '5', 'varchar(40)', '1e3'],
      ['decimal(10,2)', '1.50', 'varchar(40)', '01.5'],
      ['double', 1.5, 'varchar(40)', '1.50'],
      ['double', 1.5, 'decimal(20,2)', '4999847412109375.01'],
      ['float4', 1.5, 'double', 0.1234567890123],
      ['date', '2026-01-02', 'varchar(40)', '2026-1-2'],
      ['datetime', '2026-01-02 03:04:05.000', 'varchar(40)', '2026-01-02'],
      ['boolean', true, 'varchar(40)', 'yes'],
    ])(
      'a column that was %s and took %j, and is now %s, stores %j',
      async (was, first, is, second) => {
        await changeTo(was)
        for (let run = 0; run < 2; run++) await insert(first)
        await changeTo(is)
        await db.transaction(() => insert(second))
        await insert(second)
        expect(await stored()).toEqual([second, second])
      },
    )

    test('a date that has become a time keeps its hour', async () => {
      await changeTo('date')
      await insert('2026-01-02')
      await changeTo('datetime')
      await insert('2026-01-02 03:04:05.678')
      expect(await stored()).toEqual([expect.stringContaining('03:04:05.678')])
    })

    test('text stays text after a change and its rollback', async () => {
      await insert('a')
      await changeTo('bigint')
      await insert('5')
      await changeTo('text')
      await insert('007')
      expect(await stored()).toEqual(['007'])
    })

    test('raw() binds each value as it is, whatever it bound before', async () => {
      await changeTo('decimal(20,2)')
      const amounts = fc.constantFrom(5, 2.5, 1e15, null, '7', '4999847412109375.01', '0.10')
      const exact = (value) =>
        typeof value === 'number' ? value.toFixed(2) : value === '7' ? '7.00' : value
      await fc.assert(
        fc.asyncProperty(fc.array(amounts, { minLength: 2, maxLength: 5 }), async (values) => {
          for (const value of values) {
            await db.raw('DELETE FROM t')
            await db.raw('INSERT INTO t (v) VALUES (?)', [value])
            expect(await stored()).toEqual([exact(value)])
          }
        }),
        { numRuns: 25 },
      )
    })
  },
  { only: ['postgres', 'mysql'], models: false },
)
