import fc from 'fast-check'
import { BelongsTo, BelongsToMany, Column, HasMany, Model, Table } from 'myelin/orm'
import { digestOf } from '../../../../plugins/orm/query/cursor/cursor.js'
import { eachDatabase } from '../../../support/databases.js'
import { byHand } from '../catalog/by-hand.js'
import { SAMPLES } from '../dialects/samples.js'

const range = (length) => Array.from({ length }, (_, n) => n)

/** Walks to the last page and back, and expects the query's list both ways. */
async function expectWalks(query, perPage, list, nameOf = ({ id }) => id) {
  const pages = [await query.cursorPaginate(undefined, perPage)]
  const expected = list.map(nameOf)
  while (pages.at(-1).nextCursor && pages.length <= list.length)
    pages.push(await query.cursorPaginate(pages.at(-1).nextCursor, perPage))
  expect(pages.flatMap(({ data }) => data.map(nameOf))).toEqual(expected)
  const back = [pages.at(-1)]
  while (back[0].previousCursor && back.length <= list.length)
    back.unshift(await query.cursorPaginate(back[0].previousCursor, perPage))
  const described = (page) => ({ ...page, data: page.data.map(nameOf) })
  expect(back.map(described)).toEqual(pages.map(described))
  return pages
}

@Table('tags')
class Tag extends Model {}

@Table('posts', { softDelete: true })
class Post extends Model {
  @Column({ default: 0 }) declare rank: number
  @Column({ type: 'text', default: '' }) declare body: string
  @Column({ type: 'json', nullable: true }) declare data: unknown
  @Column({ type: 'string', hidden: true, default: 'secret' }) declare token: string
  @Column({ type: 'int', nullable: true }) declare parentId: number | null
  @BelongsTo(() => Post) declare parent: unknown
  @HasMany(() => Post, { foreignKey: 'parentId' }) declare replies: Post[]
  @BelongsToMany(() => Tag) declare tags: Tag[]
}

eachDatabase((context) => {
  const query = () => Post.orderBy('rank', 'desc')
  const create = (...ranks) => Post.createMany(ranks.map((rank) => ({ rank })))
  const ranksOf = ({ data }) => data.map(({ rank }) => rank)
  beforeAll(() => context.reset([Tag, Post]))
  beforeEach(() => Post.query().delete())

  test('an empty list is one page, and a size from a client is bounded', async () => {
    expect(await Post.cursorPaginate('')).toEqual({
      data: [],
      nextCursor: null,
      previousCursor: null,
      perPage: 20,
    })
    expect((await Post.cursorPaginate(null, '500')).perPage).toBe(100)
    await expect(Post.cursorPaginate(null, '0')).rejects.toThrow('E_PAGE')
  })

  test('rows that come and go move no other row to another page', async () => {
    await create(50, 40, 30, 20, 10)
    const first = await query().cursorPaginate(null, 2)
    await Promise.all([create(60), create(45), create(35), first.data[1].delete()])
    const second = await query().cursorPaginate(first.nextCursor, 2)
    expect(ranksOf(second)).toEqual([35, 30])
    expect(ranksOf(await query().cursorPaginate(second.previousCursor, 2))).toEqual([50, 45])

    await Post.where('rank', '<', 30).delete()
    const empty = await query().cursorPaginate(second.nextCursor, 2)
    expect([empty.data, empty.nextCursor]).toEqual([[], null])
    expect(ranksOf(await query().cursorPaginate(empty.previousCursor, 2))).toEqual([35, 30])
  })

  test('it keeps conditions, selections, aliases and relations, and adds nothing to a model', async () => {
    const [parent] = await create(9)
    const replies = await Post.createMany(range(5).map((rank) => ({ rank, parent })))
    const either = Post.query().from('posts', 'p').where('rank', 1).orWhere('rank', '>', 2)
    await expectWalks(
      either.orderBy('p.rank').select('id').limit(1).offset(1),
      1,
      [1, 3, 4].map((n) => replies[n]).concat(parent),
    )
    const [page] = await expectWalks(
      parent.relation('replies').with('parent').withCount('tags'),
      2,
      replies,
    )
    expect(page.data[0].toJSON()).toEqual({ ...replies[0], tagsCount: 0, parent: parent.toJSON() })
    const tags = await Tag.createMany([{}, {}, {}])
    await parent.relation('tags').attach(tags)
    await expectWalks(parent.relation('tags'), 2, tags)

    const joined = Post.query().join('posts r', 'r.parent_id', '=', 'posts.id')
    await expect(joined.cursorPaginate()).rejects.toThrow('two rows with one key')
    await expectWalks(joined.distinct().orderBy('body'), 1, [parent])
  })

  test('long values leave the cursor short', async () => {
    const bodies = [
      'é'.repeat(3000),
      `${'😀'.repeat(600)}a`,
      `${'😀'.repeat(600)}b`,
      '😁'.repeat(600),
    ]
    const posts = await Post.createMany(bodies.map((body) => ({ body })))
    const pages = await expectWalks(
      Post.orderBy('body').where('id', '>', posts[0].id),
      1,
      await Post.orderBy('body').orderBy('id').where('id', '>', posts[0].id).get(),
    )
    for (const { nextCursor } of pages.slice(0, -1))
      expect(nextCursor.length).toBeLessThanOrEqual(2048)
    if (context.name === 'mysql') return
    await pages[0].data[0].update({ body: 'short' })
    await expect(Post.orderBy('body').cursorPaginate(pages[0].nextCursor)).rejects.toThrow(
      'has changed',
    )
  })

  test('a garbled cursor, or one of another order or model, is a 400', async () => {
    await create(1, 2)
    const { nextCursor } = await query().cursorPaginate(null, 1)
    expect(nextCursor).toMatch(/^v1\.[\w.-]+$/)
    const garbled = range(nextCursor.length).map(
      (at) => nextCursor.slice(0, at) + nextCursor.slice(at + 1),
    )
    const refusal = { status: 400, expose: true, code: 'E_PAGE' }
    for (const cursor of [
      ...garbled,
      [nextCursor],
      7,
      {},
      'x'.repeat(1e5),
      nextCursor.replace('v1', 'v2'),
    ])
      await expect(query().cursorPaginate(cursor)).rejects.toMatchObject(refusal)
    for (const other of [Post.orderBy('rank'), Post.orderBy('body', 'desc'), Tag.query()])
      await expect(other.cursorPaginate(nextCursor)).rejects.toMatchObject(refusal)
  })

  test('a cursor that a client has made up is a page or a 400', async () => {
    const columns = [
      ['rank', 'int'],
      ['body', 'text'],
      ['deleted_at', 'datetime'],
      ['id', 'int'],
    ]
    const order = [context.name, columns.map((column) => ['posts', ...column, false])]
    const ordered = Post.orderBy('rank').orderBy('body').orderBy('deletedAt')
    const outcome = (payload) => {
      const text = Buffer.from(JSON.stringify(payload)).toString('base64url')
      return ordered.cursorPaginate(`v1.${text}.${digestOf([order, text])}`).then(
        () => 'page',
        (error) => error.status ?? error,
      )
    }
    const places = [
      null,
      1.5,
      '',
      "'",
      '\0',
      '\ud800',
      't\0',
      'i1',
      '9'.repeat(40),
      '2026-13-45 99:00:00',
      ['x'],
      {},
      true,
    ]
    const outcomes = [await outcome({}), await outcome(['>', null])]
    for (const at of range(4))
      for (const place of places)
        outcomes.push(await outcome(['>', ...[null, null, null, null].with(at, place)]))
    expect(new Set(outcomes)).toEqual(new Set(['page', 400]))
  })

  test.each([
    ['token, which is hidden', () => Post.orderBy('token')],
    ['data, as each database sorts JSON', () => Post.orderBy('data')],
    ['an order in raw SQL', () => Post.query().orderByRaw('id + 1')],
    ['"tagsCount", which is no column', () => Post.withCount('tags').orderBy('tagsCount')],
    [
      '"t.id", which is no column',
      () => Post.query().join('tags t', 't.id', '=', 'posts.id').orderBy('t.id'),
    ],
    ['groups or distinct values', () => Post.select('rank').groupBy('rank')],
    ['groups or distinct values', () => Post.select('rank').distinct()],
  ])('it cannot follow %s', async (message, build) => {
    await expect(build().cursorPaginate()).rejects.toThrow(`cannot follow ${message}`)
  })
})

eachDatabase((context) => {
  test('walking all pages either way gives the ordered list', async () => {
    const samples = Object.values(SAMPLES).filter(([{ type }]) => type !== 'json')
    samples.push(
      [{ ...SAMPLES.enum[0], nativeEnum: true }, SAMPLES.enum[1]],
      [{ type: 'int', index: true }, fc.nat()],
    )
    const names = samples.map((_, at) => `c${at}`)
    class Declared extends Model {}
    for (const name of ['a', 'b']) Column({ type: 'int' })(Declared.prototype, name)
    samples.forEach(([definition], at) =>
      Column({ ...definition, nullable: true })(Declared.prototype, names[at]),
    )
    const table = context.name === 'postgres' ? 'shop.wide' : 'wide'
    const Wide = Table(table, { primaryKey: ['a', 'b'] })(Declared)
    await context.reset([Wide])
    // Each column has few values, so that there are ties.
    const few = samples.map(([, values]) => fc.constantFrom(null, ...fc.sample(values, 4)))
    const rows = fc.sample(
      fc.record(Object.fromEntries(names.map((name, at) => [name, few[at]]))),
      12,
    )
    await Wide.createMany(rows.map((row, n) => ({ ...row, a: n % 3, b: n })))

    const walks = async (orders, perPage) => {
      const query = orders.reduce((all, order) => all.orderBy(...order), Wide.query())
      const { data } = await query.paginate(1, 100)
      await expectWalks(query, perPage, data, ({ b }) => b)
    }
    for (const [at, name] of names.entries()) await walks([[name, at % 2 ? 'asc' : 'desc']], 2)
    const order = fc.tuple(fc.constantFrom('a', ...names), fc.constantFrom('asc', 'desc'))
    await fc.assert(
      fc.asyncProperty(fc.array(order, { maxLength: 3 }), fc.integer({ min: 1, max: 5 }), walks),
      { numRuns: 20 },
    )
  }, 60_000)

  test('so it does for what other programs store', async () => {
    @Table('events', { primaryKey: 'at' })
    class Event extends Model {
      @Column() declare at: Date
      @Column() declare n: number
      @Column() declare name: string
      @Column({ type: 'float' }) declare ratio: number
      @Column() declare seenAt: Date
    }
    const [instant, text, float] = {
      sqlite: ['datetime', 'text COLLATE NOCASE', 'real'],
      postgres: ['timestamptz', 'varchar(9) COLLATE "und-x-icu"', 'real'],
      mysql: ['datetime(6)', 'varchar(9) CHARACTER SET latin1', 'float'],
    }[context.name]
    const seen = [
      "'2026-01-01 10:00:00.000002'",
      'NULL',
      "'2026-01-01 10:00:00.000001'",
      "'2026-01-01 09:00:00'",
    ]
    if (context.name === 'sqlite') seen.push("'2026-01-01T12:00:00+02:00'", '1767258000000')
    const names = ['a', 'B', 'A', 'é', 'b', 'E', 'a ']
    const rows = range(12).map((n) =>
      `('2026-01-01 00:00:00.00000${n % 9}', ${n}, '${names[n % 7]}', ${[0.1, 1.2345678, 1.2345679][n % 3]}, ${seen[n % seen.length]})`.replace(
        '-01 ',
        n < 9 ? '-01 ' : '-02 ',
      ),
    )
    await byHand(
      context,
      `CREATE TABLE events (at ${instant} PRIMARY KEY, n int, name ${text}, ratio ${float}, seen_at ${instant})`,
      `INSERT INTO events VALUES ${rows.join(', ')}`,
    )
    for (const name of ['at', 'name', 'ratio', 'seenAt']) {
      for (const direction of ['asc', 'desc']) {
        const query = Event.orderBy(name, direction)
        const list = await query.clone().orderBy('n', direction).get()
        await expectWalks(query, 1, list, ({ n }) => n)
      }
    }
  }, 60_000)
})
