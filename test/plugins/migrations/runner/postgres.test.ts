import { Migrator } from 'myelin/migrations'
import { Column, Ddl, Model, Table } from 'myelin/orm'
import { diffDatabase } from '../../../../plugins/migrations/diff/diff-database.js'
import { eachDatabase } from '../../../support/databases.js'
import { BINARY, eventually, installedProject, launch } from '../../../support/process.js'
import { testApp, writeFiles } from '../../../support/project.js'
import { ownPgbouncer, testWith } from '../../../support/servers/index.js'
import {
  CONFIG,
  FIRST_RELEASE_LOCK,
  HOLD,
  create,
  creating,
  migration,
  tablesIn,
} from './fixtures.js'

const LOCKS = `FROM pg_locks JOIN pg_database ON pg_database.oid = database
  WHERE locktype = 'advisory' AND datname = current_database()`
const CONCURRENTLY = migration(
  "await schema.raw('CREATE INDEX CONCURRENTLY fast ON a (n)')",
  '',
  'transaction: false',
)
const HELD = {
  ...CONFIG,
  'src/migrations/1_a.js': migration(create('a') + HOLD),
  'src/migrations/2_index.js': CONCURRENTLY,
}
const pooled = testWith('pgbouncer')

@Table('a')
class A extends Model {
  @Column({ type: 'int' }) declare n
}

eachDatabase(
  (context) => {
    const locks = () => context.db.raw(`SELECT pid ${LOCKS}`)
    const start = (cwd, url) =>
      launch(process.execPath, [BINARY, 'db:migrate'], {
        cwd,
        env: { DATABASE_URL: url, DATABASE_POOL_SIZE: '1' },
      })
    async function migratorOf(database, files, migrations = {}) {
      const sources = Object.entries(files).map(([name, source]) => [
        `src/migrations/${name}.js`,
        source,
      ])
      const config = { plugins: { migrations: true }, database, migrations }
      return (await testApp(Object.fromEntries(sources), { config })).container.get(Migrator)
    }
    beforeEach(() => context.reset())

    pooled(
      'through PgBouncer, two instances run each migration once, and leave no lock',
      async () => {
        const { url } = await ownPgbouncer(context.url)
        const root = installedProject(HELD)
        const both = [start(root, url), start(root, url)]
        await Promise.all(both.map((running) => running.printed(/holding|Waiting/)))
        writeFiles(root, { go: '' })
        const results = await Promise.all(both.map(({ exited }) => exited))
        expect(results.map(({ stdout }) => stdout).sort()).toEqual([
          'Applied 1_a\nApplied 2_index\n',
          'Waiting for another process to finish migrating\nNothing to migrate\n',
        ])
        expect(await locks()).toEqual([])
        const valid = await context.db.raw(
          "SELECT indisvalid FROM pg_index WHERE indexrelid = 'fast'::regclass",
        )
        expect(valid).toEqual([{ indisvalid: true }])
      },
    )

    pooled('through PgBouncer, a SIGKILL leaves no lock', async () => {
      const { url } = await ownPgbouncer(context.url)
      const killed = start(installedProject(HELD), url)
      await killed.printed(/holding/)
      expect(await locks()).toHaveLength(1)
      killed.child.kill('SIGKILL')
      await eventually(async () => (await locks()).length === 0)
      expect(await (await migratorOf({ url }, { '1_a': creating('a') })).migrate()).toEqual(['1_a'])
    })

    pooled(
      'through PgBouncer, migrations outlast every time limit, and leave nothing on its connections',
      async () => {
        const { url } = await ownPgbouncer(context.url, {
          default_pool_size: 2,
          idle_transaction_timeout: 2,
        })
        const convert = `await schema.createTable('t', { columns: { n: { type: 'string' } }, rows: [{ n: '007' }] });
        await schema.changeColumn('t', 'n', { type: 'int' }); await schema.raw('SELECT pg_sleep(1.5)')`
        const files = {
          '1_a': migration(`${create('a')} await schema.raw('SELECT pg_sleep(1.5)')`),
          '2_t': migration(convert, '', 'transaction: false'),
          '3_index': CONCURRENTLY,
        }
        await (await migratorOf({ url, query_timeout: 1 }, files)).migrate()
        expect(await context.db.raw('SELECT n FROM t')).toEqual([{ n: 7 }])

        const state = `SELECT pg_backend_pid() AS pid, ARRAY(
        SELECT name FROM pg_settings WHERE source = 'session' AND name LIKE '%timeout'
        UNION SELECT name FROM pg_prepared_statements
        UNION SELECT relname::text FROM pg_class WHERE relnamespace = pg_my_temp_schema()
        UNION SELECT proname::text FROM pg_proc WHERE pronamespace = pg_my_temp_schema()) AS leftovers`
        const db = await context.connect({ url })
        const [[one], [other]] = await db.transaction(async () => [
          await db.raw(state),
          await db.separateScope(() => db.raw(state)),
        ])
        expect(one.pid).not.toBe(other.pid)
        expect([...one.leftovers, ...other.leftovers, ...(await locks())]).toEqual([])
      },
    )

    pooled(
      'through PgBouncer, the lock of the first release counts on whichever connection it lies',
      async () => {
        const { url } = await ownPgbouncer(context.url, { default_pool_size: 1 })
        const old = await context.connect({ url })
        await old.raw(FIRST_RELEASE_LOCK.postgres.take)
        const migrator = await migratorOf({ url }, { '1_a': creating('a') }, { lock_timeout: 0 })
        await expect(migrator.migrate()).rejects.toThrow('another process is still migrating')
        await old.raw(FIRST_RELEASE_LOCK.postgres.release)
      },
    )

    pooled('a pooler with one connection is refused before anything changes', async () => {
      const { url } = await ownPgbouncer(context.url, { default_pool_size: 1 })
      const migrator = await migratorOf({ url }, { '1_a': creating('a') })
      await expect(migrator.migrate()).rejects.toThrow('migrating takes two connections')
      expect([...(await tablesIn(context.db)), ...(await locks())]).toEqual([])
    })

    test('a migration whose lock was lost is rolled back', async () => {
      const cut = `await schema.raw(\`SELECT pg_terminate_backend(pid, 30000) ${LOCKS}\`)`
      const migrator = await migratorOf(
        { url: context.url },
        { '1_a': migration(create('a') + cut) },
      )
      await expect(migrator.migrate()).rejects.toThrow('the connection that held the lock was lost')
      expect(await tablesIn(context.db)).toEqual([])
    })

    test('each schema has its own tables and record', async () => {
      const url = `${context.url}?schema=tenant`
      const files = { '1_a': creating('a') }
      await (await migratorOf({ url: context.url }, files)).migrate()
      const migrator = await migratorOf({ url }, files)
      await expect(migrator.migrate()).rejects.toThrow(/tenant.*CREATE SCHEMA/)
      await context.db.raw('CREATE SCHEMA tenant')
      const db = await context.connect({ url })
      expect((await diffDatabase(db, Ddl.tablesOf([A]))).up).toMatchObject([
        { method: 'createTable' },
      ])
      expect(await migrator.migrate()).toEqual(['1_a'])
      expect(await context.db.raw('SELECT name FROM tenant.myelin_migrations')).toEqual([
        { name: '1_a' },
      ])
      await migrator.rollback()
      // Those of the other schema are listed with its name in front.
      expect(await tablesIn(db)).toEqual(['public.a', 'public.myelin_migrations'])
      expect(await tablesIn(context.db)).toEqual(['a', 'tenant.myelin_migrations'])
    })
  },
  { only: ['postgres'], models: false },
)
