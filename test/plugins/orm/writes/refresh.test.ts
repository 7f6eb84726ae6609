import { BelongsTo, BelongsToMany, Column, Model, ModelNotFoundError, Table } from 'myelin/orm'
import { afterThisTest } from '../../../support/clean-up.js'
import { createDatabase, eachDatabase } from '../../../support/databases.js'

@Table('tags')
class Tag extends Model {}

@Table('posts')
class Post extends Model {
  @Column() declare title: string
  @Column({ type: 'string', hidden: true, default: 'secret' }) declare token: string
  @Column({ type: 'int', nullable: true }) declare tagId: number | null
  @BelongsTo(() => Tag) declare tag: Tag | null
  @BelongsToMany(() => Tag) declare tags: Tag[]
}

eachDatabase((context) => {
  let post
  beforeAll(() => context.reset([Tag, Post]))
  beforeEach(async () => void (post = await Post.create({ title: 'first' })))

  test('it reads every column, and drops unsaved changes', async () => {
    const partial = await Post.select('id', 'title').find(post.id)
    partial.title = 'unsaved'
    await post.update({ title: 'second' })
    expect(await partial.refresh()).toBe(partial)
    expect([partial.toJSON(), partial.token]).toEqual([post.toJSON(), 'secret'])
    expect(partial.isDirty()).toBe(false)
  })

  test('relations are no longer loaded, and their unsaved changes are gone', async () => {
    const tag = await Tag.create({})
    await post.load('tags')
    post.tags.push(tag)
    post.tag = new Tag()
    await post.refresh()
    expect(() => post.tags).toThrow('E_RELATION_NOT_LOADED')
    expect(await context.queries(() => post.save())).toEqual([])
    await post.relation('tags').attach(tag)
    expect((await post.load('tags')).tags).toHaveLength(1)
  })

  test('a row that is gone is an error, and the model stays as it was', async () => {
    await Post.destroyMany(post.id)
    await expect(post.fill({ title: 'mine' }).refresh()).rejects.toThrow(ModelNotFoundError)
    expect(post.title).toBe('mine')
    await expect(new Post().refresh()).rejects.toThrow('refresh() needs Post.id')
  })

  test('a rollback takes back what it read', async () => {
    const work = async () => {
      await Post.query().update({ title: 'undone' })
      expect((await post.refresh()).title).toBe('undone')
      throw new Error('undo')
    }
    await expect(Model.transaction(work)).rejects.toThrow('undo')
    expect([post.title, post.isDirty()]).toEqual(['first', false])
  })
})

eachDatabase(
  (context) => {
    test('it reads from the primary, and leaves other reads to the replica', async () => {
      await context.reset([Tag, Post])
      const post = await Post.create({ title: 'first' })
      const replica = await createDatabase(context.server)
      afterThisTest(replica.drop)
      await (await context.connect({ url: replica.url })).createTables([Tag, Post])
      const db = await context.connect({ replicas: [replica.url] })
      Model.useDatabase(db)
      await db.scope(async () => {
        expect((await post.refresh()).title).toBe('first')
        expect(await Post.count()).toBe(0)
      })
    })
  },
  { only: ['postgres', 'mysql'] },
)
