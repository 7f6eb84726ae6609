import { setImmediate as nextTurn } from 'node:timers/promises'
import { eachDatabase } from '../../../support/databases.js'
import { eventually, installedProject, launch } from '../../../support/process.js'
import { testWith } from '../../../support/servers/index.js'
import { programOf } from '../../../support/servers/programs.js'

eachDatabase((context) => {
  let db
  const add = (n) => db.raw('INSERT INTO t (n) VALUES (?)', [n])
  const stored = async () => (await db.raw('SELECT n FROM t ORDER BY n')).map(({ n }) => n)

  beforeEach(async () => {
    db = context.db
    await context.reset()
    await db.raw('CREATE TABLE t (n int PRIMARY KEY, CONSTRAINT small CHECK (n < 100))')
  })

  test('a task cannot begin inside the transaction of an unrelated task', async () => {
    let refusal
    const first = async () => {
      await nextTurn()
      await db.beginTransaction()
      await add(1)
      await eventually(() => refusal)
      await db.commit()
    }
    const second = async () => {
      await eventually(() => db.inTransaction())
      refusal = await db.beginTransaction().then(
        () => 'begun',
        ({ message }) => message,
      )
    }
    await db.scope(() => Promise.all([first(), second()]))
    expect(refusal).toContain('another task of this scope has a transaction open')
    expect(await stored()).toEqual([1])
  })

  test("commit() does not close another task's savepoint", async () => {
    await db.scope(async () => {
      let hasBegun = false
      await db.beginTransaction()
      await add(1)
      void nextTurn().then(async () => {
        await db.beginTransaction()
        hasBegun = true
      })
      await eventually(() => hasBegun)
      await expect(db.commit()).rejects.toThrow('Both are rolled back')
      await db.rollBack()
      await add(2)
    })
    expect(await stored()).toEqual([2])
  })

  test.each([
    ['at once', () => db.beginTransaction()],
    [
      'after a wait',
      async () => void (await nextTurn(), await db.beginTransaction(), await nextTurn()),
    ],
    [
      'from a callback',
      () => new Promise((resolve) => setImmediate(() => db.beginTransaction().then(resolve))),
    ],
  ])('transactions nest through a helper that begins %s', async (_, begin) => {
    await db.scope(async () => {
      for (const n of [1, 2, 3]) {
        await begin()
        await add(n)
      }
      await db.rollBack()
      await db.commit()
      await db.commit()
    })
    expect(await stored()).toEqual([1, 2])
  })

  test('a failed check is named', () =>
    expect(add(100)).rejects.toThrow('check constraint (small)'))

  if (context.name === 'mysql') return
  test('one rollBack() after a failed commit does nothing', async () => {
    await db.raw(
      'CREATE TABLE kids (n int CONSTRAINT parent REFERENCES t (n) DEFERRABLE INITIALLY DEFERRED)',
    )
    await db.scope(async () => {
      await db.beginTransaction()
      await db.raw('INSERT INTO kids VALUES (1)')
      await expect(db.commit()).rejects.toThrow(
        context.name === 'postgres' ? /kids: a row .* \(parent\)/ : 'the commit failed: a row',
      )
      await db.rollBack()
      await expect(db.rollBack()).rejects.toThrow('no open transaction')
    })
  })
})

// These keep AsyncLocalStorage's values in another way.
for (const node of ['node24', 'node26']) {
  testWith(node)(`a helper is told from an unrelated task on ${node}`, async () => {
    const root = installedProject({
      'main.js': `import { setTimeout as sleep } from 'node:timers/promises'
        import { Database } from 'myelin/orm'
        const db = await Database.connect({ url: 'sqlite::memory:' })
        const begin = async () => { await sleep(1); await db.beginTransaction() }
        await db.scope(async () => { await begin(); await begin(); await db.commit(); await db.commit() })
        let outcome
        const first = async () => { await db.beginTransaction(); while (!outcome) await sleep(1); await db.commit() }
        const second = async () => {
          while (!db.inTransaction()) await sleep(1)
          outcome = await db.beginTransaction().then(() => 'begun', ({ code }) => code)
        }
        await db.scope(() => Promise.all([second(), first()]))
        console.log(outcome)
        await db.close()`,
    })
    const { stdout, stderr } = await launch(programOf(node), ['main.js'], { cwd: root }).exited
    expect([stdout, stderr]).toEqual(['E_TRANSACTION\n', ''])
  })
}
