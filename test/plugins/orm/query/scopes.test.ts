import { AsyncLocalStorage } from 'node:async_hooks'
import {
  BelongsTo,
  BelongsToMany,
  Column,
  DefaultScope,
  HasMany,
  HasManyThrough,
  Model,
  type Related,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

const tenants = new AsyncLocalStorage()
const asTenant = (id, work) => tenants.run(id, work)

class TenantModel extends Model {
  @Column({ type: 'int', readOnly: true, generate: () => tenants.getStore() }) declare tenantId

  @DefaultScope()
  static tenant(rows) {
    if (tenants.getStore() === undefined) throw new Error('no tenant')
    rows.where('tenantId', tenants.getStore()).orWhere('tenantId', 0)
  }
}

@Table('teams')
class Team extends Model {
  @HasMany(() => User, { dependent: 'destroy' }) declare users
  @HasManyThrough(() => Post, { through: () => User }) declare posts
}

@Table('users', { softDelete: true })
class User extends Model {
  @Column({ type: 'string' }) declare name
  @Column({ type: 'int', nullable: true }) declare teamId
  @HasMany(() => Post, { dependent: 'destroy' }) declare posts
  @HasMany(() => Note, { dependent: 'deleteAll' }) declare notes
}

@Table('notes')
class Note extends Model {
  @Column({ type: 'int' }) declare userId
}

@Table('tags', { softDelete: true })
class Tag extends TenantModel {
  @Column({ type: 'string' }) declare name
}

@Table('posts', { softDelete: true, timestamps: true })
class Post extends TenantModel {
  @Column({ type: 'string' }) declare title
  @Column({ type: 'int', default: 1 }) declare views
  @Column({ type: 'int' }) declare userId
  @BelongsTo(() => User) declare user: Related<User>
  @BelongsToMany(() => Tag, { dependent: 'deleteAll' }) declare tags

  static afterDeletes = []
  afterDelete() {
    Post.afterDeletes.push(this.title)
  }
}

const titles = (posts) => posts.map(({ title }) => title)
const everyPost = () => Post.withoutScope(Post.tenant).withDeleted().orderBy('id')
const tenantTest = (name, body) => test(name, () => asTenant(1, body))

eachDatabase((context) => {
  let team, ann, bob, shown, deleted, foreign
  beforeAll(() => context.reset([Team, User, Note, Tag, Post]))
  beforeEach(async () => {
    for (const table of ['post_tag', 'posts', 'tags', 'notes', 'users', 'teams'])
      await context.db.raw(`DELETE FROM ${table}`)
    team = await Team.create({})
    ;[ann, bob] = await User.createMany(['ann', 'bob'].map((name) => ({ name, teamId: team.id })))
    const post = (tenant, title, user) => asTenant(tenant, () => Post.create({ title, user }))
    shown = await post(1, 'shown', ann)
    deleted = await post(1, 'deleted', ann)
    foreign = await post(2, 'foreign', ann)
    await post(2, 'of bob', bob)
    await deleted.delete()
    Post.afterDeletes = []
  })

  const READS = {
    all: async () => titles(await Post.all()),
    orWhere: async () => titles(await Post.where('views', 0).orWhere('views', 1).get()),
    find: async () =>
      titles(
        (await Promise.all([shown, deleted, foreign].map(({ id }) => Post.find(id)))).filter(
          Boolean,
        ),
      ),
    alias: async () => titles(await Post.query().from('posts p').get()),
    pluck: () => Post.query().pluck('title'),
    page: async () => titles((await Post.paginate()).data),
    with: async () => (await User.with('posts').get()).flatMap(({ posts }) => titles(posts)),
    'with a limit': async () =>
      (await User.with('posts', (q) => q.orderBy('id', 'desc').limit(1)).get()).flatMap(
        ({ posts }) => titles(posts),
      ),
    load: async () => titles((await ann.load('posts')).posts),
    'load, narrowed': async () =>
      titles((await ann.load('posts', (q) => q.where('views', 0).orWhere('views', 1))).posts),
    relation: async () => titles(await ann.relation('posts').get()),
    through: async () => titles((await team.load('posts')).posts),
    join: () => User.query().join('posts p', 'p.user_id', 'users.id').pluck('p.title'),
    'cross join': () => Team.query().crossJoin('posts').pluck('posts.title'),
    'join from a model with no relation to it': () =>
      Note.create({ userId: ann.id }).then(() =>
        Note.query().join('posts', 'posts.user_id', 'notes.user_id').pluck('posts.title'),
      ),
    stream: async () => {
      const seen = []
      for await (const post of Post.query()) seen.push(post.title)
      return seen
    },
  }
  test.each(Object.keys(READS))('%s shows no hidden row', async (name) => {
    expect(await asTenant(1, READS[name])).toEqual(['shown'])
  })

  tenantTest('counts, tests of existence and subqueries see no hidden row', async () => {
    const names = (query) => query.orderBy('id').pluck('name')
    expect([await Post.count(), await Post.query().sum('views')]).toEqual([1, 1])
    expect(await Post.where('title', 'foreign').exists()).toBe(false)
    expect(await names(User.whereHas('posts'))).toEqual(['ann'])
    expect(await names(User.whereDoesntHave('posts'))).toEqual(['bob'])
    expect(await names(User.whereHas('posts', (q) => q.where('title', 'deleted')))).toEqual([])
    expect(await names(User.whereIn('id', Post.select('userId')))).toEqual(['ann'])
    const users = await User.withCount('posts')
      .withSum('posts', 'views')
      .withExists('posts')
      .orderBy('id')
      .get()
    expect(users).toMatchObject([
      { postsCount: 1, postsSumViews: 1, postsExists: true },
      { postsCount: 0, postsSumViews: 0, postsExists: false },
    ])
    const joined = User.query().leftJoin('posts', 'posts.user_id', 'users.id').orderBy('users.id')
    expect(await joined.pluck('posts.title')).toEqual(['shown', null])
  })

  tenantTest('batch writes reach no hidden row', async () => {
    expect(await Post.query().update({ views: 5 })).toBe(1)
    expect(await Post.limit(9).increment('views')).toBe(1)
    expect(await ann.relation('posts').increment('views')).toBe(1)
    expect(await everyPost().pluck('views')).toEqual([7, 1, 1, 1])
    expect(await Post.destroyMany([deleted.id, foreign.id])).toBe(0)
    expect(await Post.query().delete({ force: true })).toBe(1)
    expect(await everyPost().pluck('title')).toEqual(['deleted', 'foreign', 'of bob'])
  })

  tenantTest('the identity map gives no row that is hidden by now', async () => {
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    await db.scope(async () => {
      await everyPost().get()
      expect([await Post.find(deleted.id), await Post.find(foreign.id)]).toEqual([null, null])
    })
  })

  test("the identity map gives no tenant another's loaded rows", async () => {
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    await db.scope(async () => {
      for (const [tenant, title] of [
        [1, 'shown'],
        [2, 'foreign'],
      ]) {
        const user = await User.find(ann.id)
        await asTenant(tenant, () => user.load('posts'))
        expect(titles(user.posts)).toEqual([title])
      }
    })
  })

  tenantTest('each way of showing hidden rows lifts only what it names', async () => {
    expect(titles(await Post.withDeleted().orderBy('id').get())).toEqual(['shown', 'deleted'])
    expect(titles(await Post.onlyDeleted().get())).toEqual(['deleted'])
    expect(await Post.withoutScope(Post.tenant).count()).toBe(3)
    const [first] = await User.with('posts', (q) => q.onlyDeleted())
      .withCount('posts', (q) => q.withDeleted())
      .orderBy('id')
      .get()
    expect([titles(first.posts), first.postsCount]).toEqual([['deleted'], 2])
    expect(await User.whereHas('posts', (q) => q.withoutScope(Post.tenant)).count()).toBe(2)
    expect(() => Post.where((q) => q.withDeleted())).toThrow('cannot show hidden rows')
    expect(() => Note.withDeleted()).toThrow('Note keeps no deleted rows')
    expect(() => User.withoutScope(Post.tenant)).toThrow('is no default scope of User')
  })

  test('a default scope is asked when the query runs, and its error stops the query', async () => {
    const query = Post.orderBy('id')
    expect(titles(await asTenant(2, () => query.get()))).toEqual(['foreign', 'of bob'])
    await expect(query.get()).rejects.toThrow('no tenant')
    await expect(query.update({ views: 0 })).rejects.toThrow('no tenant')
  })

  tenantTest(
    'a model is deleted, restored and removed, and keeps its unsaved changes',
    async () => {
      shown.title = 'unsaved'
      expect([await shown.delete(), await shown.delete()]).toEqual([true, false])
      expect(Post.afterDeletes).toEqual(['unsaved'])
      expect(await Post.onlyDeleted().find(shown.id)).toMatchObject({
        title: 'shown',
        deletedAt: shown.deletedAt,
        updatedAt: shown.updatedAt,
      })
      expect(shown.deletedAt).toEqual(expect.any(Date))
      expect([await shown.restore(), await shown.restore(), shown.deletedAt]).toEqual([
        true,
        false,
        null,
      ])
      await shown.update({ deletedAt: new Date() })
      expect(titles(await Post.all())).toEqual(['unsaved'])
      expect(await shown.delete({ force: true })).toBe(true)
      expect(await Post.withDeleted().find(shown.id)).toBeNull()
    },
  )

  tenantTest('a rollback takes a soft delete out of the model again', async () => {
    const failing = Post.transaction(async () => {
      await shown.delete()
      throw new Error('undo')
    })
    await expect(failing).rejects.toThrow('undo')
    expect([shown.deletedAt, shown.isDirty(), await shown.delete()]).toEqual([null, false, true])
  })

  tenantTest(
    'a batch delete keeps the time of an earlier one, and restore undoes both',
    async () => {
      expect(await Post.withDeleted().delete()).toBe(1)
      expect((await Post.withDeleted().find(deleted.id)).deletedAt).toEqual(deleted.deletedAt)
      expect(await Post.query().restore()).toBe(2)
      for (const argument of [{ id: 1 }, { force: true, id: 1 }, {}, undefined, 7])
        await expect(Post.query().delete(argument)).rejects.toThrow('Choose the rows with where()')
    },
  )

  tenantTest(
    'a soft destroy loses nothing, and a real one leaves no hidden dependent',
    async () => {
      await Note.create({ userId: ann.id })
      await shown.relation('tags').create({ name: 'kept' })
      expect([await ann.destroy(), await ann.destroy()]).toEqual([true, false])
      expect([Post.afterDeletes, await Note.count(), await Post.count()]).toEqual([['shown'], 1, 0])
      expect((await Post.withDeleted().with('user').find(shown.id)).user).toBeNull()
      expect(await asTenant(2, () => team.relation('posts').pluck('title'))).toEqual(['of bob'])

      await ann.restore()
      await ann.relation('posts').where('id', shown.id).restore()
      expect(await shown.relation('tags').pluck('name')).toEqual(['kept'])
      await bob.delete()
      await team.destroy()
      expect([
        await everyPost().count(),
        await User.withDeleted().count(),
        await Note.count(),
      ]).toEqual([0, 0, 0])
    },
  )

  tenantTest('links to hidden rows can be neither made nor removed', async () => {
    const [own, gone] = await Tag.createMany([{ name: 'own' }, { name: 'gone' }])
    const other = await asTenant(2, () => Tag.create({ name: 'other' }))
    const tags = () => shown.relation('tags')
    await expect(tags().attach([own.id, other.id])).rejects.toThrow(
      `cannot link ${other.id}, as there is no such Tag`,
    )
    await tags().attach([own, gone])
    await gone.delete()
    expect(await tags().pluck('name')).toEqual(['own'])
    await tags().detach()
    await gone.restore()
    expect(await tags().pluck('name')).toEqual(['gone'])
  })

  tenantTest('a named scope keeps its OR to itself, and may sort', async () => {
    await Post.createMany(['a', 'b', 'c'].map((title, views) => ({ title, views, user: bob })))
    const either = (posts) =>
      posts.where('title', 'a').orWhere('title', 'b').orWhere('title', 'shown')
    const by = (user) => (posts) => posts.where('user', user).orderBy('views', 'desc')
    expect(titles(await Post.scoped(by(bob), either).get())).toEqual(['b', 'a'])
    expect(await User.whereHas('posts', (q) => q.where('views', 2).scoped(either)).count()).toBe(0)
    expect(() => Post.scoped(async () => {})).toThrow('A scope of Post cannot be async')
  })

  test('sub-types have the scopes of their root, also when joined', async () => {
    @Table('vehicles', { discriminator: 'kind', softDelete: true })
    class Vehicle extends Model {}
    @Table('cars')
    class Car extends Vehicle {
      @Column({ type: 'int' }) declare doors
    }
    await context.db.createTables([Vehicle])
    const [gone] = await Car.createMany([{ doors: 2 }, { doors: 4 }])
    await gone.delete()
    expect([await Vehicle.count(), await Car.query().pluck('doors')]).toEqual([1, [4]])
    expect(await Team.query().crossJoin('cars').pluck('cars.doors')).toEqual([4])

    @Table('bikes', { softDelete: true })
    class Bike extends Vehicle {}
    expect(() => Bike.query()).toThrow('Put softDelete and default scopes on Vehicle')
  })

  test('default scopes that lead to each other are an error', () => {
    @Table('nodes')
    class Node extends Model {
      @Column({ type: 'int' }) declare parentId
      @BelongsTo(() => Node) declare parent: Related<Node>
      @DefaultScope() static rooted(nodes) {
        nodes.whereHas('parent')
      }
    }
    expect(() => Node.query().toSql()).toThrow('Node.rooted leads back to itself')
  })
})
