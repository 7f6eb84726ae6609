import { eachDatabase } from '../support/databases.js'
import { eventually, installedProject, serve } from '../support/process.js'

const FILES = {
  'config/config.yaml': 'plugins:\n  orm: true\n  ./notes.js: true\n',
  'notes.js': `
    import { definePlugin } from 'myelin'
    import { Database } from 'myelin/orm'
    import { Router } from 'myelin/routing'
    export default definePlugin({
      name: 'notes',
      requires: ['routing', 'orm'],
      boot({ container }) {
        const db = container.get(Database)
        const add = (n) => db.raw('INSERT INTO notes (n) VALUES (?)', [n])
        container.get(Router).get('/poll', async () => String((await db.raw('SELECT n FROM notes')).length))
        container.get(Router).get('/write', () =>
          db.transaction(async () => {
            await add(1)
            console.log('inside the transaction')
            await new Promise((resolve) => process.stdin.once('data', resolve))
            await add(2)
            db.afterCommit(() => add(3))
            return 'written'
          }),
        )
      },
    })`,
}

/** Gives the body, or undefined if the connection failed. fetch() keeps its connections alive. */
const ask = (url) =>
  fetch(url)
    .then((response) => response.text())
    .catch(() => undefined)

eachDatabase((context) => {
  async function interruptedWrite(timeout) {
    await context.reset()
    await context.db.raw('CREATE TABLE notes (n INT)')
    const server = await serve(installedProject(FILES), {
      DATABASE_URL: context.url,
      SERVER_SHUTDOWN_TIMEOUT: timeout,
    })
    const answer = ask(`${server.url}/write`)
    await server.printed(/inside the transaction/)

    const polled = []
    const poll = async () => {
      for (let body; (body = await ask(`${server.url}/poll`));) polled.push(body)
    }
    const polling = Promise.all([poll(), poll(), poll()])
    await eventually(() => polled.length > 10)
    server.child.kill('SIGTERM')
    await polling
    expect(new Set(polled)).toEqual(new Set(['0']))
    return { server, answer }
  }

  const notes = async () =>
    (await context.db.raw('SELECT n FROM notes ORDER BY n')).map(({ n }) => n)

  test('SIGTERM lets a request commit its transaction, while other clients keep polling', async () => {
    const { server, answer } = await interruptedWrite('25')
    server.child.stdin.write('go')

    expect(await answer).toBe('written')
    expect(await server.exited).toMatchObject({ code: 0, stderr: '' })
    expect(await notes()).toEqual([1, 2, 3])
  })

  test('a transaction that is still open at the deadline is rolled back, and the process exits', async () => {
    const { server, answer } = await interruptedWrite('1')

    expect(await answer).toBeUndefined()
    expect(await server.exited).toMatchObject({ code: 0, stderr: '' })
    expect(await notes()).toEqual([])
  })
})
