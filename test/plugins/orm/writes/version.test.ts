import {
  BelongsTo,
  Column,
  DependentStrategy,
  HasMany,
  Model,
  ModelNotFoundError,
  StaleModelError,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { byHand } from '../catalog/by-hand.js'

const hooks = []

@Table('posts', { version: true, timestamps: true })
class Post extends Model {
  @Column() declare title: string
  @Column({ default: 0 }) declare views: number
  @HasMany(() => Reply, { dependent: DependentStrategy.Nullify }) declare replies: Reply[]

  afterDelete() {
    hooks.push('afterDelete')
  }
}

@Table('replies', { version: 'lock_version' })
class Reply extends Model {
  @Column({ type: 'int', nullable: true }) declare postId: number | null
  @BelongsTo(() => Post) declare post: unknown
}

@Table('drafts', { version: true, softDelete: true })
class Draft extends Model {
  @Column({ default: 0 }) declare n: number
}

@Table('vehicles', { discriminator: 'kind', version: true })
class Vehicle extends Model {}

@Table('cars')
class Car extends Vehicle {
  @Column() declare doors: number
}

test('a version is a whole number of the root type', () => {
  @Table('notes', { version: 'title' })
  class Note extends Model {
    @Column() declare title: string
  }
  expect(() => Note.query()).toThrow('Note.title is a version, so it must be an int or a bigint')

  @Table('animals', { discriminator: 'kind' })
  class Animal extends Model {}
  @Table('cats', { version: true })
  class Cat extends Animal {}
  expect(() => Cat.query()).toThrow('Give the version to Animal')
})

eachDatabase((context) => {
  const stored = () => Post.select('title', 'version').getRaw()
  let post
  beforeAll(() => context.reset([Post, Reply, Draft, Vehicle, Car]))
  beforeEach(async () => {
    await Post.query().delete()
    post = await Post.create({ title: 'first', version: 99 })
    hooks.length = 0
  })

  test('it starts at 1, and each save that writes raises it in the same statement', async () => {
    expect(post.version).toBe(1)
    expect(await context.queries(() => post.update({ title: 'second' }))).toHaveLength(1)
    await post.update({ title: 'second' })
    expect([post.version, post.isDirty()]).toEqual([2, false])
    expect(await stored()).toEqual([{ title: 'second', version: 2 }])
  })

  test('a stale save, delete or destroy changes nothing, until refresh()', async () => {
    const reply = await Reply.create({ postId: post.id })
    await (await Post.find(post.id)).update({ title: 'theirs' })
    for (const write of [
      () => post.update({ views: 5 }),
      () => post.delete(),
      () => post.destroy(),
    ]) {
      const error = await write().catch((thrown) => thrown)
      expect(error).toBeInstanceOf(StaleModelError)
      expect(error).toMatchObject({ status: 409, expose: false, model: 'Post', key: post.id })
    }
    expect([post.version, post.isStored(), hooks]).toEqual([1, true, []])
    expect(await stored()).toEqual([{ title: 'theirs', version: 2 }])
    expect((await reply.refresh()).postId).toBe(post.id)
    expect(await (await post.refresh()).destroy()).toBe(true)
    expect((await reply.refresh()).toJSON()).toMatchObject({ postId: null, lockVersion: 2 })
  })

  test('a soft delete and a restore check it and raise it', async () => {
    const draft = await Draft.create({})
    await Draft.query().increment('n')
    await expect(draft.delete()).rejects.toThrow(StaleModelError)
    await expect(draft.destroy()).rejects.toThrow(StaleModelError)
    await (await draft.refresh()).delete()
    expect([draft.version, await Draft.count()]).toEqual([3, 0])
    await Draft.withDeleted().increment('n')
    await expect(draft.restore()).rejects.toThrow(StaleModelError)
    await (await draft.refresh()).restore()
    expect([draft.version, await Draft.count()]).toEqual([5, 1])
  })

  test('a row that is gone is not stale', async () => {
    await Post.destroyMany([post.id])
    await expect(post.update({ title: 'x' })).rejects.toThrow(ModelNotFoundError)
    expect([await post.destroy(), await post.delete()]).toEqual([false, false])
  })

  test('of concurrent saves of one version, one wins', async () => {
    const copies = await Promise.all(Array.from({ length: 8 }, () => Post.find(post.id)))
    const results = await Promise.allSettled(
      copies.map((copy, n) => copy.update({ title: `${n}` })),
    )
    const winner = results.findIndex(({ status }) => status === 'fulfilled')
    expect(results.filter(({ reason }) => reason instanceof StaleModelError)).toHaveLength(7)
    expect(await stored()).toEqual([{ title: `${winner}`, version: 2 }])
  })

  test('batch writes raise it, and cannot set it', async () => {
    await Post.query().update({ title: 'batch' })
    await Post.limit(1).increment('views')
    expect(await stored()).toEqual([{ title: 'batch', version: 3 }])
    await expect(Post.query().update({ version: 1 })).rejects.toThrow('read-only')
    await expect(Post.query().decrement('version')).rejects.toThrow('read-only')
  })

  test('a version from a form is checked, and never stored', async () => {
    await post.update({ title: 'second', version: '1' })
    for (const version of ['1', 3, null]) {
      const fresh = await Post.find(post.id)
      await expect(fresh.update({ title: 'lost', version })).rejects.toThrow(StaleModelError)
      await expect(fresh.delete()).rejects.toThrow(StaleModelError)
      await expect(fresh.destroy()).rejects.toThrow(StaleModelError)
    }
    await expect(post.update({ version: 'abc' })).rejects.toThrow('E_INVALID_VALUE')
    expect(await stored()).toEqual([{ title: 'second', version: 2 }])
  })

  test('a model that was read without its version needs one', async () => {
    const partial = await Post.select('id').first()
    await expect(partial.update({ title: 'x' })).rejects.toThrow('Select "version"')
    await partial.update({ version: 1 })
    expect(await stored()).toEqual([{ title: 'x', version: 2 }])
  })

  test('a rollback restores it, so that the save can be repeated', async () => {
    const work = async () => {
      await post.update({ title: 'second' })
      await post.update({ views: 1 })
      throw new Error('undo')
    }
    await expect(Model.transaction(work)).rejects.toThrow('undo')
    expect(post.version).toBe(1)
    await post.save()
    expect(await stored()).toEqual([{ title: 'second', version: 2 }])
  })

  test('the identity map does not make unsaved changes current', async () => {
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    await db.scope(async () => {
      const mine = (await Post.find(post.id)).fill({ title: 'mine' })
      await context.db.raw("UPDATE posts SET title = 'theirs', version = 2")
      expect(await Post.first()).toBe(mine)
      await expect(mine.save()).rejects.toThrow(StaleModelError)
    })
  })

  test("it covers a sub-type's own table", async () => {
    const car = await Car.create({ doors: 2 })
    await (await Car.find(car.id)).update({ doors: 3 })
    await expect(car.update({ doors: 4 })).rejects.toThrow(StaleModelError)
    await Car.query().increment('doors', 2)
    expect((await car.refresh()).toJSON()).toMatchObject({ doors: 5, version: 3 })
  })
})

eachDatabase((context) => {
  @Table(context.name === 'postgres' ? 'billing.items' : 'items', {
    primaryKey: ['a', 'b'],
    version: 'rev',
  })
  class Item extends Model {
    @Column() declare a: number
    @Column() declare b: number
    @Column() declare n: number
    @Column({ type: 'bigint', nullable: true }) declare rev: string | null
  }

  test('a bigint that others left null, with a key of two columns', async () => {
    const table = context.name === 'postgres' ? 'billing.items' : 'items'
    await byHand(
      context,
      context.name === 'postgres' ? 'CREATE SCHEMA billing' : [],
      `CREATE TABLE ${table} (a int, b int, n int, rev bigint, PRIMARY KEY (a, b))`,
      `INSERT INTO ${table} VALUES (1, 1, 0, NULL), (1, 2, 0, NULL), (1, 3, 0, 9007199254740992)`,
    )
    const [first, second, third] = await Item.orderBy('b').get()
    await first.update({ n: 1 })
    await Item.where('b', 2).update({ n: 1 })
    await third.update({ n: 1 })
    await Item.create({ a: 1, b: 4, n: 0 })
    await expect(second.destroy()).rejects.toThrow(StaleModelError)
    expect(await Item.orderBy('b').pluck('rev')).toEqual(['1', '1', '9007199254740993', '1'])
  })
})
