import { eachDatabase } from '../../../support/databases.js'
import { bigint, datetime, harness, int, model, optional, string, text } from './harness.js'

eachDatabase(
  (context) => {
    const { run, edit, schema, expectNoDrift, expectRefusal, roundTrip } = harness(context)

    test('wider types change nothing but the types, up and down', async () => {
      await run(
        'create table parents (id int generated always as identity primary key)',
        `create table t (id serial primary key, parent_id int, code varchar(5) collate "C" default md5('') unique deferrable,
          serial_no serial, during int, exclude using btree (during with =))`,
        'insert into t (parent_id, code) values (9, null)',
        `alter table t add constraint owner foreign key (parent_id) references parents
          match full on update cascade on delete set default deferrable initially deferred not valid`,
        'alter table t add constraint small check (parent_id < 5) not valid',
        'alter table t alter code set storage external',
        'create index ordered on t (parent_id desc nulls last) include (code) with (fillfactor = 70)',
        'create unique index partial on t (parent_id) nulls not distinct where during > 0',
        'create index computed on t (lower(code) text_pattern_ops)',
        'create index hashed on t using hash (code)',
        "comment on constraint owner on t is 'whose it''s'",
        "comment on index ordered is 'newest first'",
        "comment on column t.code is 'on the label'",
      )
      const columns = {
        parentId: optional(bigint),
        code: optional(string(9)),
        serialNo: bigint,
        during: optional(bigint),
      }
      const { before, up, down } = await roundTrip([
        model('t', columns),
        model('parents', { id: bigint }),
      ])
      const widen = (line) =>
        line.replace(/(?<!^t id) integer/, ' bigint').replace('varying(5)', 'varying(9)')
      expect(up).toEqual(before.map(widen))
      expect(down).toEqual(before)
    })

    test('a dropped column comes back with all that it had', async () => {
      await run(
        `create table t (id serial primary key, code text collate "C" default current_user unique,
          tags json constraint tagged check (tags::jsonb ? 'a?'), at timestamp(0) not null default now())`,
        'create index recent on t (at desc)',
        "comment on column t.code is 'who?'",
      )
      const { before, down } = await roundTrip([model('t', {})], { allowDestructive: true })
      expect(down).toEqual(before)
    })

    test('types that Myelin has no name for stay', async () => {
      await run(
        "create type mood as enum ('up', 'down')",
        "create table t (id serial primary key, host inet, tags text[], at timestamptz, mood mood default 'up')",
        "insert into t (host, tags, at) values ('10.0.0.1', '{a}', '2026-01-01 00:00:00.123456Z')",
      )
      const mood = { type: 'enum', values: ['up', 'down'], default: 'up' }
      const { before, up, down } = await roundTrip([
        model('t', { host: text, tags: text, at: datetime, mood }),
      ])
      expect(up.map((line) => line.replace(' NOT NULL', ''))).toEqual(
        before.map((line) => line.replace(' NOT NULL', '')),
      )
      expect(down).toEqual(before)
      expect(await context.db.raw("select to_char(at, 'US') as digits from t")).toEqual([
        { digits: '123456' },
      ])
    })

    test.each([
      ['view', 'create view user_of_n as select n from t'],
      ['view', 'create materialized view user_of_n as select n from t'],
      ['policy', 'create policy user_of_n on t using (n > 0)'],
      ['generated column', 'alter table t add user_of_n int generated always as (n + 1) stored'],
      [
        'trigger',
        'create trigger user_of_n before update of n on t for each row execute function suppress_redundant_updates_trigger()',
      ],
    ])('a %s that PostgreSQL would not carry over is named', async (kind, sql) => {
      await run('create table t (id serial primary key, n int not null)', sql)
      const before = await schema()
      await expectRefusal([model('t', { n: bigint })], `the ${kind} "user_of_n"`)
      await expect(edit((s) => s.changeColumn('t', 'n', bigint))).rejects.toThrow(
        `the ${kind} "user_of_n"`,
      )
      expect(await schema()).toEqual(before)
    })

    test('a declared index does not take the name of a partial one, and a collation is not dropped', async () => {
      await run('create table t (id serial primary key, n text collate "C" not null)')
      await run("create index t__n__index on t (n) where n <> ''")
      await expectNoDrift([model('t', { n: text })])
      await expectRefusal(
        [model('t', { n: { ...text, index: true } })],
        'would replace the index "t__n__index"',
      )
      await expectRefusal([model('t', { n: int })], 'COLLATE "C" depends on it')
    })

    test('a key in another schema is not taken for that of a namesake', async () => {
      await run(
        'create table parents (id serial primary key)',
        'create table t (id serial primary key, parent_id int)',
        'create schema other',
        'create table other.t (parent_id int references parents)',
      )
      await expectRefusal(
        [model('parents', { id: bigint }), model('t', { parentId: optional(int) })],
        '"other.t"',
      )
      const key = { ...bigint, primary: true, autoIncrement: true }
      await edit((s) => s.changeColumn('parents', 'id', key))
      const types = await context.db
        .raw(`select table_schema, data_type from information_schema.columns
        where column_name = 'parent_id' order by 1`)
      expect(types.map(Object.values)).toEqual([
        ['other', 'bigint'],
        ['public', 'integer'],
      ])
    })
  },
  { only: ['postgres'], models: false },
)
