import fc from 'fast-check'
import { Ddl } from 'myelin/orm'
import { Exclusions } from '../../../../plugins/migrations/exclusions.js'
import { inspectView, listTables, listViews } from '../../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../../support/databases.js'
import { bigint, harness, int, model, optional, string } from '../hand-made/harness.js'

const id = { ...int, primary: true, autoIncrement: false }

eachDatabase(
  (context) => {
    const exclude = ['audit_*', 'users.legacy_*']
    const { run, edit, diff, steps, expectNoDrift, expectRefusal, roundTrip } = harness(context, {
      exclude,
    })
    const rows = (sql) => context.db.raw(sql)
    const tables = async () =>
      (await listTables(context.db)).filter((name) => !name.startsWith('myelin_'))

    test('a view is listed, and its model causes no step', async () => {
      await run(
        'create table posts (id int primary key, title varchar(9))',
        'create view titles as select id, title from posts',
      )
      try {
        expect(await listViews(context.db)).toEqual(['titles'])
        expect((await inspectView(context.db, 'titles')).columns).toMatchObject([
          { name: 'id', type: 'int' },
          { name: 'title', type: 'string', length: 9 },
        ])
        const Title = model('titles', { id, other: { ...int, index: true } })
        await expectNoDrift([Title, model('absent', { id }, {}, { view: true })])
        const Note = model('notes', { id, titleId: int }, { title: [Title] })
        await roundTrip([Note])
        await context.db.createTables([Note, model('absent', { id }, {}, { view: true })])
        await expectNoDrift([Note])
        expect(await tables()).toEqual(['notes', 'posts'])
      } finally {
        await run('drop view titles')
      }
    })

    describe('renamedFrom', () => {
      function blog(name, options, columns) {
        const Post = model(
          name,
          { id, slug: { ...string(9), unique: true }, ...columns },
          {},
          options,
        )
        return [Post, model('notes', { id, postId: int }, { post: [Post] })]
      }
      const renamed = (columns) => blog('articles', { renamedFrom: 'posts' }, columns)
      beforeEach(async () => {
        await context.reset(blog('posts'))
        await run(
          "insert into posts (id, slug) values (1, 'a')",
          'insert into notes (id, post_id) values (1, 1)',
        )
      })

      test('renames the table and nothing else, and back', async () => {
        expect(await steps(renamed())).toEqual(['renameTable'])
        async function whileUp() {
          expect(await rows('select slug from articles')).toEqual([{ slug: 'a' }])
          await expect(run('delete from articles')).rejects.toThrow('E_FOREIGN_KEY')
          const reused = [
            ...renamed(),
            model('posts', { id, slug: { ...string(9), unique: true } }),
          ]
          expect(await steps(reused)).toEqual(['dropIndex', 'addIndex', 'createTable'])
        }
        await roundTrip(renamed(), { whileUp })
        await expectNoDrift(blog('posts'))
        await roundTrip(renamed({ stars: optional(int) }))
        expect(await rows('select slug from posts')).toEqual([{ slug: 'a' }])
      })

      test('is refused where rows would be left behind, or claimed twice', async () => {
        await expectRefusal(renamed({ stars: int }), '"articles.stars" is new, required')
        await expectRefusal(
          [...renamed(), model('posts', { id })],
          'the model of "posts" describes too',
        )
        const rival = model('essays', { id }, {}, { renamedFrom: 'posts' })
        await expectRefusal([...renamed(), rival], 'the model of "articles" describes too')
        await expect(context.db.createTables(renamed())).rejects.toThrow(
          'its rows are still in "posts"',
        )
      })
    })

    test('a table is not renamed along with a step on a name that would change', async () => {
      await run(
        'create table posts (id int primary key)',
        'create table notes (id int primary key, post_id int not null, foreign key (post_id) references posts (id))',
      )
      const post = [model('posts', { id }), { onDelete: 'cascade' }]
      const models = [model('memos', { id, postId: int }, { post }, { renamedFrom: 'notes' })]
      if (context.name === 'postgres') await roundTrip(models)
      else await expectRefusal(models, 'Make the two changes in two migrations')
    })

    test('a table is dropped only by name, and a rollback makes it again', async () => {
      await run(
        'create table posts (id int primary key)',
        `create table drafts (id int primary key, post_id int, stars smallint, code varchar(9) unique, check (stars > 0),
          foreign key (post_id) references posts (id) on update cascade)`,
        'create table marks (draft_id int, foreign key (draft_id) references drafts (id))',
        'create table audit_log (id int)',
      )
      const models = [model('posts', { id })]
      await expectNoDrift(models)
      for (const [name, message] of [
        ['drafts', '"marks.draft_id" refers to it'],
        ['draft', 'Did you mean "drafts"'],
        ['posts', 'a model describes it'],
        ['audit_log', 'migrations.exclude names it'],
      ])
        await expect(diff(models, { dropTable: [name] })).rejects.toThrow(message)

      const whileUp = async () => expect(await tables()).toEqual(['audit_log', 'posts'])
      const { losses } = await roundTrip(models, { dropTable: ['drafts', 'marks'], whileUp })
      expect(losses).toContain('Drops the table "drafts".')
      expect(losses.join()).toContain('does not bring back the type smallint')
      await expect(run('insert into drafts (id, stars) values (1, 0)')).rejects.toThrow(
        'fails a check',
      )
      await expect(run('insert into marks values (1)')).rejects.toThrow('E_FOREIGN_KEY')
    })

    test('excluded tables and columns are left alone, declared or not', async () => {
      await run(
        'create table teams (id int primary key)',
        'create table users (id int primary key, legacy_flag int not null, legacy_team int, foreign key (legacy_team) references teams (id))',
        'create index users__legacy_flag__index on users (legacy_flag)',
        'create table audit_log (id int primary key, line int)',
      )
      const others = [model('audit_log', { id }), model('audit_new', { id })]
      await expectNoDrift([model('users', { id }), ...others])
      await expectNoDrift([
        model('users', { id, legacyFlag: string(5), legacyNew: { ...int, index: true } }),
      ])
      const { up } = await roundTrip([model('users', { id, age: optional(int) })])
      expect(up.join()).toContain('users__legacy_flag__index')
      await expectRefusal(
        [model('users', { id }), model('teams', { id: { ...id, ...bigint } })],
        '"users.legacy_team", which is left alone',
      )
    })

    describe('a name with a dot', () => {
      const isPostgres = context.name === 'postgres'
      afterEach(() => isPostgres && run('drop schema if exists billing, archive cascade'))
      function billing(name = 'billing.invoices', key = id, options = {}) {
        const User = model('users', { id: key })
        const columns = {
          id: key,
          userId: { type: key.type },
          state: { type: 'enum', values: ['due'] },
        }
        const Invoice = model(name, columns, { user: [User] }, options)
        return [
          Invoice,
          model('payments', { id, invoiceId: { type: key.type } }, { invoice: [Invoice] }),
        ]
      }
      const invoices = () => context.db.dialect.quoteTable('billing.invoices')

      test('is created, changed and moved, with keys in and out', async () => {
        await roundTrip(billing())
        await context.db.createTables(billing())
        await context.db.createTables(billing())
        expect(await tables()).toEqual(['billing.invoices', 'payments', 'users'])
        await run(
          'insert into users (id) values (1)',
          `insert into ${invoices()} (id, user_id, state) values (1, 1, 'due')`,
        )
        await roundTrip(billing(undefined, { ...id, ...bigint }))
        for (const name of ['archive.bills', 'bills']) {
          const whileUp = async () => expect(await tables()).toContain(name)
          await roundTrip(billing(name, id, { renamedFrom: 'billing.invoices' }), { whileUp })
        }
        expect(await rows(`select id from ${invoices()}`)).toEqual([{ id: 1 }])
      })

      test('is in the dump', async () => {
        await run(...Ddl.createTablesSql(context.db.dialect, Ddl.tablesOf(billing())))
        await expectNoDrift(billing())
      })

      if (!isPostgres) return

      test('may name a schema that is in the search path', async () => {
        await context.db.createTables(billing('public.invoices'))
        await expectNoDrift(billing('public.invoices'))
        await roundTrip(billing('public.invoices', { ...id, ...bigint }))
      })

      test('that is the whole name of a table stays so, until that is moved', async () => {
        await run(
          'create table "billing.invoices" (id int primary key)',
          'insert into "billing.invoices" values (7)',
        )
        const Invoice = model('billing.invoices', { id })
        const Payment = model('payments', { id, invoiceId: int }, { invoice: [Invoice] })
        await roundTrip([
          Payment,
          model('billing.invoices', { id, total: { ...optional(int), index: true } }),
        ])
        await context.db.createTables([Payment])
        await expectNoDrift([Payment])
        expect(await tables()).toEqual(['payments', 'public.billing.invoices'])
        await edit(async (s) => {
          await s.renameTable('billing.invoices', 'invoices_in_transit')
          await s.renameTable('invoices_in_transit', 'billing.invoices')
        })
        await expectNoDrift([Payment])
        expect(await rows('select id from billing.invoices')).toEqual([{ id: 7 }])
      })

      test('may be that of a partition, which is left alone', async () => {
        await run(
          'create schema billing',
          'create table billing.events (id int, n int) partition by list (id)',
          'create table billing.first partition of billing.events for values in (1)',
        )
        expect(await tables()).toEqual(['billing.events'])
        await expectNoDrift([model('billing.first', { id })])
      })

      test('may be that of a materialized view', async () => {
        await run(
          'create schema billing',
          'create materialized view billing.totals as select 1 as id',
        )
        expect(await listViews(context.db)).toEqual(['billing.totals'])
        expect(await inspectView(context.db, 'billing.totals')).toMatchObject({
          materialized: true,
          columns: [{ name: 'id', type: 'int' }],
        })
        await expectNoDrift([model('billing.totals', { id })])
      })
    })
  },
  { models: false },
)

test('a pattern names a table, or a column after its last dot', () => {
  const exclusions = new Exclusions(['*_tmp', 'billing.*', '*.flag', 'old.users.pin'])
  const tables = ['a_tmp', 'billing.invoices', 'billing', 'users', 'A_TMP']
  expect(tables.filter((name) => exclusions.hasTable(name))).toEqual(['a_tmp', 'billing.invoices'])
  expect(exclusions.hasColumn('users', 'flag')).toBe(true)
  expect(exclusions.hasColumn('old.users', 'pin')).toBe(true)
  expect(exclusions.hasColumn('users', 'a_tmp')).toBe(false)
})

test('a pattern matches as its regular expression would', () => {
  const texts = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 })
  fc.assert(
    fc.property(texts('a', 'b', '*'), texts('a', 'b'), (pattern, name) => {
      const expected = new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(name)
      expect(new Exclusions([pattern]).hasTable(name)).toBe(expected)
    }),
  )
})
