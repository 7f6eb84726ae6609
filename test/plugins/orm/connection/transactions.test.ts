import { Database } from 'myelin/orm'
import { afterThisTest } from '../../../support/clean-up.js'
import { eachDatabase } from '../../../support/databases.js'

const range = (length) => Array.from({ length }, (_, n) => n)

function behaviours(name, connect) {
  let db
  const add = (n) => db.raw('INSERT INTO t (n) VALUES (?)', [n])
  const stored = async () => (await db.raw('SELECT n FROM t ORDER BY n')).map(({ n }) => n)
  const undone = (work) =>
    db.transaction(() => work().then(() => Promise.reject(new Error('undo')))).catch(String)
  beforeEach(async () => {
    db = await connect({ pool_size: name === 'sqlite' ? 1 : 2, max_prepared_statements: 3 })
    await db.raw('DROP TABLE IF EXISTS t')
    await db.raw('CREATE TABLE t (n int NOT NULL UNIQUE CHECK (n >= 0))')
  })

  test('50 parallel nested transactions all commit', async () => {
    await Promise.all(range(50).map((n) => db.transaction(() => db.transaction(() => add(n)))))
    expect(await stored()).toEqual(range(50))
  })

  test('savepoints side by side undo only their own work', async () => {
    const step = (n) => (n % 2 ? undone(() => add(n)) : add(n))
    await db.transaction(() => Promise.all(range(6).map(step)))
    expect(await stored()).toEqual([0, 2, 4])
  })

  test('a read never sees uncommitted rows', async () => {
    const writing = undone(() => add(1).then(stored))
    expect(await Promise.all(range(10).map(stored))).toEqual(range(10).map(() => []))
    await writing
  })

  test('work that outlives its transaction fails', async () => {
    let resume, late
    await undone(
      async () => void (late = new Promise((resolve) => (resume = resolve)).then(() => add(1))),
    )
    resume()
    await expect(late).rejects.toThrow('E_TRANSACTION_ENDED')
  })

  test('a caught failure never loses rows in silence', async () => {
    const outcome = await db
      .transaction(() => add(1).then(() => add(1).catch(() => 'kept')))
      .catch(({ code }) => code)
    expect([outcome, await stored()]).toEqual(
      name === 'postgres' ? ['E_TRANSACTION_ABORTED', []] : ['kept', [1]],
    )
  })

  test('the manual form nests, and calls back for committed work only', async () => {
    const called = []
    await db.scope(async () => {
      for (const n of [1, 2]) {
        await db.beginTransaction({ isolation: 'serializable' })
        await add(n)
        await db.afterCommit(() => called.push([n, db.inTransaction()]))
      }
      await db.rollBack()
      await db.commit()
    })
    expect([called, await stored()]).toEqual([[[1, false]], [1]])
  })

  test('constraint errors are alike', async () => {
    await add(1)
    await expect(add(1)).rejects.toMatchObject({
      code: 'E_UNIQUE_CONSTRAINT',
      table: 't',
      columns: ['n'],
    })
    await expect(add(null)).rejects.toMatchObject({
      code: 'E_NOT_NULL_CONSTRAINT',
      table: 't',
      columns: ['n'],
    })
    await expect(add(-1)).rejects.toMatchObject({ code: 'E_CHECK_CONSTRAINT', table: 't' })
  })

  test.each(['$test', 'a $$ b', 'what?', ':name'])('raw() keeps %s', async (text) => {
    expect(await db.raw("SELECT ? AS a, '?' AS b", [text])).toEqual([{ a: text, b: '?' }])
  })

  test.each([false, true])('writes while streaming (in a transaction: %s)', async (isInside) => {
    for (const n of range(7)) await add(n)
    const copy = async () => {
      for await (const { rows } of db.stream('SELECT n FROM t ORDER BY n', [], 2)) {
        for (const [n] of rows) await add(n + 7)
      }
    }
    await (isInside ? db.transaction(copy) : copy())
    expect(await stored()).toEqual(range(14))
  })

  test('prepared statements are evicted and prepared again', async () => {
    for (const n of [...range(8), ...range(8)]) {
      const sql = `SELECT ${n} AS n WHERE 'a' = ${db.dialect.placeholder(1)}`
      expect(String((await db.execute(sql, ['a'], 'read')).rows)).toBe(String(n))
    }
    if (name === 'postgres')
      expect(await db.raw('SELECT name FROM pg_prepared_statements')).toHaveLength(3)
  })
}

eachDatabase((context) => behaviours(context.name, context.connect))

describe('sqlite in memory', () => {
  behaviours('sqlite', async (options) => {
    const db = await Database.connect({ url: 'sqlite::memory:', ...options })
    afterThisTest(() => db.close())
    return db
  })
})
