import { inspectTable, modelOptionsOf } from '../../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../../support/databases.js'
import { harness, model } from './harness.js'

const COMMON = [
  ['time', "'13:45:00'", { type: 'time' }, '13:45:00'],
  ['timestamp null default current_timestamp', 'null', { defaultSql: 'CURRENT_TIMESTAMP' }, null],
  ['int default (1 + 2)', '4', { defaultSql: expect.stringContaining('1 + 2') }, 4],
]
/** A column in SQL, a value for it in SQL, some of the options that it gets, and that value. */
const COLUMNS = {
  sqlite: [
    [
      "blob default x'00ff'",
      "x'80'",
      { type: 'binary', default: Buffer.from([0, 255]) },
      Buffer.from([128]),
    ],
    ['', "'any'", { type: 'text' }, 'any'],
    ['smallint unsigned', '7', { type: 'int', unsigned: true }, 7],
    ['time', "'2000-01-01 13:45:00.500'", { type: 'time' }, '13:45:00.5'],
  ],
  postgres: [
    [
      "bytea default '\\x00'",
      "'\\x80'",
      { type: 'binary', default: Buffer.from([0]) },
      Buffer.from([128]),
    ],
    [
      "text[] default '{}'",
      `'{"a,b",NULL}'`,
      { type: 'text', array: true, default: [] },
      ['a,b', null],
    ],
    ['varchar(5)[] default array[]::varchar[]', "'{a}'", { length: 5, array: true }, ['a']],
    ['numeric(4,1)[]', "'{1}'", { type: 'decimal', scale: 1, array: true }, ['1.0']],
    ['int[][]', "'{{1},{2}}'", { type: 'text' }, '{{1},{2}}'],
    [`"Role" default 'a'`, "'b'", { nativeEnum: 'Role', values: ['a', 'b'], default: 'a' }, 'b'],
    ['"Role"[]', "'{b}'", { nativeEnum: 'Role', array: true }, ['b']],
    ['other.boolish', "'x'", { nativeEnum: 'other.boolish' }, 'x'],
    ['year_of_birth', '1999', { type: 'int' }, 1999],
    ['inet[]', "'{10.0.0.1}'", { type: 'text', array: true }, ['10.0.0.1']],
    ['uuid default gen_random_uuid()', 'null', { defaultSql: 'gen_random_uuid()' }, null],
    ...Object.entries({
      inet: '10.0.0.1/8',
      interval: '1 day 02:00:00',
      tsvector: '',
      int4range: '[1,5)',
      point: '(1,2)',
      'bit(1)': '1',
      'bit(3)': '101',
      timetz: '13:45:00+02',
      jsonpath: '$."a"',
      citext: 'Abc',
    }).map(([type, text]) => [type, `'${text}'`, { type: 'text' }, text]),
    ['money', '1.5', { type: 'text' }, expect.stringMatching(/1.50/)],
  ],
  mysql: [
    [
      "binary(2) default x'ff00'",
      "x'80'",
      { length: 2, default: Buffer.from([255, 0]) },
      Buffer.from([128, 0]),
    ],
    ['mediumblob', "x'80'", { type: 'binary' }, Buffer.from([128])],
    ["bit(12) default b'1'", "b'100000001'", { type: 'binary', length: 2 }, Buffer.from([1, 1])],
    ['time(2)', "'-100:00:00.5'", { type: 'time' }, '-100:00:00.5'],
    ['int unsigned', '4294967295', { type: 'int', unsigned: true }, 4294967295],
    ['bigint unsigned', '18446744073709551615', { unsigned: true }, '18446744073709551615'],
    ['decimal(4,1) unsigned zerofill', '1', { type: 'decimal', unsigned: true }, '1.0'],
    ["enum('a','b') default 'a'", "'b'", { nativeEnum: true, default: 'a' }, 'b'],
    ["set('a','b')", "'b,a'", { type: 'text' }, 'a,b'],
    ['year', '1999', { type: 'int' }, 1999],
    ['char(36) default (uuid())', 'null', { defaultSql: expect.stringContaining('uuid()') }, null],
  ],
}

eachDatabase((context) => {
  const { run, expectNoDrift } = harness(context)

  async function modelOf(table) {
    const [id, ...others] = (await inspectTable(context.db, table)).columns
    const options = others.map((column) => [column.name, modelOptionsOf(column)])
    const readable = Object.fromEntries(options.filter(([, each]) => each))
    const key = { ...modelOptionsOf(id), primary: true, autoIncrement: Boolean(id.autoIncrement) }
    return { options: Object.fromEntries(options), Row: model(table, { id: key, ...readable }) }
  }

  test('a model of the reported options reads and writes each column, with no drift', async () => {
    if (context.name === 'postgres') {
      await run(
        'create extension if not exists citext',
        `create type "Role" as enum ('a', 'b')`,
        'drop schema if exists other cascade',
        'create schema other',
        "create type other.boolish as enum ('x')",
        'create domain positive as int check (value > 0)',
        'create domain year_of_birth as positive',
      )
    }
    const columns = [...COMMON, ...COLUMNS[context.name]]
    const byName = (part) => Object.fromEntries(columns.map((each, at) => [`c${at}`, each[part]]))
    await run(
      `create table t (id int not null primary key, ${columns.map(([sql], at) => `c${at} ${sql}`)})`,
      `insert into t values (1, ${columns.map(([, value]) => value)})`,
    )
    const { options, Row } = await modelOf('t')
    expect(options).toMatchObject(byName(2))
    await expectNoDrift([Row])

    const row = await Row.find(1)
    expect({ ...row }).toEqual({ id: 1, ...byName(3) })
    await Row.create({ ...row, id: 2 })
    context.db.clearIdentityMap()
    expect({ ...(await Row.find(2)) }).toEqual({ id: 2, ...byName(3) })
  })

  test('a generated column is reported, and is left alone if it is only read-only', async () => {
    const mode = context.name === 'postgres' ? 'stored' : 'virtual'
    await run(`create table t (id int not null primary key, n int,
      twice int generated always as (n * (1 + 1)) stored, half decimal(5,1) generated always as (n / 2.0) ${mode})`)
    const { options, Row } = await modelOf('t')
    expect([options.twice.virtual, Boolean(options.half.virtual)]).toEqual([
      undefined,
      mode === 'virtual',
    ])
    await expectNoDrift([Row])
    expect(await Row.create({ id: 1, n: 3 })).toMatchObject({ twice: 6, half: '1.5' })
    const id = { type: 'int', autoIncrement: false }
    await expectNoDrift([model('t', { id, n: options.n, twice: { type: 'int', readOnly: true } })])
  })

  if (context.name !== 'mysql') return
  test('a column that no type reads is said to be so, and stays', async () => {
    await run('create table t (id int not null primary key, place point)')
    const { options, Row } = await modelOf('t')
    expect(options).toEqual({ place: undefined })
    await expectNoDrift([Row])
  })
})
