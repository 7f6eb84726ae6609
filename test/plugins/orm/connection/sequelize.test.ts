import { setTimeout as sleep } from 'node:timers/promises'
import { Column, Model, Table } from 'myelin/orm'
import { DataTypes, Transaction, UniqueConstraintError } from 'sequelize'
import { eachDatabase } from '../../../support/databases.js'
import { ownPgbouncer, testWith } from '../../../support/servers/index.js'

@Table('items')
class Item extends Model {
  @Column({ unique: true }) name: string
}

const oldItemOf = ({ sequelize }) =>
  sequelize.define('item', { name: DataTypes.STRING }, { timestamps: false })
const failing = (work) => async (transaction) => {
  await work(transaction)
  throw new Error('undo')
}
const undone = (promise) => expect(promise).rejects.toThrow('undo')

eachDatabase((context) => {
  let db, sequelize, OldItem
  const names = async () =>
    (await db.raw('SELECT name FROM items ORDER BY name')).map(({ name }) => name)

  beforeAll(() => context.reset([Item]))
  beforeEach(async () => {
    // With one connection, whatever does not join has to wait for it, and fails.
    db = await context.connect({ pool_size: 1, acquire_timeout: 3, identity_map: true })
    await db.raw('DELETE FROM items')
    Model.useDatabase(db)
    sequelize = db.sequelize
    OldItem = oldItemOf(db)
  })

  test('models and query() commit and roll back with the transaction', async () => {
    const work = async () => {
      await Promise.all([OldItem.create({ name: 'a' }), Item.create({ name: 'b' })])
      await sequelize.query("INSERT INTO items (name) VALUES ('c')")
      expect([await OldItem.count(), await Item.count()]).toEqual([3, 3])
    }
    await undone(db.transaction(failing(work)))
    await db.scope(() =>
      db
        .beginTransaction()
        .then(work)
        .then(() => db.rollBack()),
    )
    expect(await names()).toEqual([])
    await db.transaction(work)
    expect(await names()).toEqual(['a', 'b', 'c'])
  })

  test("sequelize.transaction(fn) nests with Myelin's both ways", async () => {
    const told = []
    const both = (name) => async (transaction) => {
      await OldItem.create({ name: `old ${name}` }, { transaction })
      await Item.create({ name: `new ${name}` })
      transaction.afterCommit(() => told.push(name))
    }
    await undone(sequelize.transaction(failing(both('alone'))))
    await db.transaction(async () => {
      await undone(sequelize.transaction(failing(both('undone'))))
      await sequelize.transaction(async (transaction) => {
        await undone(db.transaction(() => failing(both('deep'))(transaction)))
        await both('kept')(transaction)
      })
      expect(told).toEqual([])
    })
    expect([await names(), told]).toEqual([['new kept', 'old kept'], ['kept']])
  })

  test('the form without a callback is a savepoint, with its callbacks', async () => {
    const told = []
    await db.transaction(async () => {
      for (const end of ['rollback', 'commit']) {
        const transaction = await sequelize.transaction()
        await OldItem.create({ name: `old ${end}` }, { transaction })
        await Item.create({ name: `new ${end}` })
        await db.afterCommit(() => told.push(end))
        await transaction[end]()
      }
    })
    expect([await names(), told]).toEqual([['new commit', 'old commit'], ['commit']])
  })

  test('findOrCreate() and hooks join, side by side too', async () => {
    OldItem.afterCreate(({ name }) => Item.create({ name: `after ${name}` }))
    sequelize.addHook('afterQuery', () => db.raw('SELECT 1'))
    const work = async (transaction) => {
      await Promise.all(['a', 'b'].map((name) => OldItem.findOrCreate({ where: { name } })))
      await OldItem.findOrCreate({ where: { name: 'c' }, transaction })
      expect(await names()).toEqual(['a', 'after a', 'after b', 'after c', 'b', 'c'])
    }
    await undone(sequelize.transaction(failing(work)))
    expect(await names()).toEqual([])
  })

  test('work that outlives its transaction is refused', async () => {
    let late
    await db.transaction(() => void (late = sleep(200).then(() => OldItem.create({ name: 'a' }))))
    await expect(late).rejects.toThrow('E_TRANSACTION_ENDED')
    const transaction = await sequelize.transaction(async (given) => given)
    await expect(OldItem.count({ transaction })).rejects.toThrow('commit has been called')
    expect(await names()).toEqual([])
  })

  test("errors stay Sequelize's, and nothing ends the transaction behind Myelin's back", async () => {
    await db.transaction(async () => {
      await OldItem.create({ name: 'a' })
      const again = db.transaction(() => OldItem.create({ name: 'a' }))
      await expect(again).rejects.toBeInstanceOf(UniqueConstraintError)
      await expect(sequelize.query('COMMIT')).rejects.toThrow('cannot begin or end')
      for (const end of ['commit', 'rollback']) {
        const work = (transaction) => OldItem.create({ name: 'b' }).then(() => transaction[end]())
        await expect(sequelize.transaction(work)).rejects.toThrow(`${end}() was called`)
      }
    })
    expect(await names()).toEqual(['a'])
  })

  test('a write clears the identity map', async () => {
    const { id } = await Item.create({ name: 'a' })
    await db.scope(async () => {
      await Item.find(id)
      await OldItem.update({ name: 'b' }, { where: { id } })
      expect((await Item.find(id)).name).toBe('b')
    })
  })

  test('transaction: null stays outside, and so does an outermost one without a callback', async () => {
    const wide = await context.connect()
    const Old = oldItemOf(wide)
    await wide.transaction(async () => {
      await Old.create({ name: 'a' })
      expect(await Old.count({ transaction: null })).toBe(0)
    })
    const transaction = await wide.sequelize.transaction()
    await Old.create({ name: 'b' }, { transaction })
    expect(await Old.count()).toBe(1)
    await transaction.rollback()
  })

  test("values are read as Sequelize's own connections read them", async () => {
    const values = { data: { a: [1] }, day: '2020-01-02', at: new Date('2020-01-02T03:04:05Z') }
    const types = { data: DataTypes.JSON, day: DataTypes.DATEONLY, at: DataTypes.DATE }
    const Sample = sequelize.define('sample', types)
    await db.session(() => Sample.sync({ force: true }))
    await Sample.create(values)
    expect((await Sample.findOne()).get()).toMatchObject(values)
    expect((await db.transaction(() => Sample.findOne())).get()).toMatchObject(values)
    const sql = 'SELECT day FROM samples WHERE id = $1'
    expect(await sequelize.query(sql, { bind: [1], plain: true })).toEqual({ day: values.day })
  })

  if (context.name !== 'postgres') return

  testWith('pgbouncer')('behind a pooler, the first statement has the settings', async () => {
    await db.raw('CREATE SCHEMA elsewhere')
    await db.raw('CREATE TABLE elsewhere.items (id serial PRIMARY KEY, name text)')
    const { url } = await ownPgbouncer(context.url, { default_pool_size: 1 })
    const pooled = await context.connect({ url: `${url}?schema=elsewhere` })
    const Old = oldItemOf(pooled)
    const isolationLevel = Transaction.ISOLATION_LEVELS.SERIALIZABLE
    await pooled.sequelize.transaction({ isolationLevel }, async () => {
      await Old.create({ name: 'kept' })
      await undone(pooled.transaction(failing(() => Old.create({ name: 'undone' }))))
      const shown = await pooled.raw('SHOW transaction_isolation')
      expect(shown).toEqual([{ transaction_isolation: 'serializable' }])
    })
    expect(await db.raw('SELECT name FROM elsewhere.items')).toEqual([{ name: 'kept' }])
  })
})
