import { Clock } from 'myelin'
import { Column, Database, Model, Table } from 'myelin/orm'
import { afterThisTest } from '../support/clean-up.js'
import { testApp } from '../support/project.js'

@Table('notes', { timestamps: true })
class Note extends Model {
  @Column() text: string
}

const CONFIG = { 'config/config.yaml': 'database: { url: "sqlite::memory:" }' }

test('Database: models and the scopes of requests use the replacement', async () => {
  const own = await Database.connect({ url: 'sqlite::memory:' })
  afterThisTest(() => own.close())
  await own.createTables([Note])
  const action = async () => {
    await Note.create({ text: 'kept' })
    await own.beginTransaction()
    await Note.create({ text: 'left open' })
  }
  const app = await testApp(CONFIG, {
    routes: (router) => router.get('/', action),
    rebind: (container) => container.rebind(Database).toConstantValue(own),
  })
  await app.client.get('/').expect(204)
  expect(await own.raw('SELECT text FROM notes')).toEqual([{ text: 'kept' }])
})

test('Clock: timestamps follow it', async () => {
  let now = Date.UTC(2001, 0, 1)
  const app = await testApp(CONFIG, {
    rebind: (container) => container.rebind(Clock).toConstantValue({ now: () => now }),
  })
  await app.container.get(Database).createTables([Note])
  const years = async () => {
    const { createdAt, updatedAt } = await Note.find(1)
    return [createdAt.getUTCFullYear(), updatedAt.getUTCFullYear()]
  }
  const note = await Note.create({ text: 'a' })
  now = Date.UTC(2002, 0, 1)
  await note.update({ text: 'b' })
  expect(await years()).toEqual([2001, 2002])
  now = Date.UTC(2003, 0, 1)
  await Note.where('id', 1).update({ text: 'c' })
  expect(await years()).toEqual([2001, 2003])
})

test('with the plugin off, asking for Database names the plugin', async () => {
  const { container } = await testApp()
  expect(() => container.get(Database)).toThrow('needs the orm plugin')
})
