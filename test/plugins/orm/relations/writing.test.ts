import fc from 'fast-check'
import { Model } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { Category, Post, Tag, User, failure, ids, rolledBack, seedBlog } from './blog.js'

eachDatabase((context) => {
  const linked = async (id = 1) =>
    (await context.db.raw('select tag_id from post_tags where post_id = ? order by 1', [id])).map(
      (row) => row.tag_id,
    )
  const withTags = (constrain = (query) => query) =>
    Post.where('id', 1).with('tags', constrain).first()
  beforeEach(() => seedBlog(context))

  test('attach, detach and sync take one key or many', async () => {
    const post = await Post.find(2)
    const steps = [
      ['attach', [3], [3]],
      ['attach', [[4, 5]], [3, 4, 5]],
      ['detach', [3], [4, 5]],
      ['detach', [[]], [4, 5]],
      ['detach', [[4, 5]], []],
      ['sync', [[1, 2, 3]], [1, 2, 3]],
      ['detach', [], []],
      ['attach', [1], [1]],
      ['sync', [[]], []],
    ]
    for (const [method, given, expected] of steps) {
      await post.relation('categories')[method](...given)
      expect(ids(await post.relation('categories').orderBy('id').get())).toEqual(expected)
    }
    expect(await (await Post.find(1)).relation('categories').count()).toBe(1)
    expect(await Category.count()).toBe(5)
  })

  test('any run of changes leaves the pivot and the loaded collection equal to a plain set', async () => {
    const tags = await Tag.orderBy('id').get()
    const member = fc.tuple(
      fc.integer({ min: 1, max: 5 }),
      fc.constantFrom(Number, String, (id) => tags[id - 1]),
    )
    const step = fc.tuple(
      fc.constantFrom('attach', 'detach', 'sync', 'assign'),
      fc.array(member, { maxLength: 4 }),
    )
    const property = fc.asyncProperty(fc.array(step, { maxLength: 6 }), async (steps) => {
      const post = await withTags()
      let expected = await linked()
      for (const [method, members] of steps) {
        const keys = members.map(([id]) => id)
        if (method === 'assign') {
          post.tags = [...new Set(keys)].map((id) => tags[id - 1])
          await post.save()
        } else await post.relation('tags')[method](members.map(([id, form]) => form(id)))
        if (method === 'detach') expected = expected.filter((id) => !keys.includes(id))
        else expected = [...new Set([...(method === 'attach' ? expected : []), ...keys])].sort()
        expect([await linked(), ids(post.tags).sort()]).toEqual([expected, expected])
      }
      expect(await context.queries(() => post.save())).toEqual([])
    })
    await fc.assert(property, { numRuns: 15 })
  })

  test.each(['attach', 'sync'])(
    '%s with a key that does not exist changes nothing',
    async (method) => {
      const post = await withTags()
      await expect(post.relation('tags')[method]([3, 99])).rejects.toThrow(
        /E_FOREIGN_KEY_CONSTRAINT/,
      )
      expect([await linked(), ids(post.tags)]).toEqual([
        [1, 2],
        [1, 2],
      ])
    },
  )

  test('what is neither a key nor a stored model of the relation is refused', async () => {
    const post = await Post.find(1)
    for (const bad of [
      undefined,
      null,
      [undefined],
      { id: 1 },
      await Category.find(1),
      new Tag(),
      'one',
    ]) {
      for (const method of ['attach', 'detach', 'sync']) {
        await expect(post.relation('tags')[method](bad)).rejects.toThrow(/^E_/)
      }
    }
    await expect(post.relation('tags').where('name', 'a').detach()).rejects.toThrow('narrowed')
    await expect(new Post().relation('tags').attach(1)).rejects.toThrow('Save the Post first')
    await expect((await User.find(1)).relation('posts').attach(1)).rejects.toThrow(
      'Only a belongsToMany',
    )
    expect(await linked()).toEqual([1, 2])
  })

  test('concurrent attaches, from both sides, make each link once', async () => {
    const [post, tag] = [await withTags(), await Tag.find(3)]
    const attach = (_, n) =>
      n % 3
        ? post.relation('tags').attach(n % 2 ? [3, 4] : [4, 3])
        : tag.relation('posts').attach(1)
    await Promise.all(Array.from({ length: 18 }, attach))
    expect([await linked(), ids(post.tags).sort()]).toEqual([
      [1, 2, 3, 4],
      [1, 2, 3, 4],
    ])
  })

  test('of concurrent syncs one wins whole, also in transactions that have read before', async () => {
    const sets = [[1], [2, 3], [4], [3, 5], [1, 5]]
    const sync = (set) =>
      Model.transaction(async () => (await Post.find(3)).relation('tags').sync(set))
    for (let round = 0; round < 4; round++) {
      await Promise.all(sets.map(sync))
      expect(sets).toContainEqual(await linked(3))
    }
  })

  test('concurrent syncs of different models do not get in each other’s way', async () => {
    const posts = await Post.createMany(Array.from({ length: 20 }, () => ({ title: 'new' })))
    for (const set of [
      [1, 2],
      [2, 3],
    ])
      await Promise.all(posts.map((post) => post.relation('tags').sync(set)))
    expect(await (await Tag.find(3)).relation('posts').count()).toBe(20)
  })

  test('concurrent changes inside one transaction all count', async () => {
    const post = await withTags()
    const tags = () => post.relation('tags')
    await Model.transaction(() =>
      Promise.all([tags().attach(3), tags().attach([3, 4]), tags().detach(1)]),
    )
    expect(await linked()).toEqual([2, 3, 4])
    expect(ids(post.tags).sort()).toEqual([2, 3, 4])
  })

  test('a collection that was loaded without its keys says so, and nothing changes', async () => {
    const post = await withTags((query) => query.select('name'))
    await expect(post.relation('tags').detach(1)).rejects.toThrow(
      failure('E_RELATION_KEY', 'Tag.id'),
    )
    expect(await linked()).toEqual([1, 2])
  })

  test('a pivot without a unique key gets no second link, and links that stay keep their other columns', async () => {
    await context.db.raw('drop table post_tags')
    await context.db.raw('create table post_tags (post_id integer, tag_id integer, note integer)')
    await context.db.raw('insert into post_tags values (1, 1, 7)')
    const post = await Post.find(1)
    await post.relation('tags').attach([1, 2])
    await post.relation('tags').sync([1, 3])
    expect(await context.db.raw('select tag_id, note from post_tags order by 1')).toEqual([
      { tag_id: 1, note: 7 },
      { tag_id: 3, note: null },
    ])
  })

  test('saving a changed collection stores the difference, and leaves links that others made', async () => {
    const post = await withTags()
    await (await Post.find(1)).relation('tags').attach(5)
    post.tags.shift()
    post.tags.push(await Tag.find(3))
    await post.relation('tags').attach(4)
    await post.save()
    expect(await linked()).toEqual([2, 3, 4, 5])
  })

  test('saving a narrowed collection never detaches what it did not load', async () => {
    const post = await withTags((query) => query.where('name', 'a'))
    post.tags = [await Tag.find(3)]
    await post.save()
    expect(await linked()).toEqual([2, 3])
  })

  test('assigning a collection that is not loaded replaces all links', async () => {
    const post = await Post.find(1)
    post.tags = [await Tag.find(3)]
    await post.save()
    expect(await linked()).toEqual([3])
  })

  test('a new model is stored with its links, or not at all', async () => {
    const post = Post.fromArray({ title: 'new' })
    const tag = Tag.fromArray({ name: 'f' })
    post.tags.push(tag)
    await expect(post.save()).rejects.toThrow('Save the Tag first')
    expect(await Post.count()).toBe(4)
    await tag.save()
    await post.save()
    expect(await linked(post.id)).toEqual([tag.id])
  })

  test('a rollback restores the collection, and a save that it undid can be repeated', async () => {
    const post = await withTags()
    await rolledBack(async () => {
      await post.relation('tags').sync([2, 4])
      await post.relation('tags').detach(2)
      await post.relation('tags').create({ name: 'f' })
    })
    expect(ids(post.tags)).toEqual([1, 2])
    post.tags.pop()
    await rolledBack(() => post.save())
    expect(await linked()).toEqual([1, 2])
    await post.save()
    expect(await linked()).toEqual([1])
  })

  test('assigning a belongsTo sets its key', async () => {
    const post = await Post.find(1)
    post.author = await User.find(2)
    await post.save()
    expect((await Post.find(1)).authorId).toBe(2)
    post.author = null
    expect([post.authorId, post.author]).toEqual([null, null])
    expect(() => (post.author = new Tag())).toThrow('holds User models, but was given Tag')
    expect(() => (post.author = undefined)).toThrow(failure('E_RELATION_USAGE'))
  })

  test('a new parent gives its key when the child is saved, again after a rollback', async () => {
    const [post, user] = [Post.fromArray({ title: 'new' }), User.fromArray({ username: 'di' })]
    post.author = user
    await expect(post.save()).rejects.toThrow('Save the User first')
    const saveBoth = async () => [await user.save(), await post.save()]
    await rolledBack(saveBoth)
    await User.create({ username: 'takes the key' })
    await saveBoth()
    expect((await Post.where('id', post.id).with('author').first()).author.username).toBe('di')
  })

  test('create() makes a related model, whatever key it is given, and adds it to what is loaded', async () => {
    const bob = await User.where('id', 2).with(['posts', 'profile']).first()
    await rolledBack(() => bob.relation('posts').create({ title: 'undone' }))
    const post = await bob.relation('posts').create({ title: 'new', authorId: 1 })
    const profile = await bob.relation('profile').create({ bio: 'Builds' })
    const tag = await post.relation('tags').create({ name: 'f' })
    expect([post.authorId, ids(bob.posts), await linked(post.id)]).toEqual([
      2,
      [3, post.id],
      [tag.id],
    ])
    expect(bob.profile).toBe(profile)
    expect(() => (bob.posts = [])).toThrow("relation('posts').create()")
  })
})
