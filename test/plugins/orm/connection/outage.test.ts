import { Socket } from 'node:net'
import { jest } from '@jest/globals'
import { afterThisTest } from '../../../support/clean-up.js'
import { eachDatabase } from '../../../support/databases.js'
import { relayTo } from '../../../support/servers/relay.js'

eachDatabase(
  (context) => {
    const isPostgres = context.name === 'postgres'

    test.each([
      ['the first', /pg_backend_pid|SET time_zone/],
      ['the last', /DateStyle|sql_mode/],
    ])(
      'a server that falls silent at %s step of the set-up keeps no place in the pool',
      async (_, statement) => {
        const relay = await relayTo(context.url)
        const db = await context.connect({ url: relay.url, pool_size: 2, connect_timeout: 2 })
        const needsTwo = () => db.session(() => db.separateScope(() => db.raw('SELECT 1 AS n')))
        relay.silentAt = statement
        await expect(needsTwo()).rejects.toMatchObject({
          status: 503,
          message: expect.stringContaining('no answer in 2 s (database.connect_timeout)'),
        })
        relay.silentAt = undefined
        expect(await needsTwo()).toEqual([{ n: 1 }])
      },
    )

    test('a stream from a silent server ends at query_timeout', async () => {
      const relay = await relayTo(context.url)
      const db = await context.connect({ url: relay.url, pool_size: 1, query_timeout: 1 })
      const read = () => db.stream('SELECT 1 AS streamed').next()
      relay.silentAt = /streamed/
      await expect(read()).rejects.toMatchObject({ code: 'E_DATABASE_TIMEOUT', status: 503 })
      await expect(db.transaction(read)).rejects.toMatchObject({ code: 'E_DATABASE_TIMEOUT' })
      expect(await db.raw('SELECT 1 AS n')).toEqual([{ n: 1 }])
    })

    test('every statement that waits on a lost transaction is a 503', async () => {
      const relay = await relayTo(context.url)
      const db = await context.connect({ url: relay.url, query_timeout: 1 })
      relay.silentAt = /first/
      let outcomes
      const transaction = db.transaction(async () => {
        outcomes = await Promise.allSettled([db.raw('SELECT 1 AS first'), db.raw('SELECT 2')])
      })
      await expect(transaction).rejects.toMatchObject({
        code: 'E_TRANSACTION_ABORTED',
        status: 503,
      })
      expect(outcomes.map(({ reason }) => reason.status)).toEqual([503, 503])
    })

    test("an untimed session lifts the server's limit too, and puts it back", async () => {
      const db = await context.connect({ pool_size: 1, query_timeout: 0.5 })
      const slow = () =>
        db.raw(
          isPostgres
            ? 'SELECT 1 AS n FROM pg_sleep(1)'
            : 'SELECT n FROM (SELECT 1 AS n UNION SELECT 0) AS t WHERE sleep(n) < n',
        )
      expect(await db.session(slow, { timeout: false })).toEqual([{ n: 1 }])
      await expect(slow()).rejects.toMatchObject({ code: 'E_DATABASE_TIMEOUT' })
    })

    test('a write that reports a timeout is not stored afterwards', async () => {
      const db = await context.connect({ query_timeout: 0.3 })
      await db.raw('CREATE TABLE stock (id INT PRIMARY KEY, n INT)')
      await db.raw('INSERT INTO stock VALUES (1, 0)')
      const add = (on, n) => on.raw('UPDATE stock SET n = n + ?', [n])
      await context.db.transaction(async () => {
        await add(context.db, 1)
        await expect(add(db, 10)).rejects.toMatchObject({ code: 'E_DATABASE_TIMEOUT' })
      })
      // This queues for the row behind that write, if it is still waiting.
      await add(context.db, 100)
      expect(await db.raw('SELECT n FROM stock')).toEqual([{ n: 101 }])
    })

    test('a connection that has turned read-only is replaced', async () => {
      const db = await context.connect({ pool_size: 1 })
      await db.raw('CREATE TABLE notes (n INT)')
      await db.raw(`SET SESSION ${isPostgres ? 'CHARACTERISTICS AS ' : ''}TRANSACTION READ ONLY`)
      await expect(db.raw('INSERT INTO notes VALUES (1)')).rejects.toThrow(/read.only/i)
      await db.raw('INSERT INTO notes VALUES (2)')
      expect(await db.raw('SELECT n FROM notes')).toEqual([{ n: 2 }])
    })

    test('TCP asks after a silent machine in seconds, not hours', async () => {
      const spy = jest.spyOn(Socket.prototype, 'setKeepAlive')
      afterThisTest(() => spy.mockRestore())
      await context.connect()
      expect(spy.mock.calls).toEqual([[true, 10_000]])
    })
  },
  { only: ['postgres', 'mysql'], models: false },
)
