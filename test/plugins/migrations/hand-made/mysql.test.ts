import { eachDatabase } from '../../../support/databases.js'
import { bigint, datetime, harness, int, model, optional, string, text } from './harness.js'

const id = 'id int auto_increment primary key'
const STAMP = 'default current_timestamp on update current_timestamp'

eachDatabase(
  (context) => {
    const { run, edit, schema, expectNoDrift, expectRefusal, roundTrip } = harness(context)

    test('wider types change nothing but the types, up and down', async () => {
      await run(
        'create table parents (id smallint unsigned auto_increment primary key)',
        `create table t (${id}, parent_id smallint unsigned comment 'whose, it''s', hidden int invisible,
          code varchar(20) character set latin1 collate latin1_bin check (char_length(code) > 0), body varchar(200),
          price decimal(8, 2) unsigned, flag bit(1) not null default b'1', touched timestamp not null ${STAMP},
          key newest (parent_id desc) comment 'for the list', key start (code(4)), unique key once (body(10)),
          fulltext key words (body),
          constraint owner foreign key (parent_id) references parents (id) on update cascade on delete set null
        ) comment 'by hand'`,
      )
      const columns = {
        parentId: optional(bigint),
        hidden: optional(bigint),
        code: optional(string(30)),
        body: optional(text),
        price: optional({ type: 'decimal', precision: 10, scale: 2 }),
        flag: optional({ type: 'bool' }),
        touched: optional(datetime),
      }
      const models = [model('t', columns), model('parents', { id: bigint })]
      const { before, up, down } = await roundTrip(models, { allowDestructive: true })
      const outline = (line) =>
        line
          .replace(/\b(\w*int|varchar|longtext|decimal)\b(\([\d,]+\))?/, 'type')
          .replace(/( NOT| DEFAULT)? NULL/, '')
      expect(up.map(outline).sort()).toEqual(before.map(outline).sort())
      expect(down).toEqual(before)
    })

    test('a dropped column comes back with all that it had', async () => {
      await run(`create table t (${id}, touched timestamp null ${STAMP}, kind enum('a', 'b') not null,
        code varchar(20) collate latin1_bin comment 'who?' check (code <> ''), unique key start (code(4)))`)
      const { before, down } = await roundTrip([model('t', {})], { allowDestructive: true })
      expect(down).toEqual(before)
    })

    test('an unsigned int stands for an int, and no signed column can refer to it', async () => {
      await run(
        'create table parents (id int unsigned auto_increment primary key, n int unsigned not null default 3)',
      )
      const Parent = model('parents', { n: { ...int, default: 3 } })
      await expectNoDrift([Parent])
      await expectRefusal(
        [model('t', { parentId: { ...int, unsigned: false } }, { parent: [Parent] })],
        'only one of them is unsigned',
      )
      const { changed } = await roundTrip([
        model('parents', { n: optional({ ...int, default: 4 }) }),
      ])
      expect(changed).toEqual([expect.stringMatching(/^`n` int(\(10\))? unsigned DEFAULT '?4/)])
    })

    test('the editor keeps UNSIGNED and ON UPDATE', async () => {
      await run(`create table t (${id}, n int unsigned, touched timestamp null ${STAMP})`)
      await edit(async (s) => {
        await s.changeColumn('t', 'n', bigint)
        await s.changeColumn('t', 'touched', datetime)
      })
      const lines = (await schema()).join('\n')
      expect(lines).toMatch(/`n` bigint(\(20\))? unsigned/)
      expect(lines).toMatch(
        /datetime\(3\) NOT NULL DEFAULT current_timestamp\(3\) ON UPDATE current_timestamp\(3\)/i,
      )
    })

    test.each([
      [`v timestamp null ${STAMP}`, text, /ON UPDATE current_timestamp/i],
      ['v varchar(20), fulltext key words (v)', int, 'the index "words"'],
      ['v varchar(20), unique key start (v(8))', string(5), 'the index "start"'],
      ['v varchar(20), key newest (v desc)', text, 'the index "newest"'],
    ])('refuses to change %s to %j', async (sql, type, message) => {
      await run(`create table t (${id}, ${sql})`)
      const before = await schema()
      await expectRefusal([model('t', { v: optional(type) })], message)
      await expect(edit((s) => s.changeColumn('t', 'v', type))).rejects.toThrow(message)
      expect(await schema()).toEqual(before)
    })

    test('an emoji in a check or a default outlasts their being written anew', async () => {
      await run(
        `create table t (${id}, v varchar(9) default (concat('é😀', '?')), constraint glad check (v like '%😀%'))`,
      )
      await edit(async (s) => {
        await s.renameColumn('t', 'v', 'w')
        await s.changeColumn('t', 'w', string(20))
      })
      await run('insert into t () values ()')
      expect(await context.db.raw('select w from t')).toEqual([{ w: 'é😀?' }])
    })

    test('a trigger is neither fired nor broken', async () => {
      await run(`create table t (${id}, n int not null)`)
      await run('create trigger bump before update on t for each row set new.n = new.n + 1')
      await expectRefusal([model('t', { n: text })], 'the trigger "bump"')
      await expectRefusal([model('t', { m: { ...int, renamedFrom: 'n' } })], 'the trigger "bump"')
    })

    test('a foreign key that could not be added again is not dropped', async () => {
      await context.db.session(() =>
        run(
          `create table parents (${id})`,
          'create table t (parent_id int, constraint owner foreign key (parent_id) references parents (id))',
          'set foreign_key_checks = 0',
          'insert into t values (9)',
          'set foreign_key_checks = 1',
        ),
      )
      const before = await schema()
      const key = { ...bigint, primary: true, autoIncrement: true }
      await expect(edit((s) => s.changeColumn('parents', 'id', key))).rejects.toThrow(
        'some rows break it already',
      )
      expect(await schema()).toEqual(before)
    })

    test("a hand-made index with its foreign key's name outlasts another on that column", async () => {
      await run(
        `create table parents (${id})`,
        `create table t (${id}, parent_id int, key owner (parent_id, id),
          constraint owner foreign key (parent_id) references parents (id))`,
      )
      const { before, changed, down } = await roundTrip([
        model('t', { parentId: { ...optional(int), index: true } }),
      ])
      expect(changed).toEqual(['KEY `t__parent_id__index` (`parent_id`)'])
      expect(down).toEqual(before)
    })

    if (context.server !== 'mysql8') return

    test('an index on an expression, an invisible one and a check that is not enforced stay', async () => {
      await run(`create table t (${id}, n int not null, m int not null, key doubled ((n * 2)), key unseen (m) invisible,
        constraint loose check (m > 0) not enforced)`)
      await expectRefusal(
        [model('t', { k: { ...int, renamedFrom: 'n' }, m: int })],
        'the index "doubled"',
      )
      const { before, down } = await roundTrip([
        model('t', { n: bigint, k: { ...bigint, renamedFrom: 'm' } }),
      ])
      expect(down).toEqual(before)
    })
  },
  { only: ['mysql'], models: false },
)
