import { eachDatabase } from '../../../support/databases.js'
import { bigint, datetime, harness, int, model, optional, string, text } from './harness.js'

const KEYS = {
  sqlite: 'integer primary key',
  postgres: 'serial primary key',
  mysql: 'int auto_increment primary key',
}

eachDatabase(
  (context) => {
    const { run, edit, schema, diff, expectNoDrift, expectRefusal, roundTrip } = harness(context)
    const id = `id ${KEYS[context.name]}`
    const rows = (sql) => context.db.raw(sql)
    /** SQLite keeps a table's text, which a rebuild lays out anew. */
    const expectRestored = ({ before, down }) =>
      context.name === 'sqlite' || expect(down).toEqual(before)

    describe('a hand-made foreign key', () => {
      const family = (type, childType = type) => [
        model('children', { parentId: optional(childType) }),
        model('parents', { id: type }),
      ]
      async function expectCascades() {
        await run(
          'insert into parents (id) values (1)',
          'insert into children (parent_id) values (1)',
        )
        await run('update parents set id = 2')
        expect(await rows('select count(*) as n from children where parent_id = 2')).toEqual([
          { n: 1 },
        ])
        await run('delete from parents')
        expect(await rows('select * from children')).toEqual([])
      }
      beforeEach(() =>
        run(
          `create table parents (${id})`,
          `create table children (${id}, parent_id int,
            foreign key (parent_id) references parents (id) on delete cascade on update cascade)`,
          'create index newest_first on children (parent_id desc, id)',
        ),
      )

      test('is no difference', () => expectNoDrift(family(int)))

      test('keeps its actions and its descending index when the key widens, and when that is undone', async () => {
        const trip = await roundTrip(family(bigint), { whileUp: expectCascades })
        expect(trip.up).toContainEqual(expect.stringMatching(/newest_first.*desc/i))
        expectRestored(trip)
        await expectCascades()
      })

      test('refuses a change to one end alone', async () => {
        await expectRefusal(
          family(bigint, int),
          '"children.parent_id" would be of type int, but refers to',
        )
        await expectRefusal(
          family(int, bigint),
          '"children.parent_id" would be of type bigint, but refers to',
        )
      })

      test('of a table that no model owns holds the key still', () =>
        expectRefusal([model('parents', { id: bigint })], '"children", which no model owns'))

      test('comes back with its column', async () => {
        await expectRefusal([model('children', {})], 'the index "newest_first" depends on it')
        await run('create index descending on children (parent_id desc)')
        await run(`drop index newest_first${context.name === 'mysql' ? ' on children' : ''}`)
        const trip = await roundTrip([model('children', {})], { allowDestructive: true })
        expect(trip.losses.join()).toMatch(
          /(?=.*goes the foreign key)(?=.*goes the index "descending")/,
        )
        expectRestored(trip)
        await expectCascades()
      })
    })

    test("a key with Myelin's name and hand-made options keeps them", async () => {
      await run(
        `create table parents (${id})`,
        `create table children (${id}, parent_id int not null,
          constraint children__parent_id__foreign foreign key (parent_id) references parents (id) on update cascade)`,
        'create index children__parent_id__index on children (parent_id desc)',
      )
      const family = (type, options) => {
        const Parent = model('parents', { id: type })
        return [Parent, model('children', { parentId: type }, { parent: [Parent, options] })]
      }
      await expectNoDrift(family(int))
      const trip = await roundTrip(family(bigint))
      expect(trip.up.join('\n')).toMatch(/(?=[^]*on update cascade)(?=[^]*parent_id`? desc)/i)
      expectRestored(trip)
    })

    test('a hand-made ON UPDATE outlasts a new onDelete', async () => {
      await run(
        `create table parents (${id})`,
        `create table children (${id}, parent_id int not null,
          constraint children__parent_id__foreign foreign key (parent_id) references parents (id) on update cascade)`,
      )
      const Parent = model('parents', {})
      const parent = [Parent, { onDelete: 'cascade' }]
      const { up } = await roundTrip([Parent, model('children', { parentId: int }, { parent })])
      expect(up.join()).toMatch(/(?=.*on update cascade)(?=.*on delete cascade)/i)
    })

    test('a key of several columns follows, and a column that keeps its length gets it back', async () => {
      await run(
        `create table parents (${id}, region int not null, code varchar(10) not null, unique (region, code))`,
        `create table children (${id}, region int, code varchar(10),
          constraint pair foreign key (region, code) references parents (region, code) on update cascade)`,
        "insert into parents (region, code) values (1, 'a')",
        "insert into children (region, code) values (1, 'a')",
      )
      const parents = model('parents', { region: bigint, code: string(20) })
      const children = model('children', { region: optional(bigint), code: optional(string(10)) })
      await expectRefusal([parents], '"children", which no model owns')
      await expectRefusal(
        [model('children', { code: optional(string(10)) })],
        'the foreign key "pair" depends on it',
      )
      const whileUp = () => run("update parents set code = 'b'")
      expectRestored(await roundTrip([children, parents], { whileUp }))
      expect(await rows('select code from children')).toEqual([{ code: 'b' }])
    })

    test('a table that refers to itself widens whichever column comes first', async () => {
      await run(
        `create table t (boss int, ${id}, foreign key (boss) references t (id) on update set null)`,
      )
      expectRestored(await roundTrip([model('t', { boss: optional(bigint), id: bigint })]))
    })

    test('checks outlast a new type and a new name, a list of values too', async () => {
      await run(`create table t (${id}, mood varchar(9) not null, low int not null, high int not null,
        constraint moods check (mood in ('up', 'down')), constraint ordered check (low < high))`)
      await expectNoDrift([model('t', { mood: string(9), low: int, high: int })])
      await expectRefusal(
        [model('t', { mood: string(9), low: int })],
        'the check "ordered" depends on it',
      )
      await expectRefusal(
        [model('t', { mood: int, low: int, high: int })],
        'the check "moods" depends on it',
      )
      async function expectChecks() {
        for (const values of ["'odd', 1, 2", "'up', 2, 1"])
          await expect(run(`insert into t values (1, ${values})`)).rejects.toThrow('fails a check')
      }
      const next = {
        feeling: { ...string(20), renamedFrom: 'mood' },
        least: { ...bigint, renamedFrom: 'low' },
      }
      await roundTrip([model('t', { ...next, high: int })], { whileUp: expectChecks })
      await expectChecks()
    })

    test('a hand-made list is replaced only by other values of the model', async () => {
      await run(`create table t (${id}, mood varchar(9) not null check (mood in ('up', 'down')))`)
      const moods = (...values) => ({ type: 'enum', values })
      const same = await roundTrip([model('t', { mood: optional(moods('down', 'up')) })])
      expect(same.up.join()).not.toContain('__check')
      await edit((s) => s.changeColumn('t', 'mood', moods('up', 'flat')))
      await run("insert into t (mood) values ('flat')")
      await expect(run("insert into t (mood) values ('down')")).rejects.toThrow(/check/i)
    })

    test('native types and SQL defaults stay when a column becomes nullable, and come back after a wider type', async () => {
      await run(`create table t (${id}, stars smallint not null, votes smallint not null default (abs(-2)),
        seen timestamp not null default current_timestamp, code char(3) not null)`)
      const columns = {
        stars: optional(int),
        votes: bigint,
        seen: optional(datetime),
        code: optional(string(3)),
      }
      const trip = await roundTrip([model('t', columns)])
      for (const kept of [
        /stars.* smallint/i,
        /bigint.*abs/i,
        /seen.* timestamp.*current_timestamp/i,
        /code.* char/i,
      ])
        expect(trip.up).toContainEqual(expect.stringMatching(kept))
      expect(trip.down).toContainEqual(expect.stringMatching(/votes.* smallint.*abs/i))
      expectRestored(trip)
    })

    test('a default goes only with --allow-destructive, and comes back', async () => {
      await run(
        `create table t (${id}, state varchar(9) default 'new', votes int default (abs(-2)))`,
      )
      const models = [
        model('t', { state: optional(string(9)), votes: { ...optional(int), default: 5 } }),
      ]
      await expect(diff(models)).rejects.toThrow(
        /default "new" of "t.state"[^]*default .*abs.* of "t.votes"/,
      )
      expectRestored(await roundTrip(models, { allowDestructive: true }))
      await run('insert into t (id) values (1)')
      expect(await rows('select state, votes from t')).toEqual([{ state: 'new', votes: 2 }])
    })

    test('the editor keeps an SQL default until it is given one, or null', async () => {
      await run(`create table t (${id}, votes int default (abs(-2)))`)
      await edit((s) => s.changeColumn('t', 'votes', optional(bigint)))
      await run('insert into t (id) values (1)')
      await edit((s) => s.changeColumn('t', 'votes', { ...optional(bigint), default: null }))
      await run('insert into t (id) values (2)')
      expect(await rows('select votes from t order by id')).toEqual([{ votes: 2 }, { votes: null }])
    })

    test('a generated column stays, declared or not, and guards what it is made of', async () => {
      await run(
        `create table t (${id}, n int not null, twice int generated always as (n * 2) stored)`,
      )
      await expectNoDrift([model('t', { n: int })])
      await expectNoDrift([model('t', { n: int, twice: int })])
      await expectRefusal([model('t', { n: int, twice: bigint })], 'but it is generated')
      await expectRefusal([model('t', {})], 'the generated column "twice" depends on it')
      await roundTrip([model('t', { n: optional(int), other: optional(text) })])
      await run('insert into t (n) values (4)')
      expect(await rows('select twice from t')).toEqual([{ twice: 8 }])
    })

    test('a view keeps its column from being dropped', async () => {
      await run(`create table t (${id}, n int, m int)`, 'create view seen as select n from t')
      try {
        const before = await schema()
        await expectRefusal([model('t', { m: optional(int) })], 'the view "seen" depends on it')
        await expect(edit((s) => s.dropColumn('t', 'n'))).rejects.toThrow(
          'is used by the view "seen"',
        )
        expect(await schema()).toEqual(before)
        await roundTrip([model('t', { n: optional(int), m: optional(bigint) })])
        expect(await rows('select * from seen')).toEqual([])
      } finally {
        await run('drop view seen')
      }
    })

    test('an enum gains a value under a view', async () => {
      const models = (...values) => [model('t', { state: { type: 'enum', values } })]
      await context.reset(models('new'))
      await run('create view seen as select state from t')
      const { changed } = await roundTrip(models('new', 'paid')).finally(() =>
        run('drop view seen'),
      )
      expect(changed.join()).toContain('paid')
    })

    test.each([
      [{ native: { pg: { type: 'int' } } }, 'has no option "pg"'],
      [{ native: { mysql: { clauses: 'UNIQUE' } } }, 'has no option "clauses"'],
      [{ native: { postgres: { type: 5 } } }, 'takes only SQL'],
      [{ native: { [context.name]: { default: '2' } } }, 'has two defaults'],
    ])('the editor refuses %j', async (last, message) => {
      await run(`create table t (${id}, n int)`)
      await expect(
        edit((s) => s.changeColumn('t', 'n', { ...int, default: 1 }, last)),
      ).rejects.toThrow(message)
    })
  },
  { models: false },
)
