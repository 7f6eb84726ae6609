import { existsSync, readdirSync } from 'node:fs'
import { Command } from 'myelin/cli'
import { Migrator } from 'myelin/migrations'
import { BelongsTo, Column, Database, Model, type Related, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { installedProject, myelin } from '../../../support/process.js'
import { testApp } from '../../../support/project.js'
import { CONFIG, create, creating, migration, tablesIn } from './fixtures.js'

@Table('users')
class User extends Model {
  @Column() name: string
}

@Table('visits', { database: 'analytics' })
class Visit extends Model {
  @Column({ type: 'int', nullable: true }) userId: number | null
  @BelongsTo(() => User) declare user: Related<User>
}

Object.assign(globalThis, { User, Visit })

async function boot(url, files) {
  const database = { url: 'sqlite::memory:', connections: { analytics: { url } } }
  const models = { 'src/models/all.js': 'export const { User, Visit } = globalThis' }
  const app = await testApp({ ...CONFIG, ...models, ...files }, { config: { database } })
  async function run(name, options = {}, ...args) {
    const lines = []
    const output = { line: (line) => lines.push(line), json: (data) => lines.push(...data) }
    const command = app.container.getAll(Command).find((one) => one.name === name)
    await command.run({ app, args, options, output })
    return lines
  }
  return { app, run, db: app.container.get(Database) }
}

const database = 'analytics'

eachDatabase((context) => {
  beforeEach(() => context.reset())

  test('a named database has its own migrations, seeds and record', async () => {
    const { run, db } = await boot(context.url, {
      'src/migrations/1_main.js': creating('main'),
      'src/migrations-analytics/1_other.js': creating('other'),
      'src/seeds-analytics/row.js': `export default () => globalThis.seeded.push('analytics')`,
      'src/seeds/row.js': `export default () => globalThis.seeded.push('main')`,
    })
    const { seeded } = Object.assign(globalThis, { seeded: [] })
    const tables = async () => [await tablesIn(db), await tablesIn(context.db)]
    expect(await run('db:migrate')).toEqual([
      'Applied 1_main',
      'For the database "analytics", run: myelin db:migrate --database analytics',
    ])
    expect(await tables()).toEqual([['main'], []])
    await run('db:migrate', { database, seed: true })
    await run('db:seed', { database })
    expect(seeded).toEqual(['analytics', 'analytics'])
    expect(await tables()).toEqual([['main'], ['other']])
    await run('db:rollback', { database })
    expect(await tables()).toEqual([['main'], []])
    const status = (options) => run('db:status', { json: true, ...options })
    expect(await status({ database })).toMatchObject([{ name: '1_other', state: 'pending' }])
    await run('db:resolve', { database }, '1_other', 'applied')
    expect(await status({ database })).toMatchObject([{ name: '1_other', state: 'applied' }])
    expect(await status({})).toMatchObject([{ name: '1_main', state: 'applied' }])
  })

  test('db:diff and db:dump keep each table to its own database', async () => {
    const { app, run, db } = await boot(context.url, {})
    expect((await run('db:dump')).join()).not.toMatch(/visits/)
    expect((await run('db:dump', { database })).join()).not.toMatch(/users/)
    expect(await run('db:diff', {}, 'users')).toEqual([expect.stringMatching(/migrations\/\d+_/)])
    await run('db:diff', { database }, 'visits')
    await expect(run('db:diff', { database, check: true })).rejects.toThrow(
      'Run "myelin db:migrate --database analytics" first',
    )
    await app.container.get(Migrator).migrate()
    await app.container.get(Migrator).named(database).migrate()
    expect([await tablesIn(db), await tablesIn(context.db)]).toEqual([['users'], ['visits']])
    for (const options of [{}, { database }]) await run('db:diff', { ...options, check: true })
  })
})

test('the advice after a failure names the database', async () => {
  const { run } = await boot('sqlite::memory:', {
    'src/migrations-analytics/1_a.js': migration(
      `${create('a')} throw 1`,
      '',
      'transaction: false',
    ),
  })
  for (const code of ['E_MIGRATION_FAILED', 'E_MIGRATION_UNFINISHED']) {
    await expect(run('db:migrate', { database })).rejects.toThrow(
      new RegExp(`${code}.*db:resolve 1_a pending --database analytics`, 's'),
    )
  }
})

test('--database on the command line takes only a name that is set up', async () => {
  const root = installedProject({
    'config/config.yaml': `${CONFIG['config/config.yaml']}database: { connections: { analytics: } }`,
  })
  const env = { DATABASE_CONNECTIONS_ANALYTICS_URL: 'sqlite:analytics.sqlite' }
  const make = (name) => myelin(root, ['make:migration', 'first', '--database', name], env)
  expect((await make('analytic')).stderr).toContain('Did you mean "analytics"?')
  expect(existsSync(`${root}/src`)).toBe(false)
  await make('analytics')
  expect(readdirSync(`${root}/src`)).toEqual(['migrations-analytics'])
})
