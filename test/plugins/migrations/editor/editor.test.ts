import { withEditor } from '../../../../plugins/migrations/editor/with-editor.js'
import { inspectTable } from '../../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../../support/databases.js'

const id = { type: 'int', primary: true, autoIncrement: true }
const [int, string, text, bool, json, date, datetime, float, bigint] =
  'int string text bool json date datetime float bigint'.split(' ').map((type) => ({ type }))
const decimal = (scale) => ({ type: 'decimal', precision: 10, scale })
const oneOf = (...values) => ({ type: 'enum', values })

eachDatabase(
  (t) => {
    const edit = (work) => withEditor(t.db, work)
    const read = async (table, name) => {
      const { dialect } = t.db
      const column = (await inspectTable(t.db, table)).columns.find((each) => each.name === name)
      const { rows } = await t.db.execute(
        `SELECT ${dialect.readable(column, name)} FROM ${table} ORDER BY id`,
      )
      return rows.map(([value]) =>
        value === null ? null : (dialect.decoder(column)?.(value) ?? value),
      )
    }
    const holding = (type, values, indexes = []) =>
      edit((s) =>
        s.createTable('t', {
          columns: { id, v: { ...type, nullable: true } },
          indexes,
          rows: values.map((v) => ({ v })),
        }),
      )
    const family = () =>
      edit(async (s) => {
        await s.createTable('users', {
          columns: { id, name: string, role: oneOf('a', 'b') },
          indexes: [{ columns: ['name'], unique: true }],
          rows: [1, 2, 9].map((n) => ({ id: n, name: `n${n}`, role: 'a' })),
        })
        await s.createTable('posts', {
          columns: { id, user_id: int },
          indexes: [{ columns: ['user_id'] }],
          foreignKeys: [
            {
              column: 'user_id',
              references: { table: 'users', column: 'id' },
              onDelete: 'cascade',
            },
          ],
          rows: [{ user_id: 1 }, { user_id: 2 }],
        })
        await s.deleteRows('users', { id: 9 })
      })
    beforeEach(() => t.reset())

    test('dropping and changing columns keeps children, indexes, keys and the counter', async () => {
      await family()
      const posts = await inspectTable(t.db, 'posts')
      await edit(async (s) => {
        await s.dropColumn('users', 'role')
        await s.changeColumn('users', 'name', { type: 'string', length: 20 })
        await s.insertRows('users', [{ name: 'new' }])
      })
      expect(await read('posts', 'user_id')).toEqual([1, 2])
      expect(await inspectTable(t.db, 'posts')).toEqual(posts)
      expect((await inspectTable(t.db, 'users')).indexes).toHaveLength(1)
      expect(await read('users', 'id')).toEqual([1, 2, 10])
      await edit((s) => s.deleteRows('users', { id: 1 }))
      await t.db.raw('DELETE FROM users WHERE id = 2')
      expect(await read('posts', 'id')).toEqual([])
    })

    test.each([
      [int, 5, string, '5'],
      [string, '007', int, 7],
      [string, '9007199254740993', bigint, '9007199254740993'],
      [decimal(2), '1.50', decimal(1), '1.5'],
      [decimal(2), '1.50', decimal(4), '1.5000'],
      [decimal(2), '3.00', int, 3],
      [float, 0.1 + 0.2, string, '0.30000000000000004'],
      [date, '2026-01-31', datetime, new Date('2026-01-31')],
      [datetime, new Date('2026-01-31'), date, '2026-01-31'],
      [datetime, new Date('2026-01-31'), string, '2026-01-31T00:00:00.000Z'],
      [string, 'a', oneOf('a'), 'a'],
      [oneOf('a'), 'a', oneOf('a', 'b'), 'a'],
      [oneOf('1'), '1', int, 1],
      [bool, true, string, 'true'],
      [bool, true, int, 1],
      [string, 'false', bool, false],
      [int, 1, bool, true],
      [json, { a: [1, 'x y'] }, text, '{"a":[1,"x y"]}'],
      [text, '{"a": 1}', json, { a: 1 }],
      [bool, true, json, true],
    ])('converts %j %j to %j', async (from, value, to, expected) => {
      await holding(from, [value, null])
      await edit((s) => s.changeColumn('t', 'v', { ...to, nullable: true }))
      expect(await read('t', 'v')).toEqual([expected, null])
      expect((await inspectTable(t.db, 't')).columns[1]).toMatchObject(to)
    })

    test.each([
      [string, ['12x'], int],
      [string, ['01', '1'], int],
      [string, ['long'], { type: 'string', length: 3 }],
      [decimal(2), ['1.55'], decimal(1)],
      [bigint, ['9007199254740993'], float],
      [datetime, [new Date(1)], date],
      [oneOf('a', 'b'), ['b'], oneOf('a')],
      [int, [2], bool],
      [string, ['{'], json],
      [int, [null], int],
    ])('refuses %j %j as %j, and changes nothing', async (from, values, to) => {
      await holding(from, values, [{ columns: ['v'], unique: true }])
      const before = await inspectTable(t.db, 't')
      await expect(edit((s) => s.changeColumn('t', 'v', to))).rejects.toThrow(
        /does not fit|unique|nulls/i,
      )
      expect(await inspectTable(t.db, 't')).toEqual(before)
      expect(await read('t', 'v')).toEqual(values)
    })

    test('fills rows without leaving a default', async () => {
      await holding(int, [1, null])
      await edit(async (s) => {
        await s.changeColumn('t', 'v', string, { fill: "it's ?" })
        await s.addColumn('t', 'w', oneOf('x', 'y'), { fill: 'y' })
      })
      expect([await read('t', 'v'), await read('t', 'w')]).toEqual([
        ['1', "it's ?"],
        ['y', 'y'],
      ])
      expect((await inspectTable(t.db, 't')).columns[2]).toEqual({ name: 'w', ...oneOf('x', 'y') })
    })

    test.each([
      { ...id, type: 'bigint' },
      { ...string, primary: true },
    ])('foreign keys follow a key to %j', async (key) => {
      await family()
      const { foreignKeys } = await inspectTable(t.db, 'posts')
      await edit((s) => s.changeColumn('users', 'id', key))
      expect(await read('posts', 'user_id')).toEqual(['1', '2'])
      expect((await inspectTable(t.db, 'posts')).foreignKeys).toEqual(foreignKeys)
    })

    test('renamed columns keep their checks and keys', async () => {
      await family()
      await edit(async (s) => {
        await s.renameColumn('users', 'role', 'kind')
        await s.renameColumn('users', 'id', 'code')
        await s.renameColumn('posts', 'user_id', 'author_id')
        await s.addColumn('users', 'role', { ...oneOf('z'), nullable: true })
      })
      await expect(t.db.raw("UPDATE users SET kind = 'c'")).rejects.toThrow(/check/i)
      await t.db.raw('DELETE FROM users WHERE code = 1')
      expect(await read('posts', 'author_id')).toEqual([2])
    })

    test('replaces the index of a foreign key, and drops both', async () => {
      await family()
      await edit(async (s) => {
        await s.dropIndex('posts', 'posts__user_id__index')
        await s.addIndex('posts', { columns: ['user_id', 'id'], name: 'wide' })
        await s.dropForeignKey('posts', 'posts__user_id__foreign')
      })
      expect(await inspectTable(t.db, 'posts')).toMatchObject({
        indexes: [{ name: 'wide' }],
        foreignKeys: [],
      })
      await edit(async (s) => {
        await s.addForeignKey('posts', {
          column: 'user_id',
          references: { table: 'users', column: 'id' },
        })
        await s.dropColumn('posts', 'user_id')
      })
      expect(await inspectTable(t.db, 'posts')).toMatchObject({ indexes: [], foreignKeys: [] })
    })

    test('a prepared statement outlives a change', async () => {
      await holding(int, [1])
      const query = () =>
        t.db.execute(`SELECT v FROM t WHERE id = ${t.db.dialect.placeholder(1)}`, [1])
      await query()
      await edit((s) => s.changeColumn('t', 'v', string))
      expect((await t.db.transaction(query)).rows).toEqual([['1']])
    })

    test.each([
      [(s) => s.dropTable('user'), 'Did you mean "users"?'],
      [(s) => s.dropColumn('users', 'nmae'), 'Did you mean "name"?'],
      [
        (s) => s.addColumn('users', 'x', { type: 'int', nulable: true }),
        'Did you mean "nullable"?',
      ],
      [(s) => s.addColumn('users', 'x', int), 'need a value'],
      [(s) => s.dropTable('users'), '"posts.user_id" refers to it'],
    ])('explains mistake %#', async (work, message) => {
      await family()
      await expect(edit(work)).rejects.toThrow(message)
    })

    if (t.name !== 'sqlite') return

    test('keeps what Myelin did not write, or refuses', async () => {
      for (const sql of [
        `CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT COLLATE NOCASE CHECK (a <> 'x,'), -- why, (
        b INT, c INT, d INT, twice INT AS (b * 2), CHECK (t.b < c))`,
        'CREATE UNIQUE INDEX part ON t (a) WHERE b > 0',
        'CREATE VIEW seen AS SELECT a FROM t',
        'CREATE TRIGGER bump AFTER INSERT ON t BEGIN UPDATE t SET c = c + 1; END',
        "INSERT INTO t (id, a, b, c) VALUES (7, 'A', 1, 5)",
      ])
        await t.db.raw(sql)
      const objects = () =>
        t.db.raw("SELECT sql FROM sqlite_master WHERE type <> 'table' ORDER BY name")
      const before = await objects()
      await edit(async (s) => {
        await s.changeColumn('t', 'a', string)
        await s.dropColumn('t', 'd')
      })
      expect(await objects()).toEqual(before)
      expect(await t.db.raw("SELECT * FROM t WHERE a = 'a'")).toEqual([
        { id: 7, a: 'A', b: 1, c: 6, twice: 2 },
      ])
      for (const change of ["a = 'x,'", 'b = 9'])
        await expect(t.db.raw(`UPDATE t SET ${change}`)).rejects.toThrow(/check/i)
      for (const name of ['a', 'b', 'c'])
        await expect(edit((s) => s.dropColumn('t', name))).rejects.toThrow('is used by')
      await t.db.raw('DROP VIEW seen')
    })
  },
  { models: false },
)
