import { Ddl } from 'myelin/orm'
import { inspectTable } from '../../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../../support/databases.js'
import { harness, int, model, string } from '../hand-made/harness.js'

const id = { ...int, primary: true, autoIncrement: false }
const offers = (options, columns = { price: int, code: string(9) }) => [
  model('offers', { id, ...columns }, {}, options),
]
const checked = (sql, name = 'sane') => offers({ checks: [{ name, sql }] })

eachDatabase(
  (context) => {
    const { run, edit, steps, expectNoDrift, expectRefusal, roundTrip } = harness(context)
    const insert = (values) => run(`insert into offers (id, price, code) values (${values})`)

    test.each([
      ['price between 1 and 9', 'price between 1 and 8'],
      ["code in ('a', 'b')", "code in ('a', 'B')"],
      ["code != 'é \\ ?' -- why not", "code != 'e \\ ?'"],
      ['(price > 0 or price < -5) and id > 0', 'price > 0 or price < -5 and id > 0'],
      ["coalesce(nullif(code, ''), '😀') like '_%'", "coalesce(nullif(code, ''), 'x') like '_%'"],
    ])('the check %s is no difference until it changes', async (sql, other) => {
      await context.reset(checked(sql))
      await expectNoDrift(checked(sql))
      await expectNoDrift(
        checked(` (${sql.replace(/price|code/, (name) => name.toUpperCase())}\n)`),
      )
      expect(await steps(checked(other))).toEqual(['dropCheck', 'addCheck'])
      await roundTrip(checked(other))
      await expectNoDrift(checked(sql))
    })

    test('a check holds, and follows its column', async () => {
      await context.reset(offers({}))
      const whileUp = () => expect(insert("1, -1, 'a'")).rejects.toThrow('fails a check')
      await roundTrip(checked('price >= 0'), { whileUp })
      await insert("1, -1, 'a'")

      await context.reset(checked('price >= 0'))
      const cost = { type: 'decimal', precision: 12, scale: 2, renamedFrom: 'price' }
      await roundTrip(
        offers({ checks: [{ name: 'sane', sql: 'cost >= 0' }] }, { cost, code: string(9) }),
      )
      await whileUp()
    })

    test('a check that leaves the model is dropped only if its name says that a model made it', async () => {
      await context.reset(checked('price > 0'))
      await expectNoDrift(offers({}))
      await context.reset(checked('price > 0', 'price__check'))
      expect(await steps(offers({}))).toEqual(['dropCheck'])
      await expectRefusal(
        checked("code in ('a')", 'code__check'),
        'taken for that of an enum column',
      )
    })

    test('checks without a name match, and what the inspector reads is no difference', async () => {
      await run(`create table offers (id int primary key, price int not null check (price > 0),
        code varchar(9) not null, check (code <> 'x'))`)
      await expectNoDrift(checked('price > 0'))
      const { checks } = await inspectTable(context.db, 'offers')
      await expectNoDrift(offers({ checks: checks.map(({ name, sql }) => ({ name, sql })) }))
      await edit((s) => s.dropCheck('offers', checks.find(({ sql }) => sql.includes('code')).name))
      await insert("1, 1, 'x'")
      await expect(insert("2, 0, 'y'")).rejects.toThrow('fails a check')
    })

    test('the editor refuses a bad check, and changes nothing', async () => {
      await context.reset(checked('price > 0'))
      await insert("1, 1, 'a'")
      const add = (check) => edit((s) => s.addCheck('offers', check))
      await expect(add({ name: 'sane', sql: 'id > 0' })).rejects.toThrow('"sane" exists already')
      await expect(add({ name: 'blank', sql: ' ' })).rejects.toThrow('needs a name and its sql')
      await expect(add({ name: 'dear', sql: 'price > 5' })).rejects.toThrow(/check/i)
      await expect(edit((s) => s.dropCheck('offers', 'sene'))).rejects.toThrow(
        'Did you mean "sane"',
      )
      await insert("2, 1, 'a'")
      if (context.name !== 'sqlite')
        await expectRefusal(checked('prize > 0'), 'The condition "prize > 0" of "offers"')
    })

    const partial = (where, rest) => offers({ indexes: [{ columns: ['code'], where, ...rest }] })

    test('a partial index changes and goes with its model', async () => {
      await context.reset(partial('price in (1, 2)'))
      await expectNoDrift(partial('price in (1, 2)'))
      await roundTrip(partial('price > 1'))
      await expectNoDrift(partial('price in (1, 2)'))
      expect(await steps(offers({}))).toEqual(['dropIndex'])
    })

    if (context.name === 'mysql') {
      test('a partial unique index is refused', async () => {
        const models = partial('price > 0', { unique: true })
        const message = 'the unique index on (code) has a "where", which MySQL and MariaDB lack'
        await expectRefusal(models, message)
        await expect(context.reset(models)).rejects.toThrow(message)
        await context.reset(offers({}))
        const index = { columns: ['code'], unique: true, where: 'price > 0' }
        await expect(edit((s) => s.addIndex('offers', index))).rejects.toThrow(message)
      })
      return
    }

    test('a partial unique index guards only its rows, and is not taken for a whole one', async () => {
      await context.reset(offers({}))
      await run('create unique index live on offers (code) where price != 0')
      await expectNoDrift(offers({}))
      await expectNoDrift(partial('PRICE != 0', { unique: true }))
      expect(await steps(partial(undefined, { unique: true }))).toEqual(['addIndex'])
      async function whileUp() {
        for (const values of ["1, 5, 'a'", "2, 6, 'b'", "3, 0, 'b'"]) await insert(values)
        await expect(insert("4, 7, 'b'")).rejects.toThrow('E_UNIQUE')
      }
      const { changed } = await roundTrip(partial('price > 5', { unique: true, name: 'live' }), {
        whileUp,
      })
      expect(changed).toEqual([expect.stringContaining('price > 5')])
    })
  },
  { models: false },
)

test('a partial unique index is no key for a relation to refer to', () => {
  const [Offer] = offers({ indexes: [{ columns: ['code'], unique: true, where: 'price > 0' }] })
  const offer = [Offer, { foreignKey: 'code', ownerKey: 'code' }]
  expect(Ddl.tablesOf([model('uses', { code: string(9) }, { offer })])[0].foreignKeys).toEqual([])
})
