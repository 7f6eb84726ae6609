import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { installedProject, launch } from '../../../support/process.js'
import { Post, seed } from './shop.js'

@Table('latecomers')
class Latecomer extends Model {
  @Column() declare name: string
}

const STREAMER = `
import { Column, Database, Model, Table } from 'myelin/orm'
class Reading extends Model {}
Column({ type: 'string' })(Reading.prototype, 'label')
Table('readings')(Reading)
const db = await Database.connect({ url: process.argv[2], identity_map: true })
Model.useDatabase(db)
let count = 0
let sum = 0
const heaps = []
await db.scope(async () => {
  for await (const reading of Reading.query()) {
    sum += reading.id
    if (++count % 100_000 === 0) {
      gc()
      heaps.push(process.memoryUsage().heapUsed)
    }
  }
})
await db.close()
console.log(JSON.stringify({ count, sum, growth: Math.max(...heaps) - heaps[0] }))
`

eachDatabase((context) => {
  beforeAll(() => seed(context))

  test('a lazy collection runs on first use, once', async () => {
    const query = Post.where('status', 'draft').orderBy('id')
    let drafts
    expect(await context.queries(() => void (drafts = query.lazy()))).toEqual([])
    query.where('id', 0)
    expect(() => JSON.stringify(drafts)).toThrow('toArray()')
    const ran = await context.queries(async () => {
      const [count, last, all] = await Promise.all([
        drafts.count(),
        drafts.at(-1),
        drafts.toArray(),
      ])
      expect([count, last.id]).toEqual([2, 5])
      for await (const post of drafts) expect(post).toBe(all.shift())
      expect(all).toEqual([])
    })
    expect(ran).toHaveLength(1)
    expect(JSON.parse(JSON.stringify(drafts))).toMatchObject([{ id: 3 }, { id: 5 }])
  })

  test('a lazy collection does not keep a failure', async () => {
    const latecomers = Latecomer.query().lazy()
    await expect(latecomers.count()).rejects.toThrow('latecomers')
    await context.db.createTables([Latecomer])
    expect(await latecomers.count()).toBe(0)
  })

  test.each([
    ['outside', (run) => run()],
    ['inside', (run) => Model.transaction(run)],
  ])('a stream %s a transaction loads relations for each batch', async (_, around) => {
    const authors = []
    const read = async () => {
      for await (const post of Post.with('author').orderBy('id', 'desc').stream(2))
        authors.push(post.author?.username)
    }
    const ran = await context.queries(() => around(read))
    expect(authors).toEqual([undefined, 'bob', 'ada', 'ada', 'ada'])
    expect(ran.filter((sql) => /FROM .users./.test(sql))).toHaveLength(3)
  })

  test('a loop may write, and leaving it early frees the connection', async () => {
    for (let round = 0; round < 25; round++) {
      for await (const post of Post.orderBy('id').stream(1)) {
        await post.update({ viewCount: post.viewCount + 1 })
        break
      }
    }
    expect((await Post.find(1)).viewCount).toBe(35)
  })

  test('a million rows stream in constant memory', async () => {
    const digits = [...Array(10).keys()].map((digit) => `select ${digit} as d`).join(' union all ')
    const places = [...Array(6).keys()]
    await context.db.raw('create table readings (id int primary key, label varchar(255))')
    await context.db.raw(
      `insert into readings select ${places.map((place) => `p${place}.d * ${10 ** place}`).join(' + ')}, 'a reading'
       from ${places.map((place) => `(${digits}) p${place}`).join(' cross join ')} order by 1`,
    )
    const cwd = installedProject({ 'stream.js': STREAMER })
    const flags = ['--expose-gc', '--max-old-space-size=80']
    const { code, stdout, stderr } = await launch(
      process.execPath,
      [...flags, 'stream.js', context.url],
      { cwd },
    ).exited
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    const { count, sum, growth } = JSON.parse(stdout)
    expect([count, sum]).toEqual([1_000_000, 499_999_500_000])
    expect(growth).toBeLessThan(5_000_000)
  }, 240_000)
})
