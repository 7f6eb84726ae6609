import { Ddl } from 'myelin/orm'
import { eachDatabase } from '../../support/databases.js'
import { bigint, datetime, harness, int, model, optional, string } from './hand-made/harness.js'

const choice = (values, more) => ({ type: 'enum', values, ...more })

eachDatabase((context) => {
  const { run, edit, schema, diff, expectNoDrift, roundTrip } = harness(context)
  const postgresTest = context.name === 'postgres' ? test : () => {}
  const create = (...models) => context.db.createTables(models)
  const valuesOf = async (column) =>
    (await context.db.raw(`select ${column} as v from t order by id`)).map(({ v }) => v)

  describe('a native enum', () => {
    const tableOf = (values, more) => model('t', { mood: choice(values, more) })
    beforeEach(async () => {
      await create(tableOf(['up', 'down'], { nativeEnum: true, default: 'up' }))
      await run("insert into t (mood) values ('down')")
    })
    const isNative = (lines) => context.name === 'sqlite' || /enum\(|__enum/.test(lines.join())

    test.each([
      ['with the option', { nativeEnum: true, default: 'up' }],
      ['without the option', { default: 'up' }],
      ['that is its new default', { default: 'flat' }],
    ])('gains a value, %s', async (_, more) => {
      const { before, up, down, losses } = await roundTrip(
        [tableOf(['up', 'flat', 'down'], more)],
        {
          whileUp: () =>
            run("insert into t (mood) values ('flat')", "delete from t where mood = 'flat'"),
        },
      )
      expect([isNative(up), losses]).toEqual([true, []])
      expect(down.map((line) => line.replace(' CHARACTER SET utf8mb4', ''))).toEqual(before)
      expect(await valuesOf('mood')).toEqual(['down'])
      await expect(run("insert into t (mood) values ('flat')")).rejects.toThrow()
    })

    test('loses no value that a row holds', async () => {
      await expect(edit((s) => s.changeColumn('t', 'mood', choice(['up'])))).rejects.toThrow(
        'a row does not fit',
      )
    })

    if (context.name === 'sqlite') return
    test('becomes text with a check when it is told to', async () => {
      const plain = tableOf(['up', 'down'], { nativeEnum: false, default: 'up' })
      const { up, down } = await roundTrip([plain])
      expect([isNative(up), isNative(down)]).toEqual([false, true])
    })
  })

  postgresTest(
    'columns share a named enum type, and one without a name goes with its own',
    async () => {
      const tables = (values) => [
        model('t', { mood: choice(values, { nativeEnum: 'Mood', default: 'up' }) }),
        model('u', { moods: choice(values, { nativeEnum: 'Mood', array: true, default: ['up'] }) }),
      ]
      for (const table of tables(['up', 'down'])) await create(table)
      await run('insert into u default values')
      const { before, down } = await roundTrip(tables(['up', 'down', 'flat']))
      expect(down).toEqual(before)
      await expect(diff([tables(['up'])[0], tables(['up', 'down'])[1]])).rejects.toThrow(
        'Make them alike',
      )
      await expect(
        edit((s) => s.addColumn('t', 'other', optional(choice(['x'], { nativeEnum: 'Mood' })))),
      ).rejects.toThrow('has other values than the enum type "Mood"')

      await edit(async (s) => {
        await s.createTable('v', { columns: { kind: choice(['x'], { nativeEnum: true }) } })
        await s.dropTable('v')
      })
      expect(await context.db.raw("select typname from pg_type where typtype = 'e'")).toEqual([
        { typname: 'Mood' },
      ])
    },
  )

  test('SQL that the server respells is no change, and other SQL is', async () => {
    const tableOf = (word, factor) =>
      model('t', {
        n: { ...int, defaultSql: '2*3' },
        flag: { type: 'bool', defaultSql: '1=1' },
        word: { ...string(20), defaultSql: `LOWER( '${word}' )` },
        five: { type: 'decimal', defaultSql: '5' },
        at: { ...datetime, defaultSql: 'CURRENT_TIMESTAMP' },
        size: {
          ...string(9),
          index: true,
          generatedAs: `CASE WHEN n*${factor} IN (6,7) THEN 'S' ELSE 'L' END`,
        },
      })
    await create(tableOf('A', 1))
    await run('insert into t (id) values (1)')
    await expectNoDrift([tableOf('A', 1)])
    const { losses } = await roundTrip([tableOf('B', 2)], {
      async whileUp() {
        await run('insert into t (id) values (2)')
        expect([await valuesOf('word'), await valuesOf('size')]).toEqual([
          ['a', 'b'],
          ['L', 'L'],
        ])
      },
    })
    expect([losses, await valuesOf('size')]).toEqual([[], ['S', 'S']])
    await expectNoDrift([tableOf('A', 1)])
  })

  test('an SQL default fills the rows of a new column, and is taken back', async () => {
    await create(model('t', { n: int }))
    await run('insert into t (n) values (1)')
    const at = { ...datetime, defaultSql: 'CURRENT_TIMESTAMP' }
    await roundTrip([model('t', { n: { ...int, defaultSql: '1 + 1' }, at })], {
      whileUp: async () => expect(await valuesOf('at')).toEqual([expect.anything()]),
    })
    await expect(run('insert into t (id) values (9)')).rejects.toThrow()
  })

  test('a generated column follows the column that it reads', async () => {
    await create(model('t', { n: int, twice: { ...bigint, generatedAs: 'n * 2' } }))
    await run('insert into t (n) values (4)')
    const m = { ...bigint, renamedFrom: 'n' }
    await roundTrip([model('t', { m, twice: { ...bigint, generatedAs: 'm * 2' } })])
    expect(await valuesOf('twice')).toEqual([8])
  })

  test('a column with data is not made a generated one unasked', async () => {
    await create(model('t', { n: int, twice: int }))
    await expect(
      diff([model('t', { n: int, twice: { ...int, generatedAs: 'n * 2' } })]),
    ).rejects.toThrow('Drops the column "t.twice"')
    await expect(
      edit((s) => s.changeColumn('t', 'twice', { ...int, generatedAs: 'n' })),
    ).rejects.toThrow('Drop it, and add it again')
  })

  test.each([
    [{ type: 'json' }, [1, null], { ...int, array: true }, [1, null]],
    [{ ...int, array: true }, [1], { type: 'json' }, [1]],
    [{ ...int, array: true }, [1], { ...bigint, array: true }, ['1']],
    [string(9), '08:30', { type: 'time' }, '08:30:00'],
    [{ type: 'time' }, '08:30:00.5', string(20), '08:30:00.5'],
    [{ type: 'binary' }, Buffer.from([255]), { type: 'binary', length: 1 }, Buffer.from([255])],
    [{ type: 'json' }, ['a'], { ...int, array: true }, undefined],
    [string(9), 'abc', { type: 'binary' }, undefined],
    [int, -1, { ...bigint, unsigned: true }, undefined],
  ])('%j with %j becomes %j with %j', async (from, value, to, converted) => {
    await create(model('t', { v: from }))
    await edit((s) => s.insertRows('t', [{ v: value }]))
    const change = edit((s) => s.changeColumn('t', 'v', to))
    if (converted === undefined) return expect(change).rejects.toThrow('a row does not fit')
    await change
    expect(await model('t', { v: to }).query().pluck('v')).toEqual([converted])
  })

  if (context.name !== 'mysql') return

  test('a column that refers to a BIGINT UNSIGNED key takes its sign', async () => {
    await run(
      'create table parents (id bigint unsigned auto_increment primary key)',
      'create table t (id int auto_increment primary key)',
    )
    const Parent = model('parents', { id: bigint })
    const childOf = (table) => model(table, { parentId: optional(bigint) }, { parent: [Parent] })
    const { up } = await roundTrip([childOf('t'), childOf('u')])
    expect(up.filter((line) => /^`parent_id` bigint\S* unsigned/.test(line))).toHaveLength(2)
  })

  test.each(['timestamp', 'timestamp(6)', 'datetime', 'datetime(3)'])(
    'a %s with ON UPDATE CURRENT_TIMESTAMP can be changed',
    async (type) => {
      const now = `current_timestamp${/\(\d\)/.exec(type) ?? ''}`
      await run(
        `create table t (id int primary key, at ${type} null default ${now} on update ${now})`,
      )
      await run('insert into t values (1, null)')
      await edit((s) => s.changeColumn('t', 'at', datetime, { fill: new Date(1e12) }))
      await edit((s) => s.changeColumn('t', 'at', { ...optional(datetime), defaultSql: 'now()' }))
      expect((await schema()).join()).toMatch(
        /DEFAULT current_timestamp\(3\) ON UPDATE current_timestamp\(3\)/i,
      )
    },
  )
})

test('a dump makes a shared enum type once, before its tables', () => {
  const mood = choice(["it's", 'down'], { nativeEnum: 'mood' })
  const tables = Ddl.tablesOf([model('t', { mood }), model('u', { mood })])
  expect(Ddl.createTablesSql(Ddl.dialectOf('postgres'), tables)).toEqual([
    `CREATE TYPE "mood" AS ENUM ('it''s', 'down')`,
    expect.stringContaining('"mood" "mood" NOT NULL'),
    expect.stringContaining('"mood" "mood" NOT NULL'),
  ])
})
