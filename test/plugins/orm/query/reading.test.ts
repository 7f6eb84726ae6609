import { eachDatabase } from '../../../support/databases.js'
import { testApp } from '../../../support/project.js'
import { attempt, Category, day, Post, Product, refusal, seed, Tag, User } from './shop.js'

const plain = (value) => JSON.parse(JSON.stringify(value))

eachDatabase((context) => {
  beforeAll(() => seed(context))

  test('sorts, slices and loads relations', async () => {
    const query = Post.where('status', 'published')
      .with(['author', 'tags'])
      .orderBy('published_at', 'DESC')
      .limit(5)
    expect(
      (await query.get()).map((post) => [post.id, post.author.username, post.tags.length]),
    ).toEqual([
      [2, 'ada', 1],
      [1, 'ada', 2],
    ])
    expect(await Post.limit(2).offset(1).orderBy('id').pluck('id')).toEqual([2, 3])
    expect(await Post.offset(3).orderBy('id').pluck('id')).toEqual([4, 5])
    expect(await Post.with('author').all()).toHaveLength(5)
    expect(await Post.limit(0).first()).toBeNull()
    expect(Post.where('title', 'x').limit(7).offset(8).toSql().values.map(String)).toEqual([
      'x',
      '7',
      '8',
    ])
  })

  test('running a query leaves it as it is, and a clone goes its own way', async () => {
    const query = Post.where('id', 1).orWhere('id', 2).orderBy('id')
    expect(await query.first()).toMatchObject({ id: 1 })
    expect(await query.find('2')).toMatchObject({ id: 2 })
    expect([await query.find(3), await query.find('abc')]).toEqual([null, null])
    expect(await query.clone().orWhere('id', 3).count()).toBe(3)
    expect([await query.exists(), await Post.where('id', 9).exists()]).toEqual([true, false])
    expect(await query.pluck('title')).toEqual(['One', 'Two'])
    await attempt(() => query.find(undefined)).toMatchObject(refusal('undefined'))
    await attempt(() => query.findOrFail(3)).toMatchObject({ status: 404 })
    await attempt(() => Post.where('id', 9).firstOrFail()).toMatchObject({ status: 404 })
  })

  test('NULL sorts as the lowest value', async () => {
    expect(await User.orderBy('age').pluck('age')).toEqual([null, 30, 41])
    expect(await User.orderBy('age', 'desc').pluck('age')).toEqual([41, 30, null])
    expect(Post.orderBy('id').orderBy('authorId').toSql().sql).not.toContain('NULLS')
  })

  test('selects columns', async () => {
    const ada = { id: 1, username: 'ada', email: 'ada@example.com' }
    expect(
      plain(await User.select(['id', 'username', 'email']).where('active', true).find(1)),
    ).toEqual(ada)
    expect(
      plain(await User.query().select('id').addSelect(['username', 'email_address']).find(1)),
    ).toEqual(ada)
    expect(plain(await User.select('role').distinct().orderBy('role').get())).toEqual([
      { role: 'admin' },
      { role: 'author' },
    ])
    const longest = Post.select(['posts.*'])
      .selectRaw('LENGTH(title) as title_length')
      .orderBy('title_length', 'desc')
    // Raw SQL comes as the driver gives it, and on MySQL a length is a BIGINT.
    const length = context.server === 'mysql8' ? '5' : 5
    expect(await longest.first()).toMatchObject({ title: 'Three', title_length: length })
  })

  test('joins', async () => {
    const posts = await Post.select(['posts.*', 'users.username'])
      .join('users', 'posts.author_id', '=', 'users.id')
      .where('posts.status', 'featured')
      .get()
    expect(posts).toEqual([expect.objectContaining({ id: 4, username: 'bob' })])
    const all = Post.query()
      .leftJoin('users', 'posts.author_id', '=', 'users.id')
      .orderBy('users.username')
    expect((await all.orderBy('id').get()).map(({ id }) => id)).toEqual([5, 1, 2, 3, 4])
    const aliased = Post.query()
      .from('posts', 'p')
      .select(['p.*', 'u.username', 'u.active', 'c.name as category_name'])
      .join('users u', 'p.author_id', '=', 'u.id')
      .leftJoin('categories c', 'p.category_id', '=', 'c.id')
      .orderBy('p.published_at', 'DESC')
    expect(await aliased.first()).toMatchObject({
      id: 4,
      active: true,
      category_name: 'News',
      publishedAt: day(4),
    })
    expect(await Product.query().crossJoin('tags').get()).toHaveLength(6)
    const tagged = Post.select('title', 'post_tags.tag_id').join(
      'post_tags',
      'post_tags.post_id',
      'id',
    )
    expect(
      await tagged.where('post_tags.tag_id', 1).whereIn('post_tags.post_id', [4]).getRaw(),
    ).toEqual([{ title: 'Four', tag_id: 1 }])
  })

  test('a joined value never replaces a column or a member of the model', async () => {
    const joined = () => Post.query().join('users', 'author_id', 'users.id')
    await attempt(() => joined().select('posts.*', 'users.id').get()).toMatchObject(refusal('"id"'))
    await attempt(() => joined().select('users.id').get()).toMatchObject(refusal('"id"'))
    await attempt(() => joined().addSelect('users.age as save').get()).toMatchObject(
      refusal('"save"'),
    )
    await attempt(() => joined().select('*').selectRaw('7 as id').get()).toMatchObject(
      refusal('id'),
    )
    await attempt(() => User.query().join('users', 'id', 'id').get()).toMatchObject(
      refusal('alias'),
    )
  })

  test('aggregates have the type of their column', async () => {
    const published = Post.where('status', 'published')
    expect([await published.count(), await published.sum('view_count')]).toEqual([2, 210])
    expect([await User.query().avg('age'), await User.query().count('age')]).toEqual([35.5, 2])
    expect(await Post.query().max('publishedAt')).toEqual(day(4))
    expect(await Product.query().max('price')).toBe('125.00')
    expect(await Product.where('in_stock', true).min('price')).toBe('9.10')
    expect(await Product.query().sum('price')).toBe('134.30')
    expect(await Product.query().sum('serial')).toBe('18014398509481987')
    expect(await Product.query().max('serial')).toBe('9007199254740993')
    const none = Product.where('id', 0)
    const results = [
      none.sum('id'),
      none.sum('price'),
      none.sum('serial'),
      none.avg('price'),
      none.min('price'),
    ]
    expect(await Promise.all(results)).toEqual([0, '0.00', '0', null, null])
    await attempt(() => Post.query().sum('title')).toMatchObject(refusal('SUM(title)'))
  })

  test('aggregates cover the rows that get() gives', async () => {
    expect(await Post.orderBy('viewCount', 'desc').limit(2).sum('viewCount')).toBe(500)
    expect(await Product.orderBy('price').limit(2).sum('price')).toBe('9.30')
    expect(await Post.offset(4).count()).toBe(1)
    expect(await Post.select('status').distinct().count()).toBe(3)
    expect(await Post.query().groupBy('status').having('COUNT(*)', '>', 1).count()).toBe(2)
    await attempt(() => Post.query().groupBy('status').sum('id')).toMatchObject(refusal('grouped'))
  })

  test('groups', async () => {
    const counts = Post.select(['category_id', 'COUNT(*) as post_count']).groupBy('category_id')
    expect(await counts.having('post_count', '>', 1).first()).toMatchObject({
      categoryId: 1,
      post_count: 3,
    })
    const pairs = Post.select(['category_id', 'status', 'COUNT(*) as count']).groupBy([
      'category_id',
      'status',
    ])
    expect(await pairs.havingRaw('COUNT(*) = ?', [2]).getRaw()).toEqual([
      { category_id: 1, status: 'published', count: 2 },
    ])
    const categories = Category.select(['categories.name', 'COUNT(posts.id) as post_count'])
      .leftJoin('posts', 'categories.id', '=', 'posts.category_id')
      .groupBy('categories.id')
      .orderBy('post_count', 'DESC')
    expect(await categories.getRaw()).toEqual([
      { name: 'News', post_count: 3 },
      { name: 'Tips', post_count: 1 },
      { name: 'Empty', post_count: 0 },
    ])
    expect(await categories.first()).toMatchObject({ name: 'News', post_count: 3 })
    const stats = Post.select(
      'category_id',
      'SUM(view_count) as total_views',
      'AVG(view_count) as avg_views',
    )
      .groupBy('category_id')
      .having('avg_views', '>', 169.5)
      .orHaving('total_views', 5)
    expect(await stats.orderBy('total_views', 'DESC').getRaw()).toEqual([
      { category_id: 1, total_views: 510, avg_views: 170 },
      { category_id: null, total_views: 5, avg_views: 5 },
    ])
    const report = User.select([
      'users.role',
      'COUNT(DISTINCT posts.id) as n',
      'MAX(posts.published_at) as latest',
    ])
      .leftJoin('posts', 'users.id', '=', 'posts.author_id')
      .groupBy('users.role')
    expect(await report.orderBy('latest').getRaw()).toEqual([
      { role: 'admin', n: 3, latest: day(2) },
      { role: 'author', n: 1, latest: day(4) },
    ])
    const stock = Product.select('inStock', 'SUM(price) as worth')
      .groupBy('inStock')
      .having('worth', '>', '20')
    expect(await stock.getRaw()).toEqual([{ inStock: true, worth: '134.10' }])
  })

  test('raw SQL gives numbers for counts, and any type that it is told', async () => {
    const query = Post.query()
      .selectRaw('COUNT(*) as total')
      .selectRaw('COUNT(CASE WHEN view_count > ? THEN 1 END) as popular', [100])
      .selectRaw('SUM(view_count * 2) as doubledViews', [], 'int')
      .selectRaw('MAX(COALESCE(published_at, published_at)) as latest', [], 'datetime')
    expect(await query.getRaw()).toEqual([
      { total: 5, popular: 2, doubledViews: 1030, latest: day(4) },
    ])
  })

  test('getRaw decodes columns as models do', async () => {
    expect(await Product.where('id', 3).getRaw()).toEqual([
      { id: 3, price: '0.20', serial: '2', in_stock: false, meta: { a: 1 } },
    ])
  })

  test('a limit on an eager load counts for each owner', async () => {
    const top = (q) => q.orderBy('viewCount', 'desc').limit(1)
    const firsts = async (query) =>
      (await query.orderBy('id').get()).map(({ posts }) => posts.map(({ id }) => id))
    expect(await firsts(User.with('posts', top))).toEqual([[2], [4], []])
    expect(await firsts(Tag.with('posts', (q) => top(q).offset(1)))).toEqual([[1], [1]])
  })

  test('paginates', async () => {
    const page = await Post.select('id').orderBy('status').paginate('2', '2')
    expect(plain(page)).toEqual({
      data: [{ id: 4 }, { id: 1 }],
      total: 5,
      page: 2,
      perPage: 2,
      lastPage: 3,
      previousPage: 1,
      nextPage: 3,
    })
    expect(await Post.paginate(9, 2)).toMatchObject({ previousPage: 3, nextPage: null })
    expect(await Post.paginate(undefined, '5000')).toMatchObject({
      page: 1,
      perPage: 100,
      previousPage: null,
      nextPage: null,
    })
    expect(await Post.paginate('9007199254740991')).toMatchObject({
      data: [],
      total: 5,
      perPage: 20,
    })
    expect(await Post.where('id', 0).paginate('')).toMatchObject({
      data: [],
      total: 0,
      lastPage: 1,
    })
    const groups = await Post.select('status', 'COUNT(*) as n').groupBy('status').paginate(2, 2)
    expect(groups).toMatchObject({ data: [{ status: 'published', n: 2 }], total: 3 })
    expect(await Post.select('status').distinct().paginate(1, 1)).toMatchObject({
      data: [{ status: 'draft' }],
      total: 3,
    })
  })

  test('a page that makes no sense is a 400', async () => {
    const list = ({ query }) => Post.paginate(query.page, 2)
    const app = await testApp({}, { routes: (router) => router.get('/posts', list) })
    expect((await app.client.get('/posts?page=3').expect(200)).body.data).toMatchObject([
      { title: 'Five' },
    ])
    for (const page of ['0', '-1', '1.5', 'two', '1&page=2'])
      await app.client.get(`/posts?page=${page}`).expect(400)
  })
})
