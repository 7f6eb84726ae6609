import fc from 'fast-check'
import { definitionsOf } from '../../../../plugins/migrations/inspect/definitions.js'
import { withEditor } from '../../../../plugins/migrations/editor/with-editor.js'
import { inspectTable } from '../../../../plugins/migrations/inspect/index.js'
import { eachDatabase } from '../../../support/databases.js'

const id = { type: 'int', primary: true, autoIncrement: true }

eachDatabase((context) => {
  beforeEach(async () => {
    await context.reset()
    await withEditor(context.db, async (schema) => {
      const columns = { id, role: { type: 'enum', values: ['a', 'b'] } }
      await schema.createTable('users', { columns, rows: [{ role: 'a' }, { role: 'a' }] })
      await schema.createTable('posts', {
        columns: { id, user_id: { type: 'int' } },
        foreignKeys: [
          { column: 'user_id', references: { table: 'users', column: 'id' }, onDelete: 'cascade' },
        ],
        rows: [{ user_id: 1 }, { user_id: 2 }],
      })
    })
  })

  test('a renamed table keeps its checks and the keys that refer to it', async () => {
    const { db } = context
    await withEditor(db, (schema) => schema.renameTable('users', 'people'))
    expect((await inspectTable(db, 'people')).columns[1].values).toEqual(['a', 'b'])
    await db.raw('DELETE FROM people WHERE id = 1')
    expect(await db.raw('SELECT user_id FROM posts')).toEqual([{ user_id: 2 }])
  })

  test('without a transaction, each step is reported and stays when a later one fails', async () => {
    const steps = []
    const work = async (schema) => {
      await schema.updateRows('users', { id: 2 }, { role: 'b' })
      await schema.raw('DELETE FROM posts WHERE id = ?', [1])
      await schema.dropColumn('users', 'rloe')
    }
    const running = withEditor(context.db, work, {
      transaction: false,
      onApplied: (step) => steps.push(step),
    })
    await expect(running).rejects.toThrow('Did you mean "role"?')
    expect(steps).toEqual([expect.stringContaining('users'), expect.stringContaining('posts')])
    expect(await context.db.raw('SELECT role FROM users ORDER BY id')).toEqual([
      { role: 'a' },
      { role: 'b' },
    ])
    expect(await context.db.raw('SELECT id FROM posts')).toEqual([{ id: 2 }])
  })
})

test('CREATE TABLE is split at its own commas only, and no text is lost', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a,()\'" -*/', '--', 'CHECK') })
  const quoted = (sign, inner) => sign + inner.replaceAll(sign, sign + sign) + sign
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text), { minLength: 1 }), (pairs) => {
      const parts = pairs.map(
        ([name, value]) =>
          `${quoted('"', `c${name}`)} DECIMAL(9,2) /* ,) */ DEFAULT ${quoted("'", value)} NOT NULL`,
      )
      const { definitions, tail } = definitionsOf(`CREATE TABLE t (${parts.join(',')}) STRICT`)
      expect(definitions.map(({ column }) => column)).toEqual(pairs.map(([name]) => `c${name}`))
      expect(definitions.map(({ clauses }) => clauses.map(({ sql }) => sql).join(''))).toEqual(
        parts,
      )
      expect(tail).toBe(' STRICT')
    }),
  )
})
