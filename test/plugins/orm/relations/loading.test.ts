import { Model } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { BLOG, Post, Profile, Tag, User, failure, ids, rolledBack, seedBlog } from './blog.js'

eachDatabase((context) => {
  const allPosts = () => Post.orderBy('id').get()
  beforeEach(() => seedBlog(context))

  test('reading a relation that is not loaded throws, and names the fix', async () => {
    const post = await Post.find(1)
    expect(() => post.author).toThrow(
      /E_RELATION_NOT_LOADED Post\.author .*with\('author'\).*load\('author'\)/,
    )
    expect(() => post.tags).toThrow(failure('E_RELATION_NOT_LOADED'))
    expect(post.toJSON()).toEqual({ id: 1, title: 'post 1', authorId: 1 })
  })

  test('with() costs one query for each relation, and nests', async () => {
    let posts
    const paths = ['author', 'author.profile', 'categories', 'tags']
    expect(
      await context.queries(async () => (posts = await Post.with(paths).orderBy('id').all())),
    ).toHaveLength(5)
    expect(posts.map((post) => post.author && post.author.username)).toEqual([
      'ada',
      'ada',
      'bob',
      null,
    ])
    expect(posts.map((post) => ids(post.tags))).toEqual([[1, 2], [2], [], []])
    expect(ids(posts[0].categories)).toEqual([1])
    expect([posts[0].author.profile.bio, posts[2].author.profile]).toEqual(['Counts', null])
    expect(JSON.parse(JSON.stringify(posts[1]))).toMatchObject({
      author: { username: 'ada' },
      tags: [{ name: 'b' }],
    })
  })

  test('with() loads a hasMany, and the far side of a pivot', async () => {
    const users = await User.with('posts.tags.posts').orderBy('id').get()
    expect(users.map((user) => ids(user.posts))).toEqual([[1, 2], [3], []])
    expect(users[0].posts[0].tags.map((tag) => ids(tag.posts))).toEqual([[1], [1, 2]])
  })

  test('there is no query for a relation without keys', async () => {
    expect(
      await context.queries(() => Post.where('id', 4).with('author.profile').get()),
    ).toHaveLength(1)
  })

  test('an unknown name is an error, even with no rows', async () => {
    await expect(async () => Post.where('id', 0).with('author.profil').get()).rejects.toThrow(
      'Did you mean "profile"',
    )
    await expect((await Post.find(1)).load('autor')).rejects.toThrow('Did you mean "author"')
  })

  test('a key that was not selected is named', async () => {
    const missing = failure('E_RELATION_KEY', 'Post.authorId, which was not selected')
    await expect(Post.query().select(['id', 'title']).with('author').get()).rejects.toThrow(missing)
    await expect((await Post.query().select('title').first()).load('author')).rejects.toThrow(
      missing,
    )
  })

  test('a constraint narrows, sorts and selects, and its orWhere stays inside the relation', async () => {
    const narrow = (query) =>
      query.select('title').where('id', 1).orWhere('id', '>', 1).orderBy('id', 'desc')
    const [ada] = await User.where('id', 1).with('posts', narrow).get()
    expect(ada.posts.map((post) => post.title)).toEqual(['post 2', 'post 1'])
    const posts = await Post.with('author', (query) => query.where('username', 'bob'))
      .orderBy('id')
      .get()
    expect(posts.map((post) => post.author && post.author.id)).toEqual([null, null, 2, null])
  })

  test("a constraint's limit and offset count for each parent", async () => {
    const users = await User.with('posts', (query) => query.orderBy('id', 'desc').limit(1))
      .orderBy('id')
      .get()
    expect(users.map((user) => ids(user.posts))).toEqual([[2], [3], []])
    const posts = await Post.with('tags', (query) => query.offset(1).with('posts'))
      .orderBy('id')
      .get()
    expect(posts.map((post) => ids(post.tags))).toEqual([[2], [], [], []])
    expect(ids(posts[0].tags[0].posts)).toEqual([1, 2])
  })

  test('load() in a loop costs one query for each relation', async () => {
    const posts = await allPosts()
    const bios = []
    const queries = await context.queries(async () => {
      for (const post of posts) {
        await post.load('author.profile')
        bios.push(post.author?.profile?.bio)
      }
    })
    expect(queries).toHaveLength(2)
    expect(bios).toEqual(['Counts', 'Counts', undefined, undefined])
  })

  test('concurrent loads share their queries, at each depth', async () => {
    const posts = await allPosts()
    const walk = async (post) => {
      await Promise.all([post.load('author'), post.load('author.profile'), post.load('tags')])
      await post.author?.load('posts')
    }
    expect(await context.queries(() => Promise.all(posts.map(walk)))).toHaveLength(4)
    expect(ids(posts[2].author.posts)).toEqual([3])
  })

  test('a nested load reaches the whole result from a model that has no such parent', async () => {
    const posts = await Post.with('author').orderBy('id').get()
    await posts[3].load('author.profile')
    expect(posts[0].author.profile.bio).toBe('Counts')
  })

  test('a failed load fails all who wait, and can be retried', async () => {
    const posts = await allPosts()
    await context.db.raw('alter table post_tags rename to away')
    const outcomes = await Promise.allSettled(posts.map((post) => post.load('tags')))
    expect(outcomes.map(({ status }) => status)).toEqual(Array(4).fill('rejected'))
    await context.db.raw('alter table away rename to post_tags')
    await posts[1].load('tags')
    expect(ids(posts[0].tags)).toEqual([1, 2])
  })

  test('a belongsTo whose key has changed is no longer loaded, or shown', async () => {
    const posts = await Post.with('author').orderBy('id').get()
    for (const post of [posts[0], posts[3]]) {
      post.authorId = 2
      expect(() => post.author).toThrow(failure('E_RELATION_NOT_LOADED'))
      expect(post.toJSON()).not.toHaveProperty('author')
    }
    await posts[0].load('author')
    expect([posts[0].author.username, posts[3].author.username]).toEqual(['bob', 'bob'])
  })

  test('a load keeps what was assigned while it ran', async () => {
    const [post, cy] = [await Post.find(1), await User.find(3)]
    const loading = post.load('author')
    post.author = cy
    await loading
    expect(post.author).toBe(cy)
  })

  test('what a rolled-back transaction loaded is forgotten', async () => {
    const bob = await User.find(2)
    await rolledBack(async () => {
      await Profile.create({ userId: 2, bio: 'Never' })
      await bob.load('profile')
    })
    await bob.load('profile')
    expect(bob.profile).toBeNull()
  })

  test('with() keeps the unsaved changes of a model from the identity map', async () => {
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    try {
      await db.scope(async () => {
        const post = await Post.where('id', 1).with('tags').first()
        post.tags.push(await Tag.find(5))
        expect(await Post.where('id', 1).with('tags').first()).toBe(post)
        expect(ids(post.tags)).toEqual([1, 2, 5])
      })
    } finally {
      Model.useDatabase(context.db)
    }
  })

  test("a relation's query stays inside the relation", async () => {
    const [ada, post] = [await User.find(1), await Post.find(2)]
    expect(ids(await ada.relation('posts').where('id', 1).orWhere('id', 3).get())).toEqual([1])
    expect(
      await post.relation('tags').where('name', 'a').orWhere('name', 'b').update({ name: 'z' }),
    ).toBe(1)
    expect(await ada.relation('posts').where('id', 2).orWhere('id', 4).delete()).toBe(1)
    expect(await (await Post.find(4)).relation('author').first()).toBeNull()
  })

  test('50,000 parents load with one query for each relation', async () => {
    await context.reset(BLOG)
    const numbers = Array.from({ length: 50_000 }, (_, index) => index + 1)
    const fill = (into, row) =>
      context.db.raw(`insert into ${into} values ${numbers.map(row).join(',')}`)
    await fill('users (id, username)', (n) => `(${n}, 'u${n}')`)
    await context.db.raw(
      "insert into posts (id, title, author_id) select id, 'post', 50001 - id from users",
    )
    await Tag.create({ name: 'only' })
    await context.db.raw('insert into post_tags (post_id, tag_id) select id, 1 from posts')

    let posts
    expect(
      await context.queries(async () => (posts = await Post.with(['author', 'tags']).get())),
    ).toHaveLength(3)
    expect(
      await context.queries(() => Promise.all(posts.map((post) => post.author.load('posts')))),
    ).toHaveLength(1)
    const isRight = ({ id, author, tags }) =>
      author.username === `u${50_001 - id}` && author.posts[0].id === id && tags.length === 1
    expect(posts.filter(isRight).length).toBe(50_000)

    const tag = await Tag.create({ name: 'many' })
    await tag.relation('posts').sync(numbers)
    expect(await tag.relation('posts').count()).toBe(50_000)
  })
})
