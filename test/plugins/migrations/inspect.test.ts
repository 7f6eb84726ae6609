import fc from 'fast-check'
import { Ddl } from 'myelin/orm'
import { inspectTable, listTables } from '../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../support/databases.js'
import { asReported, columns } from './arbitraries.js'

const NAMES = ['check', 'Mixed Case', 'it\'s "a" `b`', 'größe, (x)']
const KEYS = [
  [{ name: 'id', type: 'int', autoIncrement: true }],
  [{ name: 'id', type: 'bigint', autoIncrement: true }],
  [{ name: 'id', type: 'int' }],
  [{ name: 'id', type: 'uuid' }],
  [
    { name: 'left', type: 'int' },
    { name: 'right', type: 'string', length: 9 },
  ],
]

eachDatabase(
  (context) => {
    const run = async (...statements) => {
      for (const sql of statements) await context.db.execute(sql)
    }
    // MariaDB's JSON is text.
    const canIndex = ({ type, array }) => (type !== 'json' && !array) || context.server !== 'mysql8'
    beforeEach(() => context.reset())

    test('a table reads back as it was defined', async () => {
      const actions = fc.constantFrom(
        undefined,
        'cascade',
        'set null',
        context.name === 'mysql' ? undefined : 'restrict',
      )
      const lists = fc.array(columns, { minLength: 1, maxLength: NAMES.length })
      await run('CREATE TABLE parents (id INT PRIMARY KEY)')
      await fc.assert(
        fc.asyncProperty(
          fc.constantFrom(...KEYS),
          lists,
          actions,
          async (key, others, onDelete) => {
            const table = {
              name: 'Odd things',
              columns: [
                ...key.map((column) => ({ ...column, primary: true })),
                { name: 'parent', type: 'int', nullable: true },
                ...others.map((column, at) => ({ ...column, name: NAMES[at] })),
              ],
              primaryKey: key.map(({ name }) => name).reverse(),
              indexes: [
                { name: 'a index', columns: [canIndex(others[0]) ? NAMES[0] : key[0].name] },
                { name: 'b unique', columns: ['parent', key[0].name], unique: true },
              ],
              foreignKeys: [
                {
                  name: 'to parent',
                  column: 'parent',
                  references: { table: 'parents', column: 'id' },
                  onDelete,
                },
              ],
            }
            const { dialect } = context.db
            const types = (context.name === 'postgres' ? NAMES : []).map((name) =>
              dialect.quote(Ddl.constraintName(table.name, [name], 'enum')),
            )
            await run(
              `DROP TABLE IF EXISTS ${dialect.quote(table.name)}`,
              ...types.map((type) => `DROP TYPE IF EXISTS ${type}`),
              ...Ddl.createTablesSql(dialect, [table]),
            )
            expect(await inspectTable(context.db, table.name)).toEqual(
              asReported(context.name, table),
            )
          },
        ),
        { numRuns: 60 },
      )
    })

    test('tables are listed without views, and a missing one is undefined', async () => {
      await run(
        'CREATE TABLE b (x INT)',
        'CREATE TABLE a (x INT)',
        'CREATE VIEW c AS SELECT 1 AS x',
      )
      expect(await listTables(context.db)).toEqual(['a', 'b'])
      expect(await inspectTable(context.db, 'c')).toBeUndefined()
      await run('DROP VIEW c')
    })

    test('a table made by hand reads as the nearest definition', async () => {
      const key = { sqlite: 'integer', postgres: 'serial', mysql: 'int auto_increment' }[
        context.name
      ]
      await run(
        `create table notes (
          id ${key} primary key, -- it's the key
          stars smallint default -1, code char(3) default null, seen timestamp null default current_timestamp,
          price decimal(8, 2) default 5, mood varchar(9) check (mood in ('up', 'down')),
          title varchar(20) unique check (title <> ''), parent int, other int, unique (id, other),
          foreign key (parent) references notes (id) on delete cascade,
          foreign key (parent, other) references notes (id, other))`,
      )
      if (context.name !== 'mysql') {
        await run(
          'create index some_rows on notes (code) where stars > 0',
          'create index lowered on notes (lower(code))',
        )
      }
      const table = await inspectTable(context.db, 'notes')
      const native = (pattern) => expect.stringMatching(pattern)
      expect(table.columns.slice(0, 7)).toEqual([
        { name: 'id', type: 'int', primary: true, autoIncrement: true },
        { name: 'stars', type: 'int', nullable: true, default: -1, nativeType: native(/smallint/) },
        { name: 'code', type: 'string', length: 3, nullable: true, nativeType: native(/^char/) },
        {
          name: 'seen',
          type: 'datetime',
          nullable: true,
          nativeType: native(/timestamp/),
          nativeDefault: native(/current/i),
        },
        {
          name: 'price',
          type: 'decimal',
          precision: 8,
          scale: 2,
          nullable: true,
          default: '5.00',
          ...(context.name === 'sqlite' && { nativeType: 'decimal(8, 2)' }),
        },
        {
          name: 'mood',
          type: 'enum',
          values: ['up', 'down'],
          nullable: true,
          nativeType: 'varchar(9)',
        },
        { name: 'title', type: 'string', length: 20, nullable: true },
      ])
      expect(table.indexes).toContainEqual({
        name: expect.any(String),
        columns: ['title'],
        unique: true,
      })
      expect(table.indexes.filter(({ columns }) => columns.includes('code'))).toEqual(
        context.name === 'mysql'
          ? []
          : [{ name: 'some_rows', columns: ['code'], where: 'stars > 0' }],
      )
      expect(table.checks.map(({ sql }) => sql)).toEqual([expect.stringMatching(/title.* <> .*''/)])
      expect(table.foreignKeys.filter((key) => key.columns)).toEqual([
        {
          name: expect.any(String),
          column: 'parent',
          columns: ['parent', 'other'],
          references: { table: 'notes', column: 'id', columns: ['id', 'other'] },
        },
      ])
      expect(table.foreignKeys.filter((key) => !key.columns)).toEqual([
        {
          name: expect.any(String),
          column: 'parent',
          references: { table: 'notes', column: 'id' },
          onDelete: 'cascade',
        },
      ])
    })
  },
  { models: false },
)
