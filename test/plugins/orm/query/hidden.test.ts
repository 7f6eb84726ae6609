import { BelongsTo, Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('users')
class User extends Model {
  @Column() declare name: string
  @Column({ hidden: true }) declare passwordHash: string
}

@Table('posts', { primaryKey: 'postId' })
class Post extends Model {
  @Column() declare authorId: number
  @BelongsTo(() => User) declare author
}

/** No relation leads from it to User. */
@Table('visits', { primaryKey: 'visitId' })
class Visit extends Model {
  @Column() declare authorId: number
}

eachDatabase((context) => {
  const ada = { id: 1, name: 'ada' }

  beforeAll(async () => {
    await context.reset([User, Post, Visit])
    await User.create({ name: 'ada', passwordHash: 'secret' })
    await Post.create({ authorId: 1 })
    await Visit.create({ authorId: 1 })
  })

  test('a star gives a plain row no hidden column, and a model its own', async () => {
    for (const query of [User.query(), User.select('*'), User.select('u.*').from('users', 'u')]) {
      expect(await query.getRaw()).toEqual([ada])
      expect((await query.first()).passwordHash).toBe('secret')
    }
  })

  test.each([Post, Visit])('the star of a table that is joined to %p has none', async (Type) => {
    const query = Type.select('u.*')
      .selectRaw('1 + 1 as two', [], 'int')
      .join('users u', 'u.id', 'author_id')
    expect(await query.getRaw()).toEqual([{ ...ada, two: 2 }])
    expect((await query.first()).toJSON()).toEqual({ ...ada, two: 2 })
    for await (const model of query) expect(model.toJSON()).toEqual({ ...ada, two: 2 })
  })

  test('a hidden column comes when it is named', async () => {
    const whole = [{ ...ada, password_hash: 'secret' }]
    expect(await User.select('*', 'password_hash').getRaw()).toEqual(whole)
    expect(await User.select('password_hash', '*').getRaw()).toEqual(whole)
    expect(
      await Post.select('u.*', 'u.password_hash').join('users u', 'u.id', 'author_id').getRaw(),
    ).toEqual(whole)
    expect(await User.query().pluck('passwordHash')).toEqual(['secret'])
  })
})
