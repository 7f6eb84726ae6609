import { BelongsToMany, Ddl, HasMany } from 'myelin/orm'
import { inspectTable } from '../../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../../support/databases.js'
import { harness, int, model, optional, string } from '../hand-made/harness.js'

const id = { ...int, primary: true, autoIncrement: false }

eachDatabase(
  (context) => {
    const { run, edit, steps, expectNoDrift, expectRefusal, roundTrip } = harness(context)
    const rows = (sql) => context.db.raw(sql)
    function family(options, columns = {}) {
      const Parent = model('parents', { id })
      const own = { id, parentId: optional(int), ...columns }
      return [Parent, model('children', own, { parent: [Parent, options] })]
    }

    describe('keys of several columns', () => {
      const Line = model(
        'order_lines',
        { lineNo: int, orderId: int },
        {},
        { primaryKey: ['orderId', 'lineNo'] },
      )
      const keys = { foreignKey: ['lineNo', 'orderId'], ownerKey: ['lineNo', 'orderId'] }
      const line = [Line, { ...keys, onDelete: 'cascade', onUpdate: 'cascade' }]
      const Parcel = model('parcels', { orderId: int, lineNo: int }, { line }, { primaryKey: [] })
      const fill = () =>
        run(
          'insert into order_lines (order_id, line_no) values (1, 2), (1, 3)',
          'insert into parcels (order_id, line_no) values (1, 2), (1, 3)',
        )

      test('are created in their order, and hold', async () => {
        async function whileUp() {
          await fill()
          expect((await inspectTable(context.db, 'order_lines')).primaryKey).toEqual([
            'order_id',
            'line_no',
          ])
          expect((await inspectTable(context.db, 'parcels')).primaryKey).toEqual([])
          await expect(
            run('insert into parcels (order_id, line_no) values (2, 1)'),
          ).rejects.toThrow('E_FOREIGN_KEY')
          await run('update order_lines set line_no = 9 where line_no = 2')
          await edit((s) => s.deleteRows('order_lines', { line_no: 3 }))
          expect(await rows('select line_no from parcels')).toEqual([{ line_no: 9 }])
        }
        expect((await roundTrip([Parcel], { whileUp })).down).toEqual([])
        await context.reset([Parcel])
        await expectNoDrift([Parcel])
      })

      test.each([
        [['order_id'], ['order_id', 'line_no'], 'Give both ends as many columns'],
        [
          ['line_no', 'order_id'],
          ['line_no', 'order_id'],
          'no key has (line_no, order_id) in that order',
        ],
        [['line_no', 'line_no'], ['order_id', 'line_no'], 'a list of different columns'],
      ])('the editor refuses %j to %j', async (columns, targets, message) => {
        await context.reset([Parcel])
        const key = {
          name: 'other',
          columns,
          references: { table: 'order_lines', columns: targets },
        }
        await expect(edit((s) => s.addForeignKey('parcels', key))).rejects.toThrow(message)
      })
    })

    test('onUpdate comes and goes with the model', async () => {
      await context.reset(family({}))
      await roundTrip(family({ onUpdate: 'cascade' }))
      await context.reset(family({ onUpdate: 'set null' }))
      const { up } = await roundTrip(family({}))
      expect(up.join()).not.toMatch(/on update/i)
      expect(() => Ddl.tablesOf(family({ onUpdate: 'set null' }, { parentId: int }))).toThrow(
        "must be nullable for onUpdate: 'set null'",
      )
    })

    describe('under another name', () => {
      const create = (rest) =>
        run(
          'create table parents (id int primary key)',
          `create table children (id int primary key, parent_id int, code varchar(9), ${rest})`,
        )
      const code = optional(string(9))

      test('an index, a unique key and a foreign key are no difference', async () => {
        await create(
          'unique (code), constraint fk_1 foreign key (parent_id) references parents (id) on delete cascade',
        )
        await run('create index by_parent on children (parent_id, code)')
        const unique = { code: { ...code, unique: true } }
        await expectNoDrift(family({}, unique))
        await expectNoDrift(family({ onDelete: 'cascade' }, unique))
        expect(await steps(family({}, { code: { ...code, index: true } }))).toEqual(['addIndex'])
      })

      test.each(['constraint fk_1', ''])(
        'a key (%s) gains an action, and keeps its own',
        async (name) => {
          await create(`${name} foreign key (parent_id) references parents (id) on delete cascade`)
          async function whileUp() {
            expect((await inspectTable(context.db, 'children')).foreignKeys).toMatchObject([
              { onDelete: 'cascade', onUpdate: 'cascade' },
            ])
          }
          await roundTrip(family({ onUpdate: 'cascade', index: false }, { code }), { whileUp })
        },
      )

      test("InnoDB's own index for a key counts", async () => {
        await create('constraint fk_1 foreign key (parent_id) references parents (id)')
        expect(await steps(family({}, { code }))).toEqual(
          context.name === 'mysql' ? [] : ['addIndex'],
        )
      })

      test('a key that no model could make again is not replaced', async () => {
        const option = context.name === 'mysql' ? '' : 'deferrable initially deferred'
        await create(`constraint fk_1 foreign key (parent_id) references parents (id) ${option}`)
        await expectNoDrift(family({ index: false }, { code }))
        const next = family({ onDelete: 'cascade', index: false }, { code })
        if (option) await expectRefusal(next, 'would replace the foreign key "fk_1"')
        else await roundTrip(next)
      })
    })

    test('a relation can do without a foreign key and an index, whatever its other end says', async () => {
      await run(
        'create table parents (id int primary key)',
        'create table children (id int primary key, parent_id int)',
      )
      const [Parent, Child] = family({ constraint: false, index: false })
      HasMany(() => Child, { foreignKey: 'parentId' })(Parent.prototype, 'children')
      await expectNoDrift([Parent, Child])
      expect(await steps(family({ constraint: false }))).toEqual(['addIndex'])
      expect(await steps(family({ index: false }))).toEqual(['addForeignKey'])
      await roundTrip(family({ index: false }))
    })

    describe('a pivot', () => {
      function tagged(options) {
        const [Post, Tag] = ['posts', 'tags'].map((name) => model(name, { id }))
        const keys = { foreignPivotKey: 'post_id', relatedPivotKey: 'tag_id' }
        BelongsToMany(() => Tag, { ...keys, ...options })(Post.prototype, 'tags')
        return [Post, Tag]
      }
      beforeEach(() =>
        run('create table posts (id int primary key)', 'create table tags (id int primary key)'),
      )

      test('keeps its own id, its other columns and its keys', async () => {
        await run(
          `create table post_tag (id int primary key, post_id int not null, tag_id int, place int not null default 0,
            created_at timestamp null, unique (post_id, tag_id),
            foreign key (post_id) references posts (id), foreign key (tag_id) references tags (id))`,
          'create index by_tag on post_tag (tag_id, place)',
        )
        await expectNoDrift(tagged({ pivotTable: 'post_tag' }))
      })

      test('can have no key of any kind', async () => {
        await run('create table post_tag (post_id int, tag_id int)')
        await expectNoDrift(tagged({ pivotTable: 'post_tag', constraint: false, index: false }))
      })

      test('that has a model is as that describes it', async () => {
        const PostTag = model('post_tag', { postId: int, tagId: int, place: int })
        const { up } = await roundTrip(tagged({ pivot: () => PostTag }))
        expect(up.join()).toContain('place')
      })
    })
  },
  { models: false },
)
