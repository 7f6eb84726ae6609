import { Condition } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { attempt, day, ids, Post, Product, refusal, seed, Tag, User } from './shop.js'

eachDatabase((context) => {
  beforeAll(() => seed(context))

  test.each([
    [() => Post.where('status', 'published').where('viewCount', '>', 100), [2]],
    [() => Post.where('view_count', '>=', '200'), [2, 4]],
    [() => Post.where({ status: 'draft', authorId: null }), [5]],
    [() => User.where('email_address', 'ada@example.com').where('email', '!=', null), [1]],
    [() => Post.where('status', 'published').orWhere('status', 'featured'), [1, 2, 4]],
    [() => Post.where('id', 5).orWhere('authorId', 1).where('status', 'draft'), [3, 5]],
    [() => Post.where((q) => q.where('id', 1).orWhere('id', 3)).where('status', 'draft'), [3]],
    [() => Post.where('id', 1).orWhere(() => {}), [1]],
    [() => Post.whereNot('status', 'draft'), [1, 2, 4]],
    [() => Post.whereIn('id', [1, 2]).orWhereIn('id', new Set([5])), [1, 2, 5]],
    [() => Post.whereIn('id', []), []],
    [() => Post.whereNotIn('id', []), [1, 2, 3, 4, 5]],
    [() => Post.whereIn('authorId', [2, null]), [4, 5]],
    [() => Post.whereNotIn('authorId', [2, null]), [1, 2, 3]],
    [() => Post.whereNull('publishedAt').whereNotNull('authorId'), [3]],
    [() => Post.whereBetween('publishedAt', [day(2), day(4)]), [2, 4]],
    [() => Post.query().whereNotBetween('viewCount', [5, 200]), [3, 4]],
    [() => Post.query().whereColumn('authorId', '<', 'categoryId'), [3]],
    [
      () =>
        Post.where('id', '<', 4)
          .whereRaw("id = ? or title = '?' or id = ? -- why", [1, 5])
          .limit(9),
      [1],
    ],
    [() => Post.where('id', 1).orWhereRaw('published_at > ?', [day(3)]), [1, 4]],
    [() => Post.where('title', 'one'), []],
    [() => Post.where('title', 'like', 'T%'), [2, 3]],
    [() => Post.where('title', 'LIKE', 't%'), []],
    [() => Post.where('title', 'ilike', 't_O'), [2]],
    [() => Post.where('title', 'not like', '%e'), [2, 4]],
    [() => Product.where('price', '>', '10'), [2]],
    [() => Product.where('price', 125), [2]],
    [() => Product.where('serial', 9007199254740993n), [1]],
    [() => User.where(Condition.EQUAL('active', true)).limit(50), [1, 2]],
    [
      () =>
        Post.where(Condition.OR(Condition.IN('id', [1]), Condition.BETWEEN('viewCount', [0, 5]))),
      [1, 3, 5],
    ],
    [
      () =>
        Post.where(
          Condition.AND(Condition.GREATER('id', 1), Condition.NOT(Condition.LIKE('title', 'F%'))),
        ),
      [2, 3],
    ],
    [() => Post.where(Condition.OR()), []],
    [() => User.whereHas('posts'), [1, 2]],
    [() => User.whereDoesntHave('posts', (q) => q.where('status', 'draft')), [2, 3]],
    [() => User.whereHas('posts', (q) => q.where('id', 0).orWhere('posts.id', 4)), [2]],
    [() => User.where('id', 3).orWhereHas('posts.tags', (q) => q.where('name', 'blue')), [1, 3]],
    [() => User.whereHas('reports'), [1, 2]],
    [
      () =>
        User.whereHas('reports', (q) =>
          q.whereHas('reports', (r) => r.where('users.username', 'cy')),
        ),
      [1],
    ],
    [() => User.whereHas('manager.manager'), [3]],
    [() => Post.whereHas('tags.posts', (q) => q.where('id', 4)), [1, 4]],
    [
      () =>
        User.query()
          .from('users', 'u')
          .whereHas('manager', (q) => q.whereColumn('age', '<', 'u.age')),
      [2],
    ],
  ])('condition %#', async (query, expected) => {
    expect(await ids(query())).toEqual(expected)
  })

  test('a relation is compared with a model', async () => {
    const [ada, bob, blue] = [await User.find(1), await User.find(2), await Tag.find(2)]
    expect(await ids(Post.where('author', bob))).toEqual([4])
    expect(await ids(Post.where('author', '!=', ada))).toEqual([4])
    expect(await ids(Post.where('author', null))).toEqual([5])
    expect(await ids(Post.whereIn('author', [ada, bob]))).toEqual([1, 2, 3, 4])
    expect(await ids(Post.where(Condition.EQUAL('tags', blue)))).toEqual([1, 2])
    expect(await ids(Post.where('tags', null))).toEqual([3, 5])
    for (const wrong of [blue, new User(), { id: 1 }, 1]) {
      await attempt(() => Post.where('author', wrong).get()).toMatchObject(refusal('a saved User'))
    }
  })

  test('orWhere stays inside a relation', async () => {
    const [bob, blue] = [await User.find(2), await Tag.find(2)]
    expect(await ids(bob.relation('posts').where('id', 0).orWhere('id', '>', 0))).toEqual([4])
    expect(await ids(blue.relation('posts').orWhere('id', 4).orWhereRaw('1 = 0 or 1 = 1'))).toEqual(
      [1, 2],
    )
    expect(await bob.relation('posts').find(1)).toBeNull()
  })

  test.each([
    () => Post.where('id', undefined),
    () => Post.where('id'),
    () => Post.where('id', '>', undefined),
    () => Post.where('id', { gt: 0 }),
    () => Post.where('title', { gt: '' }),
    () => Post.where('title', ['One']),
    () => Post.where('id', NaN),
    () => Post.where('id', '1 or 1=1'),
    () => Post.where('id', '>', null),
    () => Post.where({ id: undefined }),
    () => Post.where({}),
    () => Post.where(undefined),
    () => Post.where([['id', 1]]),
    () => Post.where(async (q) => q.where('id', await 1)),
    () => Post.where('id', 'like', '1%'),
    () => Post.where('title', 'like', 'a\\'),
    () => Post.whereIn('id', undefined),
    () => Post.whereIn('id', '12'),
    () => Post.whereIn('id', [1, undefined]),
    () => Post.whereNotIn('title', [{}]),
    () => Post.whereBetween('id', [1]),
    () => Post.whereRaw('id = ?'),
    () => Post.whereRaw('id = ?', [undefined]),
    () => Post.whereRaw('id = ?', [{}]),
    () => Product.where('meta', { a: 1 }),
  ])('faulty condition %# is an error, and deletes nothing', async (query) => {
    await attempt(() => query().delete()).toMatchObject({
      code: expect.stringMatching(/^E_(QUERY_USAGE|INVALID_VALUE)$/),
    })
    expect([await Post.count(), await Product.count()]).toEqual([5, 3])
  })

  test.each([
    'id; drop table posts',
    'id"',
    'id`',
    'id --',
    '(select 1)',
    'x.id',
    '',
    'constructor',
    ['id', 1],
    { a: 1 },
  ])('refuses %j from a query string, before any SQL runs', async (text) => {
    const queries = [
      () => Post.where(text, 1),
      () => Post.where('id', text, 1),
      () => Post.orderBy(text),
      () => Post.orderBy('id', text),
      () => Post.select(text),
      () => Post.query().groupBy(text),
      () => Post.query().having(text, 1),
      () => Post.query().join('users', text, '=', 'users.id'),
      () => Post.query().from(text),
      () => Post.whereHas(text),
      () => Post.limit(text),
      () => Post.offset(text),
    ]
    const ran = await context.queries(async () => {
      for (const query of queries) await attempt(() => query().get()).toThrow(/^E_/)
    })
    expect(ran).toEqual([])
  })

  test('a misspelt name comes with a suggestion', async () => {
    await attempt(() => Post.where('titel', 'x').get()).toThrow('Did you mean "title"?')
    await attempt(() => Post.where('post.title', 'x').get()).toThrow('Did you mean "posts"?')
    await attempt(() => Post.whereHas('autor')).toThrow('Did you mean "author"?')
  })

  test.each(['$test', 'a $$ b', 'what?', ':name', '$1', `it's "so" \\`, '100%_*[a]', 'é😀 ', ''])(
    'stores and matches %j exactly',
    async (title) => {
      const { id } = await Post.create({ title: 'new', status: title })
      expect(await Post.where('status', title).update({ title })).toBe(1)
      expect(await Post.where('title', title).pluck('title')).toEqual([title])
      expect(await ids(Post.whereRaw('title = ?', [title]))).toEqual([id])
      expect(await ids(Post.where('title', 'like', title.replace(/[\\%_]/g, '\\$&')))).toEqual([id])
      expect(await Post.whereIn('title', [title]).delete()).toBe(1)
    },
  )
})
