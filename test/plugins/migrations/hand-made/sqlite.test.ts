import { eachDatabase } from '../../../support/databases.js'
import { bigint, datetime, harness, int, model, optional, string, text } from './harness.js'

eachDatabase(
  (context) => {
    const { run, edit, schema, expectNoDrift, expectRefusal, roundTrip } = harness(context)
    const expectAll = (lines, parts) =>
      parts.forEach((part) => expect(lines.join('\n')).toContain(part))

    test('a rebuild keeps every clause, index, trigger and comment, up and down', async () => {
      const clauses = [
        'constraint pk primary key on conflict fail',
        'references parents on delete set default match simple deferrable initially deferred',
        'not null on conflict ignore',
        'collate nocase unique on conflict replace',
        '-- as on the label',
        '/* in grams */',
        "DEFAULT (lower('X'))",
      ]
      const objects = [
        'CREATE INDEX partial on t (weight desc) where weight > 0',
        'CREATE INDEX computed on t (lower(code), parent_id)',
        'CREATE TRIGGER stamp after update of weight on t begin select new.code; end',
      ]
      await run(
        'create table parents (id integer primary key)',
        `create table t (id integer ${clauses[0]}, parent_id integer ${clauses[1]} not null,
          code varchar(5) ${clauses[6]} ${clauses[2]} ${clauses[3]}, ${clauses[4]}
          weight int ${clauses[5]})`,
        ...objects,
      )
      const columns = {
        id: bigint,
        parentId: optional(bigint),
        code: string(9),
        weight: optional(bigint),
      }
      const { up, down } = await roundTrip([model('t', columns), model('parents', { id: bigint })])
      for (const lines of [up, down]) expectAll(lines, [...clauses, ...objects])
      expect([...up, ...down].join()).not.toContain('AUTOINCREMENT')
    })

    test('a key beside its column stays, and stands for the one that a model declares', async () => {
      await run(
        'create table parents (id integer primary key)',
        'create table t (id integer primary key, parent_id int not null references parents on delete cascade)',
        'create index t__parent_id__index on t (parent_id)',
      )
      const Parent = model('parents', {})
      await expectNoDrift([model('t', { parentId: { ...int, index: true } })])
      await expectNoDrift([model('t', { parentId: int }, { parent: [Parent] })])
      const renamed = model(
        't',
        { ownerId: { ...int, renamedFrom: 'parent_id' } },
        { owner: [Parent] },
      )
      expectAll((await roundTrip([renamed])).up, ['on delete cascade'])
    })

    test('of two keys on one column, only the named one is dropped', async () => {
      await run(
        'create table parents (id integer primary key)',
        `create table t (id integer primary key, parent_id int references parents on delete cascade,
          constraint t__parent_id__foreign foreign key (parent_id) references parents (id))`,
      )
      const { up } = await roundTrip([model('t', { parentId: optional(int) })])
      expect(up.join()).toContain('on delete cascade')
      expect(up.join()).not.toContain('__foreign')
    })

    test('a dropped column comes back with its clauses', async () => {
      await run(
        "create table t (id integer primary key, code char(2) collate nocase check (code <> '?'), unique (code))",
      )
      const { down } = await roundTrip([model('t', {})], { allowDestructive: true })
      expectAll(down, ['char(2)', 'collate nocase', "check (code <> '?')", 'unique'])
    })

    test('a STRICT table stays strict, and its types stand for those of the model', async () => {
      await run(
        'create table t (id integer primary key, name text not null, at text, n integer, other any) strict',
        "insert into t values (1, 'a', null, 5, '007')",
      )
      const columns = {
        name: string(20),
        at: optional(datetime),
        n: optional(bigint),
        other: optional(text),
      }
      await expectNoDrift([model('t', columns)])
      const added = {
        done: { type: 'bool', default: false },
        kind: optional({ type: 'enum', values: ['a'] }),
      }
      const next = {
        ...columns,
        ...added,
        id: bigint,
        name: optional(string(20)),
        n: optional(text),
      }
      const { up, down } = await roundTrip([model('t', next)])
      for (const lines of [up, down]) expect(lines).toContain(') strict')
      expect(await context.db.raw('select n, other from t')).toEqual([{ n: 5, other: '007' }])
    })

    test('a table stays WITHOUT ROWID, and so takes no counter', async () => {
      await run(
        'create table t (id int primary key, n int) without rowid',
        'insert into t values (3, 4)',
      )
      const before = await schema()
      await expectRefusal([model('t', { n: optional(int) })], 'WITHOUT ROWID')
      const counted = { ...int, primary: true, autoIncrement: true }
      await expect(edit((s) => s.changeColumn('t', 'id', counted))).rejects.toThrow(
        'it is WITHOUT ROWID',
      )
      expect(await schema()).toEqual(before)
      const { up } = await roundTrip([
        model('t', { id: { ...bigint, autoIncrement: false }, n: bigint }),
      ])
      expect(up).toContain(') without rowid')
    })
  },
  { only: ['sqlite'], models: false },
)
