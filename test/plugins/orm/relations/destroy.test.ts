import {
  BelongsTo,
  BelongsToMany,
  Column,
  DependentStrategy,
  HasMany,
  HasOne,
  Model,
  RelationError,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { failure, rolledBack } from './blog.js'

const { Destroy, DeleteAll, Nullify, Restrict } = DependentStrategy
let events, failAt

class Watched extends Model {
  beforeDelete() {
    events.push(`before ${this.constructor.name} ${this.id}`)
  }

  afterDelete() {
    events.push(`after ${this.constructor.name} ${this.id}`)
    if (events.at(-1) === failAt) throw new Error('The hook failed')
  }
}

@Table('users')
class User extends Watched {
  @HasMany(() => Post, { foreignKey: 'author_id', dependent: Destroy }) declare posts
  @HasOne(() => Profile, { foreignKey: 'user_id', dependent: DeleteAll }) declare profile
  @HasMany(() => Comment, { dependent: Restrict }) declare comments
}

@Table('profiles')
class Profile extends Watched {
  @Column() declare userId: number
  @BelongsTo(() => User) declare user
  @Column() declare pinnedId: number
  @BelongsTo(() => Post) declare pinned
}

@Table('posts')
class Post extends Watched {
  @Column() declare authorId: number
  @BelongsTo(() => User) declare author
  @BelongsToMany(() => Category, { pivotTable: 'post_categories', dependent: DeleteAll })
  declare categories
  @HasMany(() => Comment, { dependent: Nullify }) declare comments
}

@Table('categories')
class Category extends Watched {
  @BelongsToMany(() => Post, { pivotTable: 'post_categories' }) declare posts
}

@Table('comments')
class Comment extends Watched {
  @Column() declare userId: number
  @BelongsTo(() => User) declare user
  @Column({ nullable: true }) declare postId: number
  @BelongsTo(() => Post) declare post
}

@Table('teams')
class Team extends Watched {
  @Column({ nullable: true }) declare captainId: number
  @BelongsTo(() => Player) declare captain
  @HasMany(() => Player, { dependent: Destroy }) declare players
}

@Table('players')
class Player extends Watched {
  @Column() declare teamId: number
  @BelongsTo(() => Team) declare team
  @BelongsTo(() => Player) declare mentor
  @Column({ nullable: true, readOnly: true }) declare mentorId: number
  @HasMany(() => Player, { foreignKey: 'mentorId', dependent: Destroy }) declare pupils
  @HasMany(() => Team, { foreignKey: 'captainId', dependent: Destroy }) declare led
  @BelongsToMany(() => Player, {
    pivotTable: 'twins',
    relatedPivotKey: 'twin_id',
    dependent: Destroy,
  })
  declare twins
}

@Table('folders')
class Folder extends Watched {
  @Column() declare parentId: number
  @BelongsTo(() => Folder) declare parent
  @HasMany(() => Folder, { foreignKey: 'parentId', dependent: Destroy }) declare children
}

eachDatabase((context) => {
  const counts = (...types) => Promise.all(types.map((type) => type.count()))
  const links = async () => (await context.db.raw('select * from post_categories')).length
  beforeEach(() => {
    events = []
    failAt = undefined
  })

  describe('strategies', () => {
    beforeEach(async () => {
      await context.reset([User, Profile, Post, Category, Comment])
      await User.createMany([{}, {}, {}])
      const posts = await Post.createMany([1, 1, 2].map((authorId) => ({ authorId })))
      const category = await Category.create({})
      await category.relation('posts').attach(posts)
      await Profile.create({ userId: 1, pinnedId: 2 })
      await Comment.createMany([1, 3].map((postId) => ({ userId: 2, postId })))
    })
    const expectUntouched = async () => {
      expect([await counts(User, Post, Profile), await links()]).toEqual([[3, 3, 1], 3])
      expect(await Comment.where('postId', 1).count()).toBe(1)
    }

    test('destroy() follows each strategy, and runs the hooks of what it destroys', async () => {
      const user = await User.find(1)
      expect([await user.destroy(), user.isStored(), await user.destroy()]).toEqual([
        true,
        false,
        false,
      ])
      expect([await counts(User, Post, Profile, Category), await links()]).toEqual([
        [2, 1, 0, 1],
        1,
      ])
      expect((await Comment.orderBy('id').get()).map(({ postId }) => postId)).toEqual([null, 3])
      expect(events.join()).toBe(
        'before User 1,before Post 1,before Post 2,after Post 2,after Post 1,after User 1',
      )
    })

    test('delete() follows none, so the foreign keys refuse it', async () => {
      await expect((await User.find(1)).delete()).rejects.toThrow(/E_FOREIGN_KEY_CONSTRAINT/)
      await expectUntouched()
    })

    test('links go with a model that has no strategy', async () => {
      await Category.destroyMany(1)
      expect([await Post.count(), await links()]).toEqual([3, 0])
    })

    test('Restrict refuses the whole call, before any hook', async () => {
      const error = await User.destroyMany([1, 2]).catch((thrown) => thrown)
      expect(error).toBeInstanceOf(RelationError)
      expect(error).toMatchObject({ code: 'E_RELATION_RESTRICTED', relation: 'User.comments' })
      expect(events).toEqual([])
      await expectUntouched()
    })

    test('a hook that fails, or a rollback, undoes everything', async () => {
      const user = await User.find(1)
      await rolledBack(() => user.destroy())
      failAt = 'after User 1'
      await expect(user.destroy()).rejects.toThrow('The hook failed')
      await expectUntouched()
      expect(user.isStored()).toBe(true)
    })

    test('destroyMany() counts the rows that it was given and found', async () => {
      expect([await User.destroyMany([1, 1, 3, 99]), await User.destroyMany([])]).toEqual([2, 0])
    })

    test('of concurrent destroys, one does the work', async () => {
      const copies = [await User.find(1), await User.find(1), await User.find(1)]
      expect((await Promise.all(copies.map((user) => user.destroy()))).sort()).toEqual([
        false,
        false,
        true,
      ])
      expect(events).toHaveLength(6)
    })

    test('it goes by the stored key, and needs it', async () => {
      await expect((await Post.query().select('authorId').first()).destroy()).rejects.toThrow(
        failure('E_MODEL_WRITE', 'Post.id'),
      )
      const user = await User.find(3)
      user.id = 1
      await user.destroy()
      expect([await User.find(3), await Post.count()]).toEqual([null, 3])
    })

    test('the number of queries does not grow with the rows', async () => {
      await Post.createMany(Array.from({ length: 2000 }, () => ({ authorId: 3 })))
      await Profile.create({ userId: 3, pinnedId: 4 })
      const few = await context.queries(() => User.destroyMany(1))
      expect(await context.queries(() => User.destroyMany(3))).toHaveLength(few.length)
      expect(await Post.count()).toBe(1)
    })
  })

  test('it ends on cycles through two tables, one table and a pivot', async () => {
    await context.reset([Team, Player])
    await Team.createMany([{}, {}, {}])
    await Player.createMany([1, 1, 2, 2, 3].map((teamId) => ({ teamId })))
    await context.db.raw('update teams set captain_id = id * 2 - 1')
    await context.db.raw(
      'update players set mentor_id = case id when 1 then 2 when 2 then 1 else id end',
    )
    await context.db.raw('insert into twins (player_id, twin_id) values (2, 3), (3, 2)')
    await Team.destroyMany(1)
    expect(await counts(Team, Player)).toEqual([1, 1])
    expect([events.length, new Set(events).size]).toEqual([12, 12])
    expect(await Player.find(5)).toMatchObject({ mentorId: 5 })
  })

  test('a tree whose key is required goes leaves first, and a required cycle is all or nothing', async () => {
    await context.reset([Folder])
    await context.db.raw(
      'insert into folders (id, parent_id) values (1, 1), (2, 1), (3, 2), (4, 3), (5, 2), (6, 1)',
    )
    expect(await Folder.destroyMany([2, 3])).toBe(2)
    expect(await Folder.count()).toBe(2)

    await context.db.raw('update folders set parent_id = 7 - id')
    const outcome = await Folder.destroyMany(1).catch(({ message }) => message)
    const refused = [expect.stringMatching(/E_FOREIGN_KEY_CONSTRAINT/), 2]
    expect([outcome, await Folder.count()]).toEqual(context.name === 'mysql' ? refused : [1, 0])
  })
})
