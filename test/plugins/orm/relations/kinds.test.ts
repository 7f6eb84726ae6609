import {
  BelongsTo,
  BelongsToMany,
  Column,
  HasMany,
  HasManyThrough,
  HasOne,
  Model,
  MorphTo,
  type Related,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('countries')
class Country extends Model {
  @HasManyThrough(() => Post, { through: () => User }) declare posts
}

@Table('users')
class User extends Model {
  @Column({ type: 'string' }) declare name
  @Column({ type: 'int' }) declare countryId
}

@Table('posts')
class Post extends Model {
  @Column({ type: 'string' }) declare title
  @Column({ type: 'int' }) declare authorId
  @BelongsTo(() => User) declare author: Related<User>
  @HasMany(() => Comment, { as: 'subject', dependent: 'destroy' }) declare comments
  @BelongsToMany(() => Tag, { pivot: () => Tagging, as: 'taggable', dependent: 'deleteAll' })
  declare tags
}

@Table('videos')
class Video extends Model {
  @Column({ type: 'string' }) declare title
  @Column({ type: 'int' }) declare authorId
  @BelongsTo(() => User) declare author: Related<User>
  @HasOne(() => Comment, { as: 'subject', dependent: 'nullify' }) declare comment
  @BelongsToMany(() => Tag, { pivot: () => Tagging, as: 'taggable' }) declare tags
}

@Table('comments')
class Comment extends Model {
  @Column({ type: 'string' }) declare text
  @Column({ type: 'string', nullable: true }) declare subjectType
  @Column({ type: 'int', nullable: true }) declare subjectId
  @MorphTo(() => ({ 'App\\Models\\Post': Post, Video })) declare subject
}

@Table('tags')
class Tag extends Model {
  @Column({ type: 'string' }) declare name
  @BelongsToMany(() => Video, { pivot: () => Tagging, as: 'taggable' }) declare videos
}

@Table('taggings', { timestamps: true })
class Tagging extends Model {
  @Column({ type: 'int' }) declare tagId
  @Column({ type: 'string' }) declare taggableType
  @Column({ type: 'int' }) declare taggableId
  @Column({ type: 'int', default: 0 }) declare position
  @MorphTo(() => ({ Post, Video })) declare taggable
}

const MODELS = [Tagging, Tag, Comment, Video, Post, User, Country]

eachDatabase((context) => {
  let country, post, video, red, blue
  beforeAll(() => context.reset(MODELS))
  beforeEach(async () => {
    for (const type of MODELS) await type.query().delete()
    country = await Country.create({})
    const [ann, bob] = await User.createMany(
      ['ann', 'bob'].map((name) => ({ name, countryId: country.id })),
    )
    // With one id, only the type tells them apart.
    post = await Post.create({ id: 7, title: 'post', author: ann })
    video = await Video.create({ id: 7, title: 'video', author: bob })
    ;[red, blue] = await Tag.createMany([{ name: 'red' }, { name: 'blue' }])
  })

  test('has-many-through loads, tests, counts and writes, and cannot create', async () => {
    const empty = await Country.create({})
    await Post.create({ id: 8, title: 'second', authorId: video.authorId })
    const [first, second] = await Country.with('posts.author')
      .withCount('posts')
      .orderBy('id')
      .get()
    expect([first.posts.map(({ author }) => author.name), first.postsCount, second.posts]).toEqual([
      ['ann', 'bob'],
      2,
      [],
    ])
    expect(JSON.stringify(first)).not.toContain('pivot')
    expect(await Country.whereDoesntHave('posts').pluck('id')).toEqual([empty.id])
    expect(
      await country.relation('posts').where('users.name', 'bob').update({ title: 'new' }),
    ).toBe(1)
    await country.load('posts', (posts) => posts.orderBy('id', 'desc').limit(1))
    expect([country.posts.map(({ title }) => title), country.isDirty()]).toEqual([['new'], false])
    await expect(country.relation('posts').create({})).rejects.toThrow('is a hasManyThrough')
  })

  const createComments = async () => {
    await post.relation('comments').create({ text: 'on post', subjectType: 'Video' })
    await Comment.createMany([{ text: 'on video', subject: video }, { text: 'on nothing' }])
  }

  test('a morphTo loads each row from its own table, at one query a table', async () => {
    await createComments()
    let comments
    const sql = await context.queries(
      async () => (comments = await Comment.with('subject.author').orderBy('id').get()),
    )
    expect(sql).toHaveLength(5)
    expect(comments.map((comment) => comment.toJSON())).toMatchObject([
      { subjectType: 'App\\Models\\Post', subject: { title: 'post', author: { name: 'ann' } } },
      { subjectType: 'Video', subject: { title: 'video', author: { name: 'bob' } } },
      { subject: null },
    ])
    const lazy = await Comment.orderBy('id').get()
    await lazy[2].load('subject.author')
    expect(lazy.map(({ subject }) => subject?.author.name)).toEqual(['ann', 'bob', undefined])
    expect(await Promise.all(lazy.map((one) => one.relation('subject').pluck('title')))).toEqual([
      ['post'],
      ['video'],
      [],
    ])
    lazy[0].subjectType = 'Video'
    expect(() => lazy[0].subject).toThrow('is not loaded')
  })

  test('conditions and the inverse relations mind the type', async () => {
    await createComments()
    const texts = (query) => query.orderBy('id').pluck('text')
    expect(await texts(Comment.where('subject', video))).toEqual(['on video'])
    expect(await texts(Comment.whereIn('subject', [post, null]))).toEqual(['on post', 'on nothing'])
    expect(await texts(Comment.whereHas('subject', (q) => q.where('title', 'post')))).toEqual([
      'on post',
    ])
    expect(await texts(Comment.whereDoesntHave('subject.author'))).toEqual(['on nothing'])
    expect(await Post.with('comments').withCount('comments').first()).toMatchObject({
      commentsCount: 1,
      comments: [{ text: 'on post' }],
    })
    expect((await video.load('comment')).comment.text).toBe('on video')
    await post.destroy()
    await video.destroy()
    expect(await Comment.orderBy('id').get()).toMatchObject([
      { text: 'on video', subjectType: null, subjectId: null },
      {},
    ])
  })

  test('a parent that is saved later is assigned with its type, and others are refused', async () => {
    const comment = Comment.fromArray({ text: 'early' })
    comment.subject = Video.fromArray({ id: 9, title: 'later', authorId: video.authorId })
    await comment.subject.save()
    expect(await comment.save()).toMatchObject({ subjectType: 'Video', subjectId: 9 })
    expect(() => (comment.subject = red)).toThrow('holds Post, Video models, but was given Tag')
    await comment.update({ subjectType: 'Tag' })
    await expect(Comment.with('subject').get()).rejects.toThrow("but Comment.subjectType is 'Tag'")
    expect(() => Comment.withCount('subject')).toThrow('leads to several tables')
  })

  test('the columns of a pivot are written, read, and used to sort and narrow', async () => {
    await post.relation('tags').attach(red, { position: 2, tagId: blue.id })
    await post.relation('tags').attach([blue.id], { position: 1 })
    await video.relation('tags').attach(red)
    await post.load('tags', (tags) => tags.orderBy('pivot.position'))
    expect(post.toJSON().tags).toMatchObject([
      { name: 'blue', pivot: { position: 1 } },
      { name: 'red', pivot: { position: 2, createdAt: expect.any(Date) } },
    ])
    const { id } = post.tags[1].pivot
    await post.tags[1].pivot.update({ position: 3 })
    expect(await post.relation('tags').where('pivot.position', '>', 2).get()).toMatchObject([
      { name: 'red', pivot: { id } },
    ])
    expect(await Post.whereHas('tags', (tags) => tags.where('pivot.position', 0)).count()).toBe(0)
    expect((await red.load('videos')).videos).toMatchObject([
      { title: 'video', pivot: { position: 0 } },
    ])
    const limited = await Post.with('tags', (tags) => tags.withCount('videos').limit(1)).first()
    expect(limited.tags).toMatchObject([{ name: 'red', videosCount: 1, pivot: { id } }])

    await post.relation('tags').sync([red], { position: 5 })
    expect(await Tagging.where('taggable', post).get()).toMatchObject([{ id, position: 5 }])
    await expect(post.relation('tags').attach(blue, { position: 'first' })).rejects.toThrow(
      'position',
    )
    await post.destroy()
    expect(await Tagging.query().pluck('taggableType')).toEqual(['Video'])
  })

  test('concurrent calls link a row once, though the pivot has no unique key', async () => {
    await Promise.all([1, 2, 3, 4].map(() => post.relation('tags').attach([red, blue])))
    expect(await Tagging.count()).toBe(2)
  })
})
