import { once } from 'node:events'
import { request } from 'node:http'
import { createInterface } from 'node:readline'
import { PassThrough } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { HttpServer } from 'myelin/http'
import { Database } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { eventually, installedProject, launch } from '../../../support/process.js'
import { testApp } from '../../../support/project.js'
import { testWith } from '../../../support/servers/index.js'
import { programOf } from '../../../support/servers/programs.js'

const codeOf = (promise) =>
  promise.then(
    () => 'ran',
    ({ code }) => code,
  )

/** Opens on a timer of its own, as a slow call would end, and not from the code that called `open()`. */
function gate() {
  let isOpen = false
  return { open: () => void (isOpen = true), passed: () => eventually(() => isOpen) }
}

eachDatabase((context) => {
  let db
  const add = (n) => db.raw('INSERT INTO t (n) VALUES (?)', [n])
  const stored = async () => (await context.db.raw('SELECT n FROM t ORDER BY n')).map(({ n }) => n)

  beforeEach(async () => {
    db = context.db
    await context.reset()
    await db.raw('CREATE TABLE t (n int)')
  })

  /** Begins by hand, starts `straggler`, fails, and rolls back. Gives the straggler's outcome, in a list. */
  async function failBeside(straggler) {
    await db.beginTransaction()
    const outcome = codeOf(straggler())
    try {
      await Promise.all([add(1).then(() => Promise.reject(new Error('no'))), outcome])
    } catch {
      await db.rollBack()
    }
    await nextTurn()
    return [outcome]
  }

  describe('after rollBack()', () => {
    test.each([
      ['a write', () => add(2)],
      ['a read', () => db.raw('SELECT n FROM t')],
      ['a transaction', () => db.transaction(() => add(2))],
      ['a manual transaction', () => db.beginTransaction()],
      ['afterCommit()', () => db.afterCommit(() => context.db.separateScope(() => add(2)))],
    ])(
      '%s that was started in the transaction is refused, and the caller goes on',
      async (_, work) => {
        const slowCall = gate()
        await db.scope(async () => {
          const [outcome] = await failBeside(() => slowCall.passed().then(work))
          await add(3)
          slowCall.open()
          expect(await outcome).toBe('E_TRANSACTION_ENDED')
          await add(4)
        })
        expect(await stored()).toEqual([3, 4])
      },
    )

    test('it is refused after the scope has ended too, and from a bare timer', async () => {
      let hasEnded = false
      const fromTimer = () =>
        new Promise((resolve) => {
          const timer = setInterval(() => hasEnded && resolve(add(2), clearInterval(timer)), 5)
        })
      const [outcome] = await db.scope(() => failBeside(fromTimer))
      hasEnded = true
      expect([await outcome, await stored()]).toEqual(['E_TRANSACTION_ENDED', []])
    })

    test('it can neither join nor end the next transaction', async () => {
      const slowCall = gate()
      await db.scope(async () => {
        const [outcome] = await failBeside(() =>
          slowCall.passed().then(() => add(2).catch(() => db.rollBack())),
        )
        await db.beginTransaction()
        await add(3)
        slowCall.open()
        expect(await outcome).toBe('E_TRANSACTION_ENDED')
        await db.commit()
      })
      expect(await stored()).toEqual([3])
    })

    test("a savepoint's straggler is refused, and the transaction around it commits", async () => {
      const slowCall = gate()
      await db.transaction(async () => {
        const [outcome] = await failBeside(() => slowCall.passed().then(() => add(2)))
        slowCall.open()
        expect(await outcome).toBe('E_TRANSACTION_ENDED')
        await add(3)
      })
      expect(await stored()).toEqual([3])
    })

    test('code that has waited for a helper to roll back goes on', async () => {
      const rollBackLater = () => nextTurn().then(() => db.rollBack())
      const forms = [
        rollBackLater,
        async () => void (await rollBackLater(), await nextTurn()),
        () =>
          new Promise((resolve) =>
            setImmediate(() => db.rollBack().then(() => setImmediate(resolve))),
          ),
        () =>
          Promise.all([
            db.rollBack(),
            nextTurn().then(() => eventually(() => !db.inTransaction())),
          ]),
        async () => {
          const pending = rollBackLater()
          await eventually(() => !db.inTransaction())
          await pending
        },
      ]
      await db.scope(async () => {
        for (const [n, form] of forms.entries()) {
          await db.beginTransaction()
          await add(-1)
          await form()
          await add(n)
        }
      })
      expect(await stored()).toEqual([0, 1, 2, 3, 4])
    })

    test('work that was started before it, or in a scope of its own, goes on', async () => {
      const slowCall = gate()
      await db.scope(async () => {
        const earlier = slowCall.passed().then(() => add(2))
        const [separate] = await failBeside(() =>
          db.separateScope(() => slowCall.passed().then(() => add(3))),
        )
        slowCall.open()
        await Promise.all([earlier, separate])
      })
      expect(await stored()).toEqual([2, 3])
    })
  })

  test('work that outlives commit() is stored', async () => {
    const slowCall = gate()
    await db.scope(async () => {
      await db.beginTransaction()
      const late = slowCall.passed().then(() => add(1))
      await db.commit()
      slowCall.open()
      await late
    })
    expect(await stored()).toEqual([1])
  })

  describe.each([
    ['its data events', (req, onLine) => req.on('data', onLine)],
    ['its readable events', (req, onLine) => req.on('readable', () => req.read() && onLine())],
    ['readline', (req, onLine) => createInterface(req).on('line', onLine)],
    ['a stream that it was piped to earlier', (piped, onLine) => piped.on('data', onLine), true],
  ])('a transaction that reads the request through %s', (_, listen, isPiped) => {
    test.each([
      [500, []],
      [200, [1, 2, 3]],
    ])('and answers %d stores %j', async (status, rows) => {
      const inserts = []
      const upload = async (ctx) => {
        const source = isPiped ? ctx.req.pipe(new PassThrough()) : ctx.req
        await db.transaction(async () => {
          listen(source, () => inserts.push(add(inserts.length + 1)))
          await once(source, 'end')
          await Promise.all(inserts)
          if (status === 500) throw new Error('no')
        })
        ctx.body = 'stored'
      }
      const app = await testApp({
        'config/config.yaml': `database: { url: "${context.url}" }\nserver: { port: 0 }`,
      })
      db = app.container.get(Database)
      const server = app.container.get(HttpServer).use(upload)
      await app.start()

      const client = request(server.url, { method: 'POST', agent: false })
      for (const count of [1, 2, 3]) {
        client.write('line\n')
        await eventually(() => inserts.length === count)
      }
      const [response] = await once(client.end(), 'response')
      expect([response.resume().statusCode, await stored()]).toEqual([status, rows])
    })
  })
})

// These keep AsyncLocalStorage's values in another way.
for (const node of ['node24', 'node26']) {
  testWith(node)(`a straggler is told from a caller on ${node}`, async () => {
    const root = installedProject({
      'main.js': `import { setTimeout as sleep } from 'node:timers/promises'
        import { Database } from 'myelin/orm'
        const db = await Database.connect({ url: 'sqlite::memory:' })
        const attempt = () => db.raw('SELECT 1').then(() => 'ran', ({ code }) => code)
        let late, hasReturned
        const straggle = async () => { while (!hasReturned) await sleep(1); return attempt() }
        const undo = async () => { await sleep(1); await db.rollBack(); await sleep(1) }
        await db.scope(async () => {
          await db.beginTransaction()
          late = straggle()
          await undo()
          console.log(await attempt())
        })
        hasReturned = true
        console.log(await late)
        await db.close()`,
    })
    const { stdout, stderr } = await launch(programOf(node), ['main.js'], { cwd: root }).exited
    expect([stdout, stderr]).toEqual(['ran\nE_TRANSACTION_ENDED\n', ''])
  })
}
