import { Ddl } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { applicationOn, expectAllToLoad, filesOf, pull } from '../pull/harness.js'
import { expectNoDrift as expectPulledToMatch } from '../pull/harness.js'
import { datetime, harness, int, model, optional, string } from './harness.js'

const ID = { id: { type: 'int', primary: true, autoIncrement: false } }
const among = (...values) => ({ type: 'enum', values })

eachDatabase((context) => {
  const { run, edit, roundTrip, expectRefusal } = harness(context)

  test.each(['text', 'varchar(10)'])(
    'a new value in the check of a %s keeps the type',
    async (type) => {
      await run(
        `create table t (id int primary key, state ${type} not null, constraint known check (state in ('a', 'b')))`,
        "insert into t values (1, 'a')",
        'create view states as select state from t',
      )
      const { losses, up } = await roundTrip([model('t', { ...ID, state: among('a', 'b', 'c') })], {
        whileUp: () => run("insert into t values (2, 'c')", 'delete from t where id = 2'),
      }).finally(() => run('drop view states'))
      expect(losses).toEqual([])
      expect(up.join()).not.toMatch(/255|ENUM_TEXT/)
    },
  )

  test('the old name of a renamed table can go to one with the same enum column', async () => {
    await edit(async (schema) => {
      await schema.createTable('posts', { columns: { state: among('a'), kind: among('k') } })
      await schema.renameTable('posts', 'articles')
      await schema.createTable('posts', { columns: { state: among('b') } })
      await schema.addColumn('posts', 'kind', among('l'))
    })
    await run("insert into articles values ('a', 'k')", "insert into posts values ('b', 'l')")
    for (const row of [
      "articles values ('b', 'k')",
      "articles values ('a', 'l')",
      "posts values ('a', 'l')",
    ])
      await expect(run(`insert into ${row}`)).rejects.toThrow('E_CHECK_CONSTRAINT')
  })

  test('a name over 63 bytes is refused for a new table or column', async () => {
    const long = 'é'.repeat(32)
    const withLongColumn = model('t', { ...ID, value: { ...optional(int), name: long } })
    for (const faulty of [withLongColumn, model(long, ID)]) {
      await expectRefusal([faulty], 'over 63 bytes')
      await expect(context.db.createTables([faulty])).rejects.toThrow('over 63 bytes')
      expect(() => Ddl.createTablesSql(context.db.dialect, Ddl.tablesOf([faulty]))).toThrow(
        'over 63',
      )
    }
    await run('create table t (id int primary key)')
    await expectRefusal([withLongColumn], 'over 63 bytes')
    await expectRefusal([model(long, ID, {}, { renamedFrom: 't' })], 'over 63 bytes')
    await expect(edit((schema) => schema.addColumn('t', long, int))).rejects.toThrow(
      'over 63 bytes',
    )
  })
})

eachDatabase(
  (context) => {
    const { run, roundTrip } = harness(context)
    const [table, column] = ['t'.repeat(64), 'c'.repeat(64)]
    const create = `create table ${table} (id int primary key, ${column} varchar(5), user_pass varchar(9))`

    test('long names that the database has are pulled', async () => {
      const app = await applicationOn(context, [
        create,
        `insert into ${table} values (1, 'a', 'b')`,
      ])
      expect(await pull(app)).toContain('Hidden: "user_pass"')
      expect(Object.values(filesOf(app))).toEqual([expect.stringContaining(`declare ${column}`)])
      await expectPulledToMatch(app)
      await expectAllToLoad(app)
    })

    test('a table and a column with long names are changed', async () => {
      await run(create)
      const columns = {
        [column]: optional(string(9)),
        userPass: optional(string(9)),
        n: optional(int),
      }
      const { changed } = await roundTrip([model(table, { ...ID, ...columns })])
      expect(changed.join()).toMatch(/c{64}. varchar\(9\)/i)
    })
  },
  { only: ['sqlite', 'mysql'] },
)

eachDatabase(
  (context) => {
    const { run, edit, roundTrip } = harness(context)

    test('a table with zero dates is compared and changed, and keeps them', async () => {
      await edit(async (schema) => {
        await schema.raw(`create table t (id int primary key, login varchar(60), constraint filled check (login <> ''),
          at datetime not null default '0000-00-00 00:00:00')`)
        await schema.raw("insert into t (id, at) values (1, default), (2, '2020-00-00')")
      })
      const checks = [{ name: 'filled', sql: "(login != '')" }]
      const columns = {
        ...ID,
        login: optional(string(100)),
        at: datetime,
        views: { ...int, default: 0, index: true },
      }
      const { before, down } = await roundTrip([model('t', columns, {}, { checks })])
      expect(down).toEqual(before)
      expect(await context.db.raw('select cast(at as char) as at from t order by id')).toEqual([
        { at: '0000-00-00 00:00:00' },
        { at: '2020-00-00 00:00:00' },
      ])
    })

    test('outside a migration, zero dates are refused again', () =>
      context.db.session(async () => {
        await edit((schema) => schema.createTable('t', { columns: { at: datetime } }))
        await expect(run("insert into t values ('0000-00-00')")).rejects.toThrow(
          'Incorrect datetime',
        )
      }))
  },
  { only: ['mysql'] },
)

eachDatabase(
  (context) => {
    const { run, edit, roundTrip } = harness(context)

    test('a column that a table inherits is not dropped from it', async () => {
      await run(
        'create table cities (id int primary key)',
        'create table capitals (primary key (id)) inherits (cities)',
      )
      const models = [model('cities', { ...ID, people: optional(int) }), model('capitals', ID)]
      const { before, down } = await roundTrip(models)
      expect(down).toEqual(before)
    })

    test('taking a value out of an enum type names the views in the way', async () => {
      await run(
        "create type grade as enum ('a', 'b')",
        'create table t (grade grade not null)',
        'create view best as select grade::text from t',
        "create view worst as select 'b'::grade",
      )
      const narrow = { ...among('a'), nativeEnum: 'grade' }
      await expect(edit((schema) => schema.changeColumn('t', 'grade', narrow))).rejects.toThrow(
        'views depend on it: best, worst.',
      )
    })
  },
  { only: ['postgres'] },
)
