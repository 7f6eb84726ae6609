import { Column, Model, Table, UniqueConstraintError } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('members', {
  softDelete: true,
  indexes: [{ columns: ['email'], unique: true, where: 'deleted_at IS NULL' }],
})
class Member extends Model {
  @Column() declare email: string
  @Column({ default: '' }) declare name: string
}

const by = ['email']
const names = () => Member.withDeleted().orderBy('id').pluck('name')

eachDatabase(
  (context) => {
    beforeEach(() => context.reset([Member]))

    test('a deleted row has no key, and stays as it is', async () => {
      await (await Member.create({ email: 'a', name: 'gone' })).delete()
      const upsert = (name) => Member.upsert([{ email: 'a', name }], { by })
      expect(await upsert('new')).toEqual({ inserted: 1, updated: 0 })
      expect(await upsert('changed')).toEqual({ inserted: 0, updated: 1 })
      expect(await Member.insertOrIgnore([{ email: 'a' }], { by })).toBe(0)
      await Member.query().delete()
      expect(await Member.insertOrIgnore([{ email: 'a', name: 'third' }], { by })).toBe(1)
      expect(await names()).toEqual(['gone', 'changed', 'third'])
    })

    test('concurrent calls insert a key once', async () => {
      await (await Member.create({ email: 'a' })).delete()
      const calls = ['w', 'x', 'y', 'z'].map((name) =>
        Member.upsert([{ email: 'a', name }], { by }),
      )
      const counts = await Promise.all(calls)
      expect(counts.map(({ inserted }) => inserted).sort()).toEqual([0, 0, 0, 1])
      expect(await names()).toHaveLength(2)
    })

    test.each([
      ['(name) where "deleted_at" is null', true],
      ['(name)WHERE((deleted_at\nIS NULL))', true],
      ['(name) WHERE deleted_at IS NOT NULL', false],
      ['(name) WHERE email IS NULL', false],
      ["(name) WHERE (email > 'a') AND (deleted_at IS NULL)", false],
      ["(name) WHERE deleted_at IS NULL AND email > 'a'", false],
      ['(name, email) WHERE deleted_at IS NULL', false],
      ['(name, lower(email)) WHERE deleted_at IS NULL', false],
    ])('an index on %j serves: %s', async (index, serves) => {
      await context.db.raw(`CREATE UNIQUE INDEX by_name ON members ${index}`)
      const call = Member.insertOrIgnore([{ email: 'a', name: 'a' }], { by: ['name'] })
      if (serves) expect(await call).toBe(1)
      else await expect(call).rejects.toThrow('or has the condition "deleted_at IS NULL"')
    })

    test('a key over all rows still counts the deleted ones', async () => {
      await context.db.raw('CREATE UNIQUE INDEX every_email ON members (email)')
      await (await Member.create({ email: 'a' })).delete()
      expect(await Member.insertOrIgnore([{ email: 'a' }], { by })).toBe(0)
      const call = Member.upsert([{ email: 'a' }], { by })
      await expect(call).rejects.toThrow(UniqueConstraintError)
      await expect(call).rejects.toThrow(/Member does not see that row.*\)$/)
    })
  },
  { only: ['sqlite', 'postgres'] },
)
