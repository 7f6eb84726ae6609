import pg from 'pg'
import { afterThisTest } from '../../../support/clean-up.js'
import { eachDatabase } from '../../../support/databases.js'

eachDatabase(
  (context) => {
    const connect = (options = {}) => context.connect({ pool_size: 1, ...options })
    const kept = async (db) =>
      (await db.raw('SELECT statement FROM pg_prepared_statements')).map((row) => row.statement)

    beforeEach(async () => {
      await context.reset()
      await context.db.raw('CREATE TABLE t (n int, flag boolean)')
      await context.db.raw('INSERT INTO t VALUES (1, true), (2, NULL)')
    })

    test.each([true, false])(
      'each run gives names and typed values (prepared: %s)',
      async (prepared_statements) => {
        const db = await connect({ prepared_statements })
        const sql = 'SELECT n, flag FROM t WHERE n = $1'
        const columns = ['n', 'flag']
        expect(await db.execute(sql, [3])).toEqual({ columns, rows: [], count: 0 })
        expect(await db.execute(sql, [1])).toEqual({ columns, rows: [[1, true]], count: 1 })
        expect(await db.execute(sql, [2])).toEqual({ columns, rows: [[2, null]], count: 1 })
        expect(await kept(db)).toEqual(prepared_statements ? [sql] : [])
      },
    )

    test('a kept statement follows columns that another process changes', async () => {
      const db = await connect()
      const read = () => db.execute('SELECT * FROM t WHERE flag')
      expect((await read()).rows).toEqual([[1, true]])
      await context.db.raw("ALTER TABLE t ALTER n TYPE text USING 'no. ' || n")
      expect((await read()).rows).toEqual([['no. 1', true]])
      await context.db.raw('ALTER TABLE t RENAME n TO label')
      expect((await read()).columns).toEqual(['label', 'flag'])
    })

    test('a statement works after its first run has failed, and after it was pushed out', async () => {
      const db = await connect({ max_prepared_statements: 1 })
      const divide = async (by) => (await db.execute('SELECT 6 / $1::int', [by])).rows
      await expect(divide(0)).rejects.toThrow('division by zero')
      expect(await divide(2)).toEqual([[3]])
      await db.execute('SELECT 1')
      expect(await kept(db)).toEqual(['SELECT 1'])
      expect(await divide(3)).toEqual([[2]])
    })

    test('bytes are bound as they are, and a comment alone gives no rows', async () => {
      const bytes = Buffer.from([0, 255, 92])
      expect(await context.db.raw('SELECT ?::bytea AS bytes', [bytes])).toEqual([{ bytes }])
      expect(await context.db.raw('-- nothing')).toEqual([])
    })

    test('a copy from the client fails, and leaves the connection usable', async () => {
      const db = await connect()
      await expect(db.raw('COPY t FROM STDIN')).rejects.toThrow('no input to copy from')
      expect(await db.raw('SELECT count(*) AS n FROM t')).toEqual([{ n: 2 }])
    })

    test("an application's parser that throws fails only its query", async () => {
      const { INET } = pg.types.builtins
      const original = pg.types.getTypeParser(INET)
      afterThisTest(() => pg.types.setTypeParser(INET, original))
      pg.types.setTypeParser(INET, () => {
        throw new Error('unreadable address')
      })
      const db = await connect()
      await expect(db.raw("SELECT '127.0.0.1'::inet")).rejects.toThrow('E_QUERY unreadable address')
      expect(await db.raw('SELECT 1 AS n')).toEqual([{ n: 1 }])
    })
  },
  { only: ['postgres'], models: false },
)
