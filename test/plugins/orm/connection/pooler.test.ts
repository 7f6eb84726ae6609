import pg from 'pg'
import { afterThisTest } from '../../../support/clean-up.js'
import { eachDatabase } from '../../../support/databases.js'
import { ownPgbouncer, testWith } from '../../../support/servers/index.js'

const test = testWith('pgbouncer')
const SETTINGS =
  "SELECT name, setting FROM pg_settings WHERE name <> 'application_name' ORDER BY name"

eachDatabase(
  (context) => {
    let pooler
    const connect = (options = {}, query = '') =>
      context.connect({ url: pooler.url + query, ...options })
    const ids = async (table) =>
      (await context.db.raw(`SELECT id FROM ${table} ORDER BY id`)).map(({ id }) => id)
    const timeLimit = async (db) => (await db.raw('SHOW statement_timeout'))[0].statement_timeout

    /** Gives a client that is not Myelin, of a pooler that has one connection for everyone. */
    async function startPooler() {
      pooler = await ownPgbouncer(context.url, { default_pool_size: 1 })
      const stranger = new pg.Client(pooler.url).on('error', () => {})
      await stranger.connect()
      afterThisTest(() => stranger.end())
      return async (sql) => (await stranger.query(sql)).rows
    }

    beforeEach(async () => {
      await context.reset()
      for (const table of ['invoices', 'orders']) {
        await context.db.raw(`CREATE TABLE ${table} (id int PRIMARY KEY)`)
        await context.db.raw(`INSERT INTO ${table} VALUES (1), (99)`)
      }
    })

    // The last is a pooler that passes for a server.
    for (const query of ['', '?pgbouncer=true', '?pgbouncer=false']) {
      test(`no instance runs the statement of another (${query || 'default settings'})`, async () => {
        await startPooler()
        const [one, other] = [await connect({}, query), await connect({}, query)]
        const read = async (db) =>
          (await db.execute('SELECT id FROM orders WHERE id = $1', [1], 'read')).rows
        await one.execute('DELETE FROM invoices WHERE id = $1', [99])
        for (const db of [other, other, one, one, other]) expect(await read(db)).toEqual([[1]])
        expect([await ids('invoices'), await ids('orders')]).toEqual([[1], [1, 99]])
      })
    }

    for (const prepared_statements of [true, false]) {
      test(`nothing stays on the pooler's connection (prepared: ${prepared_statements})`, async () => {
        const ask = await startPooler()
        await context.db.raw('CREATE SCHEMA IF NOT EXISTS elsewhere')
        const before = await ask(SETTINGS)
        const db = await connect({ prepared_statements, query_timeout: 7 }, '?schema=elsewhere')
        const uses = [
          () => db.execute('SELECT $1::int', [1]),
          () => db.transaction(() => db.transaction(() => db.raw('SELECT 1'))),
          () => db.transaction(() => db.raw('SELECT 1 / 0')).catch(() => {}),
          () => db.session(() => db.raw('SELECT 1'), { timeout: false }),
          () => db.transaction(() => db.session(() => db.raw('SELECT 1'), { timeout: false })),
          async () => {
            for await (const batch of db.stream('SELECT 1')) expect(batch.rows).toEqual([[1]])
          },
        ]
        for (const use of uses) {
          await use()
          expect(await ask(SETTINGS)).toEqual(before)
          expect(
            await ask('SELECT name FROM pg_prepared_statements UNION SELECT name FROM pg_cursors'),
          ).toEqual([])
        }
      })
    }

    test('a write that reports a timeout is not stored, whatever another client has set', async () => {
      const ask = await startPooler()
      const db = await connect({ query_timeout: 0.2 })
      await ask('SET statement_timeout = 0')
      const insert = () => db.raw('INSERT INTO orders SELECT 5 FROM pg_sleep(2)')
      await expect(insert()).rejects.toThrow('canceling statement due to statement timeout')
      await expect(db.transaction(insert)).rejects.toThrow(
        'canceling statement due to statement timeout',
      )
      expect(await ask('SELECT id FROM orders WHERE id = 5')).toEqual([])
    })

    test("a write that times out in the pooler's own queue is not stored", async () => {
      const ask = await startPooler()
      const db = await connect({ query_timeout: 0.2 })
      await ask('BEGIN')
      await expect(db.raw('INSERT INTO orders VALUES (5)')).rejects.toMatchObject({
        code: 'E_DATABASE_TIMEOUT',
      })
      await ask('COMMIT')
      // The pooler serves in order, and the lock waits for a write that is still open.
      await ask('BEGIN; LOCK orders; COMMIT')
      expect(await ids('orders')).toEqual([1, 99])
    })

    test("values are read alike whatever the server's defaults are", async () => {
      const name = new URL(context.url).pathname.slice(1)
      afterThisTest(() => context.db.raw(`ALTER DATABASE ${name} RESET ALL`))
      for (const setting of [
        "timezone = 'Asia/Tokyo'",
        "datestyle = 'SQL, DMY'",
        'extra_float_digits = -3',
      ]) {
        await context.db.raw(`ALTER DATABASE ${name} SET ${setting}`)
      }
      await startPooler()
      const db = await connect()
      const sql = "SELECT '2026-01-02 03:04'::timestamptz, 0.1::float8 + 0.2::float8"
      const read = async () => (await db.execute(sql)).rows
      const expected = [['2026-01-02 03:04:00+00', 0.1 + 0.2]]
      expect([await read(), await db.transaction(read)]).toEqual([expected, expected])
      for await (const { rows } of db.stream(sql)) expect(rows).toEqual(expected)
    })

    test('an untimed session lifts the limit for its own statements only', async () => {
      await startPooler()
      const db = await connect({ query_timeout: 7, pool_size: 1 })
      const untimed = (work) => db.session(work, { timeout: false })
      expect(await untimed(() => timeLimit(db))).toBe('0')
      expect(await untimed(() => db.transaction(() => timeLimit(db)))).toBe('0')
      const inside = async () => [
        await timeLimit(db),
        await untimed(() => timeLimit(db)),
        await timeLimit(db),
      ]
      expect(await db.transaction(inside)).toEqual(['7s', '0', '7s'])
      expect(await timeLimit(db)).toBe('7s')
    })

    test('statements that must run alone do', async () => {
      await startPooler()
      const db = await connect({ query_timeout: 7 })
      await db.raw('CREATE INDEX CONCURRENTLY by_id ON orders (id)')
      await db.raw('VACUUM orders')
      await db.raw(
        'DO $$ BEGIN INSERT INTO orders VALUES (2); COMMIT; INSERT INTO orders VALUES (3); END $$',
      )
      expect(await db.raw("SELECT 1 FROM pg_indexes WHERE indexname = 'by_id'")).toHaveLength(1)
      expect(await ids('orders')).toEqual([1, 2, 3, 99])
    })

    test('a schema holds for each statement, or the statement is refused', async () => {
      await startPooler()
      const schema = `Te'n"a\\nt`
      const quoted = context.db.dialect.quote(schema)
      await context.db.raw(`CREATE SCHEMA ${quoted}`)
      afterThisTest(() => context.db.raw(`DROP SCHEMA ${quoted} CASCADE`))
      const query = `?schema=${encodeURIComponent(schema)}`
      const [pooled, direct] = [
        await connect({}, query),
        await context.connect({ url: context.url + query }),
      ]
      await pooled.raw('CREATE TABLE orders (id int)')
      await pooled.transaction(() => pooled.raw('INSERT INTO orders VALUES (7)'))
      await direct.raw('INSERT INTO orders VALUES (8)')
      expect(await ids(`${quoted}.orders`)).toEqual([7, 8])
      await expect(pooled.raw('CREATE INDEX CONCURRENTLY ON orders (id)')).rejects.toThrow(
        'ALTER ROLE',
      )
    })
  },
  { only: ['postgres'], models: false },
)
