import { Column, Database, Model, Table } from 'myelin/orm'
import { afterThisTest } from '../../../support/clean-up.js'
import { eachDatabase } from '../../../support/databases.js'
import { relayTo } from '../../../support/servers/relay.js'

const failure = new Error('the original')

@Table('notes')
class Note extends Model {
  @Column() declare text: string

  afterCreate() {
    if (this.text !== 'bad') return
    Model.afterRollback(() => Note.create({ text: `undone, stored: ${this.isStored()}` }))
    throw failure
  }
}

function warnings() {
  const { emitWarning } = process
  const seen = []
  process.emitWarning = (message) => seen.push(message)
  afterThisTest(() => (process.emitWarning = emitWarning))
  return seen
}

eachDatabase((context) => {
  let db
  const texts = () => Note.orderBy('id').pluck('text')
  const note = (text) => db.afterRollback(() => Note.create({ text }))
  const undone = (work) =>
    expect(
      db.transaction(async () => {
        await work()
        throw failure
      }),
    ).rejects.toBe(failure)
  beforeEach(async () => {
    await context.reset([Note])
    // A callback could get no connection if the transaction still held one.
    Model.useDatabase((db = await context.connect({ pool_size: 1 })))
  })

  test('callbacks run latest first, outside the transaction, before its caller goes on', async () => {
    await undone(async () => {
      await Note.create({ text: 'lost' })
      note('first')
      db.afterRollback(() => Note.create({ text: `in one: ${db.inTransaction()}` }))
    })
    expect(await texts()).toEqual(['in one: false', 'first'])
  })

  test('none runs after a commit, or with no transaction', async () => {
    note('outside')
    await db.transaction(() => db.transaction(() => note('kept')))
    await undone(() => {})
    expect(await texts()).toEqual([])
  })

  test("a savepoint's callbacks wait for the end of the transaction, whichever it is", async () => {
    await db.transaction(async () => {
      await undone(() => db.transaction(() => note('savepoint')))
      note('outer')
      await db.afterCommit(() => Note.create({ text: 'committed' }))
      expect(await texts()).toEqual([])
    })
    await undone(async () => {
      await undone(() => note('undone twice'))
      await db.transaction(() => note('released'))
    })
    expect(await texts()).toEqual(['savepoint', 'committed', 'undone twice', 'released'])
  })

  test('a hook can record its own failure', async () => {
    await expect(db.transaction(() => Note.create({ text: 'bad' }))).rejects.toBe(failure)
    expect(await texts()).toEqual(['undone, stored: false'])
  })

  test('a failing callback is logged, hides no error and stops no other', async () => {
    const seen = warnings()
    await undone(() => {
      note('still')
      db.afterRollback(() => Promise.reject(new Error('disk full')))
    })
    expect(seen).toEqual(['An afterRollback callback failed: disk full'])
    expect(await texts()).toEqual(['still'])
  })

  test('it follows rollBack(), and a transaction that was left open, in a session too', async () => {
    warnings()
    const both = () =>
      db.scope(async () => {
        await db.beginTransaction()
        note('by hand')
        await db.rollBack()
        await db.beginTransaction()
        note('left open')
      })
    await both()
    await db.session(both)
    expect(await texts()).toEqual(['by hand', 'left open', 'by hand', 'left open'])
  })

  test("it follows a savepoint of Sequelize's", async () => {
    await db.transaction(async () => {
      const savepoint = await db.sequelize.transaction()
      note('savepoint')
      await savepoint.rollback()
    })
    expect(await texts()).toEqual(['savepoint'])
  })

  test('it refuses what is no function, and a transaction that has ended', async () => {
    expect(() => db.afterRollback('soon')).toThrow('takes a function')
    const { promise, resolve } = deferred()
    let late
    await undone(() => void (late = promise.then(() => note('late'))))
    resolve()
    await expect(late).rejects.toThrow('E_TRANSACTION_ENDED')
  })
})

function deferred() {
  let resolve
  return { promise: new Promise((given) => (resolve = given)), resolve }
}

eachDatabase(
  (context) => {
    test('it follows a commit that the database refuses', async () => {
      const { db } = context
      await db.raw('CREATE TABLE once (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)')
      const calls = []
      const work = () => {
        db.afterRollback(() => calls.push('undone'))
        return db.raw('INSERT INTO once VALUES (1), (1)')
      }
      await expect(db.transaction(work)).rejects.toThrow('E_UNIQUE_CONSTRAINT')
      expect(calls).toEqual(['undone'])
    })

    test('a commit that gets no answer may have worked, so it only warns', async () => {
      const seen = warnings()
      const relay = await relayTo(context.url)
      const db = await Database.connect({ url: relay.url, query_timeout: 0.2 })
      afterThisTest(() => db.close())
      const calls = []
      const work = async () => {
        db.afterRollback(() => calls.push('undone'))
        await db.raw('SELECT 1')
        relay.silentAt = /COMMIT/
      }
      await expect(db.transaction(work)).rejects.toThrow()
      expect(calls).toEqual([])
      expect(seen).toEqual([expect.stringContaining('may have been committed')])
    })
  },
  { only: ['postgres'] },
)
