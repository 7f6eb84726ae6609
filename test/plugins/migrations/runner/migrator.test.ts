import { Migrator } from 'myelin/migrations'
import { Database } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { testApp } from '../../../support/project.js'
import { CONFIG, create, creating, migration, tablesIn } from './fixtures.js'

const A = { 'src/migrations/1_a.js': creating('a') }
const AB = { ...A, 'src/migrations/2_b.js': creating('b') }
const SEED = {
  'src/seeds/one.js': `import { Database } from 'myelin/orm'
    export default (app) => app.container.get(Database).raw('INSERT INTO a (n) VALUES (1)')`,
}

async function open(files, database, options = {}) {
  const app = await testApp({ ...CONFIG, ...files }, { config: { database }, ...options })
  return { migrator: app.container.get(Migrator), db: app.container.get(Database) }
}

eachDatabase((context) => {
  const migratorOf = async (files, options?) =>
    (await open(files, { url: context.url }, options)).migrator
  beforeEach(() => context.reset())

  test('applies in batches, and rolls back a batch or a number of steps', async () => {
    await (await migratorOf({ 'src/migrations/3_c.js': creating('c') })).migrate()
    const migrator = await migratorOf({ ...AB, 'src/migrations/old/3_c.js': creating('c') })
    expect(await migrator.pending()).toEqual(['1_a', '2_b'])
    expect(await migrator.migrate()).toEqual(['1_a', '2_b'])
    expect(await migrator.migrate()).toEqual([])
    expect(await migrator.rollback()).toEqual(['2_b', '1_a'])
    expect(await tablesIn(context.db)).toEqual(['c'])
    await migrator.migrate()
    expect(await migrator.rollback({ steps: 1 })).toEqual(['2_b'])
    expect(await migrator.rollback({ steps: 'all' })).toEqual(['1_a', '3_c'])
  })

  test('refuses a rollback in production, or of a migration that has no file', async () => {
    await (await migratorOf(AB)).migrate()
    const migrator = await migratorOf({ 'src/migrations/2_b.js': creating('b') }, { env: {} })
    await expect(migrator.rollback()).rejects.toThrow('--force')
    await expect(migrator.rollback({ force: true })).rejects.toThrow('1_a has no file')
    expect((await migrator.status()).map(({ state }) => state)).toEqual(['missing', 'applied'])
    expect(await tablesIn(context.db)).toEqual(['a', 'b'])
  })

  test('undoes a failed migration where the dialect can', async () => {
    const migrator = await migratorOf({
      ...A,
      'src/migrations/2_b.js': migration(`${create('b')} throw Error('no')`),
    })
    await expect(migrator.migrate()).rejects.toThrow('migration 2_b failed: no')
    const isAtomic = context.name !== 'mysql'
    expect(await tablesIn(context.db)).toEqual(isAtomic ? ['a'] : ['a', 'b'])
    expect((await migrator.status())[1].state).toBe(isAtomic ? 'pending' : 'unfinished')
  })

  test('says what a failure outside a transaction applied, until it is resolved', async () => {
    const failing = migration(`${create('half')} throw Error('no')`, '', 'transaction: false')
    const migrator = await migratorOf({ ...AB, 'src/migrations/1_a.js': failing })
    await expect(migrator.migrate()).rejects.toThrow(/1\. .*half[^]*db:resolve 1_a pending/)
    await expect(migrator.migrate()).rejects.toThrow(/E_MIGRATION_UNFINISHED[^]*1\. .*half/)
    await migrator.resolve('1_a', 'applied')
    expect(await migrator.migrate()).toEqual(['2_b'])
  })

  test('writes and reads format 1, and refuses a newer one', async () => {
    const migrator = await migratorOf(A)
    await migrator.migrate()
    const time = expect.stringMatching(/^[\d-]{10}T[\d:.]{12}Z$/)
    expect(await context.db.raw('SELECT * FROM myelin_migrations')).toEqual([
      { name: '1_a', format: 1, batch: 1, state: 'applied', changed_at: time, progress: null },
    ])
    await context.db.raw("UPDATE myelin_migrations SET state = 'down', progress = ?", [
      '{"count":3,"steps":["x"]}',
    ])
    await expect(migrator.migrate()).rejects.toThrow(/rollback of 1_a was interrupted[^]*3\. x/)
    await context.db.raw('UPDATE myelin_migrations SET format = 2')
    await expect(migrator.migrate()).rejects.toThrow(/format 2.*Upgrade/)
  })

  test('seeds only with the first migrations, and undoes all seeds if one fails', async () => {
    await (await migratorOf({ ...A, ...SEED })).migrate({ seed: true })
    const migrator = await migratorOf({
      ...AB,
      ...SEED,
      'src/seeds/two.js': 'export default () => { throw 1 }',
    })
    await migrator.migrate({ seed: true })
    await expect(migrator.seed()).rejects.toThrow('seed two failed')
    expect(await context.db.raw('SELECT n FROM a')).toEqual([{ n: 1 }])
  })

  test('is not bound by query_timeout, which holds again afterwards', async () => {
    const slow = {
      postgres: 'SELECT pg_sleep(1.6)',
      mysql: 'SELECT SLEEP(1.6) FROM (SELECT 1 UNION SELECT 2) t',
      sqlite:
        'WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 8e6) SELECT max(n) FROM c',
    }[context.name]
    const files = { 'src/migrations/slow.js': migration(`await schema.raw('${slow}')`) }
    const { migrator, db } = await open(files, {
      url: context.url,
      query_timeout: 0.3,
      pool_size: 1,
    })
    expect(await migrator.migrate()).toEqual(['slow'])
    await expect(db.raw(slow)).rejects.toMatchObject({ name: 'DatabaseTimeoutError' })
  })
})

test('migrates and seeds a database in memory, from two callers at once', async () => {
  const { migrator, db } = await open({ ...A, ...SEED }, { url: 'sqlite::memory:' })
  const runs = await Promise.all([
    migrator.migrate({ seed: true }),
    migrator.migrate({ seed: true }),
  ])
  expect(runs.flat()).toEqual(['1_a'])
  expect(await db.raw('SELECT n FROM a')).toEqual([{ n: 1 }])
})

test.each([
  ['x.js', 'export const up = () => {}', 'x.js: its default export'],
  ['x.js', migration('', '', 'transacton: false'), 'Did you mean "transaction"?'],
  ['old/1_a.js', creating('a'), 'has the same name'],
])('refuses the faulty file %s before anything runs', async (name, text, message) => {
  const { migrator, db } = await open(
    { ...A, [`src/migrations/${name}`]: text },
    { url: 'sqlite::memory:' },
  )
  await expect(migrator.migrate()).rejects.toThrow(message)
  expect(await tablesIn(db)).toEqual([])
})
