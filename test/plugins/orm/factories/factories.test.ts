import {
  BelongsTo,
  Column,
  HasMany,
  Model,
  MorphTo,
  Table,
  UniqueConstraintError,
  defineFactory,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { Post, Profile, Tag, User, posts, profiles, tags, users } from './site.js'

const counts = () => Promise.all([User, Post, Tag].map((model) => model.count()))

eachDatabase((context) => {
  beforeEach(() => context.reset([User, Post, Profile, Tag]))

  test('states and overrides apply in order, to hidden and read-only columns too', async () => {
    await users.state('admin').create({ secret: 'own', name: undefined })
    await users.state('admin', 'robot').create()
    await users.create()
    const stored = await User.orderBy('id').get()
    expect(stored.map(({ name, role, secret }) => [name.split(' ')[0], role, secret])).toEqual([
      ['User', 'admin', 'own'],
      ['Robot', 'member', 'hush'],
      ['User', 'member', 'hush'],
    ])
    const [first, ...later] = stored.map(({ name }) => Number(name.split(' ')[1]))
    expect(later).toEqual([first + 1, first + 2])
  })

  test('many rows share a statement', async () => {
    const statements = await context.queries(() =>
      tags.createMany(30, ({ index }) => ({ label: `n${index}` })),
    )
    expect(statements.filter((sql) => sql.startsWith('INSERT'))).toHaveLength(1)
    expect((await Tag.orderBy('id', 'desc').first())!.label).toBe('n29')
    expect(await tags.createMany(0)).toEqual([])
  })

  test('a parent is made only where none is given', async () => {
    const [post] = await posts.createMany(2)
    await posts.create({ author: post.author })
    await posts.create({ authorId: post.author.id })
    const byAdmin = await posts.create({ author: users.state('admin') })
    expect(await counts()).toEqual([3, 5, 0])
    expect(await post.author.relation('posts').count()).toBe(3)
    expect((await User.findOrFail(byAdmin.authorId)).role).toBe('admin')
  })

  test('children and members are made, or given', async () => {
    const [news, moved] = [await tags.create({ label: 'news' }), await posts.create()]
    const user = await users.create({
      profile: profiles,
      posts: [...posts.with({ tags: [news, tags] }).times(2), moved],
    })
    expect(user.posts.map(({ author }) => author === user)).toEqual([true, true, true])
    expect(await counts()).toEqual([2, 3, 3])
    const stored = await User.with('posts.tags', 'profile').where('id', user.id).first()
    expect(stored!.profile!.bio).toBe('Hello')
    expect(stored!.posts.map(({ title, tags }) => [title, tags.length])).toEqual([
      ['Post 0', 0],
      ['Post 0', 2],
      ['Post 1', 2],
    ])
  })

  test('polymorphic parents and children', async () => {
    @Table('videos')
    class Video extends Model {
      @HasMany(() => Like, { as: 'subject' }) declare likes
    }
    @Table('likes')
    class Like extends Model {
      @Column() declare subjectType: string
      @Column() declare subjectId: number
      @MorphTo(() => ({ tag: Tag, video: Video })) declare subject
    }
    await context.db.createTables([Video, Like])
    const videos = defineFactory(Video, {})
    const likes = defineFactory(Like, { subject: tags })
    await likes.create()
    await likes.create({ subject: videos })
    await videos.create({ likes: likes.times(2) })
    const stored = await Like.orderBy('id').get()
    expect(stored.map((like) => like.subjectType + like.subjectId).join()).toBe(
      'tag1,video1,video2,video2',
    )
    expect(await Tag.count()).toBe(1)
  })

  test('a failure stores nothing', async () => {
    const twins = tags.with({ label: 'twin' }).times(2)
    const failing = users.create({ posts: [posts, posts.with({ tags: twins })] })
    await expect(failing).rejects.toThrow(UniqueConstraintError)
    expect(await counts()).toEqual([0, 0, 0])
  })

  test('make() sends no statement', async () => {
    let post, user
    const statements = await context.queries(async () => {
      post = await posts.make({ tags: tags.times(2) })
      user = await users.make({ posts: posts.times(2) })
    })
    expect(statements).toEqual([])
    expect([post, post.author, ...post.tags].some((model) => model.isStored())).toBe(false)
    expect(user.posts.map(({ author }) => author === user)).toEqual([true, true])
  })
})

test("each model has its own copy of a state's JSON", async () => {
  const [first, second] = await users.state('admin').makeMany(2)
  first.settings!.langs.push('fr')
  expect(second.settings).toEqual({ langs: ['en'] })
})

test.each([
  [() => users.state('admn'), 'factory of User has no state "admn". Did you mean "admin"?'],
  [
    () => users.make({ nmae: 'Ada' }),
    '"nmae", which is no column or relation. Did you mean "name"?',
  ],
  [() => users.make(3), 'takes an object of values'],
  [() => users.makeMany(1.5), 'a whole number from 0, not 1.5'],
  [() => users.times(-1), 'a whole number from 0, not -1'],
  [() => users.make({ posts }), 'takes a list for "posts"'],
  [() => posts.make({ author: tags }), 'Post.author holds User models, but was given Tag'],
  [() => posts.make({ tags: [7] }), 'Post.tags holds Tag models'],
  [() => defineFactory(class {}, {}), 'takes a class that has @Table'],
])('misuse %# is explained', async (misuse, message) => {
  await expect((async () => misuse())()).rejects.toThrow(message)
})

test('factories that make each other without end are stopped', async () => {
  @Table('folders')
  class Folder extends Model {
    @Column() declare parentId: number
    @BelongsTo(() => Folder) declare parent
    @HasMany(() => Folder) declare children
  }
  const upward = defineFactory(Folder, () => ({ parent: upward }))
  const downward = defineFactory(Folder, () => ({ children: downward.times(3) }))
  for (const endless of [upward, downward])
    await expect(endless.make()).rejects.toThrow('make each other without end')
})
