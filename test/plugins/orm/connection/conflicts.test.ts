import { eachDatabase } from '../../../support/databases.js'

eachDatabase(
  (context) => {
    test('the loser of a deadlock cannot go on outside its transaction', async () => {
      const { db } = context
      await db.raw('CREATE TABLE t (id int PRIMARY KEY, n int)')
      await db.raw('INSERT INTO t VALUES (1, 0), (2, 0)')
      const arrivals = []
      const bothLocked = Promise.all(
        [1, 2].map(() => new Promise((resolve) => arrivals.push(resolve))),
      )
      const caught = []
      const cross = (first, second) =>
        db.transaction(async () => {
          await db.raw('UPDATE t SET n = 1 WHERE id = ?', [first])
          arrivals.pop()()
          await bothLocked
          await db
            .raw('UPDATE t SET n = 1 WHERE id = ?', [second])
            .catch(({ code }) => caught.push(code))
          await db.raw('INSERT INTO t VALUES (?, 0)', [first + 10])
        })
      const outcomes = await Promise.allSettled([cross(1, 2), cross(2, 1)])
      expect(caught).toEqual(['E_DEADLOCK'])
      expect(outcomes.map(({ reason }) => reason?.code).sort()).toEqual([
        'E_TRANSACTION_ABORTED',
        undefined,
      ])
      expect(await db.raw('SELECT count(*) AS n FROM t')).toEqual([{ n: 3 }])
    })

    test('reads go to a replica until the scope writes', async () => {
      const db = await context.connect({
        replicas: [context.url],
        pool_size: 1,
        prepared_statements: false,
      })
      const sql = `SELECT ${context.name === 'mysql' ? 'connection_id()' : 'pg_backend_pid()'}`
      const read = async (mode) => (await db.execute(sql, [], mode)).rows
      const [before, primary, after] = await db.scope(async () => [
        await read('read'),
        await read('write'),
        await read('read'),
      ])
      expect(before).not.toEqual(primary)
      expect(after).toEqual(primary)
      expect(await db.scope(() => read('read'))).toEqual(before)
    })
  },
  { only: ['postgres', 'mysql'] },
)
