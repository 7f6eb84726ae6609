import { setTimeout as sleep } from 'node:timers/promises'
import { definePlugin } from 'myelin'
import { Column, Database, Model, Table } from 'myelin/orm'
import { afterThisTest } from '../../../support/clean-up.js'
import { installedProject, launch } from '../../../support/process.js'
import { project, testApp } from '../../../support/project.js'

@Table('notes')
class Note extends Model {
  @Column() text: string
}

const CONFIG = { 'config/config.yaml': 'database: { url: "sqlite::memory:", identity_map: true }' }
const write = async (text) => void (await Note.create({ text }))
const texts = async (db) => (await db.raw('SELECT text FROM notes')).map(({ text }) => text)

async function bootWithNotes() {
  const app = await testApp(CONFIG, { routes: (router) => router.get('/', () => write('request')) })
  const db = app.container.get(Database)
  await db.createTables([Note])
  return { app, db }
}

test('with two applications, a model writes to the one that the code works for', async () => {
  const [first, second] = [await bootWithNotes(), await bootWithNotes()]
  await first.app.client.get('/').expect(204)
  await first.app.inScope('job', () => write('job'))
  await first.db.transaction(async () => {
    await write('transaction')
    await first.db.afterCommit(() => write('after'))
  })
  await first.db.scope(() => write('scope'))
  await write('outside')
  await first.db.transaction(() => second.app.inScope('job', () => write('inner')))
  expect(await texts(first.db)).toEqual(['request', 'job', 'transaction', 'after', 'scope'])
  expect(await texts(second.db)).toEqual(['outside', 'inner'])
})

test('Model.useDatabase() holds in every scope, until another application boots', async () => {
  const first = await bootWithNotes()
  const own = await Database.connect({ url: 'sqlite::memory:' })
  afterThisTest(() => own.close())
  await own.createTables([Note])
  Model.useDatabase(own)
  await first.app.client.get('/').expect(204)
  const second = await bootWithNotes()
  await write('later')
  expect([await texts(own), await texts(second.db)]).toEqual([['request'], ['later']])
})

test("a scope of the application is its database's, and rolls back what was left open", async () => {
  const { app, db } = await bootWithNotes()
  await write('kept')
  let late
  await app.inScope('job', async () => {
    expect(await Note.find(1)).toBe(await Note.find(1))
    await db.beginTransaction()
    await write('undone')
    late = sleep(30).then(() => write('late'))
  })
  await expect(late).rejects.toThrow('E_TRANSACTION_ENDED')
  expect(await texts(db)).toEqual(['kept'])
  expect(app.logs.filter(({ msg }) => msg.includes('left open'))).toHaveLength(1)
})

test('a scope that first uses the database after its end can begin no transaction', async () => {
  const { app, db } = await bootWithNotes()
  let late
  await app.inScope('job', () => void (late = sleep(5).then(() => db.beginTransaction())))
  await expect(late).rejects.toThrow('needs an open scope')
})

test("a plugin's models are imported at boot", async () => {
  const root = project({ 'src/models/note.js': "throw new Error('imported')" })
  const plugins = [definePlugin({ name: 'notes', requires: ['orm'], root })]
  await expect(testApp(CONFIG, { plugins })).rejects.toThrow(/note\.js: imported/)
})

test('after the last shutdown, no AsyncLocalStorage is left enabled', async () => {
  const script = `
    import { AsyncLocalStorage } from 'node:async_hooks'
    const enabled = new Set()
    for (const name of ['run', 'enterWith', 'disable']) {
      const original = AsyncLocalStorage.prototype[name]
      AsyncLocalStorage.prototype[name] = function (...args) {
        enabled[name === 'disable' ? 'delete' : 'add'](this)
        return original.apply(this, args)
      }
    }
    const app = await (await import('myelin')).boot('./config')
    const db = app.container.get((await import('myelin/orm')).Database)
    await db.scope(() => db.beginTransaction().then(() => db.commit()))
    const during = enabled.size
    await app.shutdown()
    console.log(during, enabled.size)`
  const cwd = installedProject({ ...CONFIG, 'script.js': script })
  expect((await launch(process.execPath, ['script.js'], { cwd }).exited).stdout).toBe('2 0\n')
})
