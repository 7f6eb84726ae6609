import { readdirSync } from 'node:fs'
import { Clock } from 'myelin'
import { Command } from 'myelin/cli'
import { Migrator, Schema } from 'myelin/migrations'
import { CONFIG, creating } from '../plugins/migrations/runner/fixtures.js'
import { testApp } from '../support/project.js'

function bootWith(service, value, files = {}) {
  const rebind = (container) => container.rebind(service).toConstantValue(value)
  const config = { database: { url: 'sqlite::memory:' } }
  return testApp({ ...CONFIG, ...files }, { config, rebind })
}

async function run(app, name, options = {}, args = []) {
  const lines = []
  const command = app.container.getAll(Command).find((candidate) => candidate.name === name)
  await command.run({ app, args, options, output: { line: (line) => lines.push(line) } })
  return lines
}

test('Migrator: the commands use the replacement', async () => {
  const app = await bootWith(Migrator, {
    migrate: async ({ report }) => [report('Faked')],
    pending: async () => ['1_fake'],
  })
  expect(await run(app, 'db:migrate')).toEqual(['Faked'])
  await expect(run(app, 'db:diff', { check: true })).rejects.toThrow('1_fake')
})

test('Schema: db:dump and db:diff use the replacement', async () => {
  const columns = [{ name: 'n', type: 'int' }]
  const app = await bootWith(Schema, {
    sql: async () => ['FAKE'],
    tables: async () => [{ name: 'fakes', columns, primaryKey: [], indexes: [], foreignKeys: [] }],
  })
  expect(await run(app, 'db:dump')).toEqual(['FAKE;'])
  await expect(run(app, 'db:diff', { check: true })).rejects.toThrow("createTable('fakes'")
})

test('Clock: the record and the names of new migrations follow it', async () => {
  const time = new Date('2001-02-03T04:05:06Z')
  const files = { 'src/migrations/1_a.js': creating('a') }
  const app = await bootWith(Clock, { now: () => time.getTime() }, files)
  await app.container.get(Migrator).migrate()
  expect(await app.container.get(Migrator).status()).toMatchObject([{ changedAt: time }])
  await run(app, 'make:migration', {}, ['b'])
  expect(readdirSync(app.path('src/migrations'))).toContain('20010203040506_b.js')
})
