import { Column, EnumModel, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { attempt, ids, Post, Product, refusal, seed, Tag, User } from './shop.js'

@Table('vehicles', { discriminator: 'kind' })
class Vehicle extends Model {
  @Column() declare name: string
}

@Table('trucks')
class Truck extends Vehicle {
  @Column({ type: 'int' }) declare axles
}

@Table('sizes')
class Size extends EnumModel {
  static Small = new Size(1, 'small')
}

eachDatabase((context) => {
  beforeEach(() => seed(context))

  test('update counts the rows that match, changed or not, and sets updatedAt', async () => {
    await context.db.raw('update posts set updated_at = ?', [new Date(0)])
    expect(await Post.whereIn('id', [1, 3]).update({ status: 'published', view_count: 10 })).toBe(2)
    expect(
      await ids(Post.where('status', 'published').where('updatedAt', '>', new Date(0))),
    ).toEqual([1, 3])
    expect(await User.where('id', 1).update({ username: 'ada' })).toBe(1)
    expect(await Post.whereIn('id', []).delete()).toBe(0)
  })

  test('increments lose nothing', async () => {
    await Promise.all(Array.from({ length: 20 }, () => Post.where('id', 1).increment('view_count')))
    expect(await Post.where('id', 1).increment('viewCount', 5)).toBe(1)
    await User.where('id', 1).decrement('credits', 10)
    await Product.where('id', 1).decrement('price', '0.20')
    await Product.where('id', 1).increment('serial', 2n)
    expect([(await Post.find(1)).viewCount, (await User.find(1)).credits]).toEqual([35, 90])
    expect(await Product.find(1)).toMatchObject({ price: '8.90', serial: '9007199254740995' })
  })

  test('decimals that a double cannot tell apart are not equal', async () => {
    await Product.where('id', 1).update({ price: '9999999999999999.01' })
    expect(await Product.where('price', '9999999999999999.02').delete()).toBe(0)
    expect(await Product.where('price', '!=', '9999999999999999.01').count()).toBe(2)
  })

  test.each([
    ['a limit', () => Post.orderBy('viewCount', 'desc').limit(2), [2, 4]],
    ['an offset', () => Post.orderBy('id').offset(4), [5]],
    ['a limit of 0', () => Post.limit(0), []],
    ['a join', () => Post.query().join('post_tags', 'post_tags.post_id', 'id'), [1, 2, 4]],
    [
      'aliases',
      () =>
        Post.query().from('posts p').leftJoin('users u', 'p.author_id', 'u.id').whereNull('u.id'),
      [5],
    ],
    [
      'a relation',
      () => Post.whereHas('author.posts', (q) => q.where('title', 'Three')),
      [1, 2, 3],
    ],
    [
      'a pivot',
      async () => (await Tag.find(2)).relation('posts').where('id', 1).orWhere('id', 4),
      [1],
    ],
  ])('a write with %s reaches only the rows of the query', async (_, query, expected) => {
    expect(await (await query()).update({ status: 'hit' })).toBe(expected.length)
    expect(await ids(Post.where('status', 'hit'))).toEqual(expected)
    expect(await (await query()).delete()).toBe(expected.length)
    expect([await Post.count(), await Post.where('status', 'hit').count()]).toEqual([
      5 - expected.length,
      0,
    ])
  })

  test('a write that makes no sense is refused', async () => {
    await attempt(() => Post.query().groupBy('status').delete()).toMatchObject(refusal('grouped'))
    await attempt(() => Post.query().having('COUNT(*)', 9).delete()).toMatchObject(
      refusal('grouped'),
    )
    await attempt(() => Post.query().delete(1)).toMatchObject(refusal('where()'))
    await attempt(() => Post.query().update({})).toMatchObject(refusal('at least one'))
    await attempt(() => Post.query().update({ title: undefined })).toMatchObject(
      refusal('Post.title'),
    )
    await attempt(() => Post.query().update({ id: 9 })).toMatchObject(refusal('Post.id'))
    await attempt(() => User.query().update({ credits: 9 })).toMatchObject(refusal('read-only'))
    await attempt(() => Post.query().update({ titel: 'x' })).toThrow('Did you mean "title"?')
    await attempt(() => Post.query().update({ title: {} })).toMatchObject({
      code: 'E_INVALID_VALUE',
    })
    await attempt(() => Post.query().increment('title')).toMatchObject(refusal('not a number'))
    await attempt(() => Post.query().decrement('viewCount', null)).toMatchObject(refusal('null'))
    await attempt(() => Size.query().delete()).toMatchObject(refusal('cases'))
    expect(await Post.orderBy('id').pluck('title')).toEqual(['One', 'Two', 'Three', 'Four', 'Five'])
  })

  test('concurrent writes with a limit never claim the same row', async () => {
    const claim = (status) =>
      Post.where('status', 'draft').orderBy('id').limit(1).update({ status })
    expect((await Promise.all(['a', 'b', 'c', 'd'].map(claim))).sort()).toEqual([0, 0, 1, 1])
    expect(await Post.whereIn('status', ['a', 'b', 'c', 'd']).count()).toBe(2)
  })

  test('a row lock makes read, change and save safe', async () => {
    const view = async () => {
      const post = await Post.query()
        .leftJoin('users', 'author_id', 'users.id')
        .lockForUpdate()
        .find(3)
      await post.update({ viewCount: post.viewCount + 1 })
    }
    await Promise.all(Array.from({ length: 8 }, () => Model.transaction(view)))
    expect((await Post.find(3)).viewCount).toBe(8)
    expect(await Model.transaction(() => Post.query().sharedLock().count())).toBe(5)
    await attempt(() => Post.query().lockForUpdate().get()).toMatchObject(refusal('transaction'))
  })

  if (context.name !== 'sqlite') {
    test('skipLocked passes over the rows that another transaction holds', async () => {
      const other = await context.connect()
      await other.transaction(async () => {
        await other.raw('select id from posts where id = 1 for update')
        const next = () => Post.orderBy('id').lockForUpdate({ skipLocked: true }).first()
        expect(await context.db.transaction(next)).toMatchObject({ id: 2 })
      })
    })
  }

  test('a batch write leaves nothing stale in the identity map', async () => {
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    await db
      .scope(async () => {
        expect(await Post.find(1)).toBe(await Post.find(1))
        await Post.where('id', 1).update({ title: 'New' })
        expect((await Post.find(1)).title).toBe('New')
        for await (const post of Post.query().stream(2)) expect(post).toBeInstanceOf(Post)
        expect(db.identityMap.size).toBe(1)
      })
      .finally(() => Model.useDatabase(context.db))
  })

  test('a sub-type is read and written across its tables', async () => {
    await context.reset([Vehicle, Truck])
    await Vehicle.create({ name: 'cart' })
    await Truck.createMany([2, 3, 4].map((axles) => ({ name: `truck ${axles}`, axles })))
    expect(
      await Truck.where('name', 'truck 2').where('axles', 2).update({ name: 'van', axles: 1 }),
    ).toBe(1)
    const van = Truck.query().from('trucks t').where('t.name', 'van')
    expect(await van.first()).toMatchObject({ axles: 1 })
    expect(await Truck.where('axles', '>', 3).delete()).toBe(1)
    expect(await Vehicle.where('name', 'van').delete()).toBe(1)
    expect(await Vehicle.orderBy('id').pluck('name')).toEqual(['cart', 'truck 3'])
    expect(await context.db.raw('select axles from trucks')).toEqual([{ axles: 3 }])
    await attempt(() => Vehicle.query().update({ kind: 'trucks' })).toMatchObject(refusal('kind'))
  })
})
