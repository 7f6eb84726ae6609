import fc from 'fast-check'
import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { byHand, idsOf } from './by-hand.js'

@Table('events')
class Event extends Model {
  @Column({ type: 'datetime', nullable: true }) declare at
  @Column({ type: 'date', nullable: true }) declare day
  @Column({ nullable: true }) declare note: string
}

const TESTS = {
  '=': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
}
const tableOf = (type) =>
  `CREATE TABLE events (id INT PRIMARY KEY, at ${type}, day DATE, note VARCHAR(20))`
const INDEX = 'CREATE INDEX by_time ON events (at)'
const NINE = new Date('2026-01-01T09:00:00Z')

/** Checks every way to compare and sort against what the rows read as. */
async function expectAsRead() {
  const events = await Event.orderBy('id').get()
  const times = events.map(({ at }) => +at).sort((a, b) => a - b)
  const { at } = events[0]
  for (const [operator, holds] of Object.entries(TESTS)) {
    const ids = (wanted) =>
      events.filter((event) => holds(+event.at, +at) === wanted).map(({ id }) => id)
    expect(await idsOf(Event.where('at', operator, at).orderBy('id'))).toEqual(ids(true))
    expect(await idsOf(Event.whereNot('at', operator, at).orderBy('id'))).toEqual(ids(false))
    expect(await Event.where('at', operator, at).update({ note: operator })).toBe(ids(true).length)
  }
  const some = [at, events.at(-1).at]
  expect(await Event.whereIn('at', some).count()).toBe(
    times.filter((time) => some.map(Number).includes(time)).length,
  )
  expect((await Event.orderBy('at').pluck('at')).map(Number)).toEqual(times)
  expect([+(await Event.query().min('at')), +(await Event.query().max('at'))]).toEqual([
    times[0],
    times.at(-1),
  ])
}

eachDatabase(
  (context) => {
    const plain = (ms) => new Date(ms).toISOString().slice(0, -1)
    const zoned = (minutes, zone) => (ms) => plain(ms + minutes * 60_000) + zone
    const SPELLINGS = [
      (ms) => ms,
      (ms) => ms + 0.75,
      (ms) => `${plain(ms)}Z`,
      (ms) => `${plain(ms)}z`.replace('T', 't'),
      (ms) => `${plain(ms)}999`.replace('T', ' '),
      (ms) => `${plain(ms)}9996+00`,
      (ms) => plain(ms).slice(0, 19).replace('T', ' '),
      (ms) => `${plain(ms).slice(0, 19)}Z`,
      (ms) => plain(ms).slice(0, 21),
      (ms) => plain(ms).slice(0, 16),
      (ms) => plain(ms).slice(0, 10),
      zoned(330, '+05:30'),
      zoned(840, ' +1400'),
      zoned(-720, '-12'),
    ]
    const planOf = async (work) => {
      const sql = (await context.queries(work)).at(-1)
      const values = sql
        .replace(/'.*?'/g, '')
        .match(/\?/g)
        .map(() => 1)
      return (await context.db.raw(`EXPLAIN QUERY PLAN ${sql}`, values))
        .map(({ detail }) => detail)
        .join('\n')
    }

    test('deleting what is before 09:00 keeps the evening, however it is spelt', async () => {
      const evening = `(1, '2026-01-01 18:00:00'), (2, ${Date.parse('2026-01-01T18:00:00Z')})`
      await byHand(context, tableOf('DATETIME'), `INSERT INTO events (id, at) VALUES ${evening}`)
      expect(await Event.where('at', '<', NINE).delete()).toBe(0)
      expect(await Event.select('COUNT(*) as n').groupBy('at').getRaw()).toEqual([{ n: 2 }])
      expect(await Event.select('COUNT(DISTINCT at) as n').getRaw()).toEqual([{ n: 1 }])
      expect(await Event.query().join('events other', 'other.at', 'events.at').count()).toBe(4)
      await context.db.raw(`CREATE TABLE logs AS SELECT '2026-01-01 18:00:00' AS at`)
      expect(await Event.query().join('logs', 'logs.at', '>=', 'events.at').count()).toBe(2)
      expect(await idsOf(Event.query().join('logs', 'logs.at', 'events.at'))).toContain(1)
    })

    test.each([[[]], [[INDEX]]])(
      'what reads as a date compares and sorts as that date, with %j',
      async (index) => {
        await byHand(context, tableOf('DATETIME'), index)
        const offsets = fc.oneof(
          fc.integer({ min: -2, max: 2 }),
          fc.integer({ min: -2e8, max: 2e8 }),
        )
        const stored = fc
          .tuple(offsets, fc.constantFrom(...SPELLINGS))
          .map(([ms, spell]) => spell(+NINE + ms))
        const property = fc.asyncProperty(
          fc.array(stored, { minLength: 1, maxLength: 14 }),
          async (values) => {
            await Event.query().delete()
            await context.db.raw(
              `INSERT INTO events (id, at) VALUES ${values.map((_, id) => `(${id}, ?)`)}`,
              values,
            )
            await expectAsRead()
          },
        )
        await fc.assert(property, { numRuns: 40 })
      },
    )

    test('a day may be stored as its midnight', async () => {
      const days = `(1, '2026-01-02 00:00:00'), (2, ${Date.parse('2026-01-03')}), (3, '2026-01-01')`
      await byHand(context, tableOf('DATETIME'), `INSERT INTO events (id, day) VALUES ${days}`)
      expect(await Event.orderBy('day').pluck('day')).toEqual([
        '2026-01-01',
        '2026-01-02',
        '2026-01-03',
      ])
      expect(await idsOf(Event.whereBetween('day', ['2026-01-02', '2026-01-02']))).toEqual([1])
      expect(await idsOf(Event.whereIn('day', ['2026-01-03']))).toEqual([2])
    })

    test.each([1767290400, 2461042.25, 'now', '01/02/2026'])(
      '%p is no date, and passes no test',
      async (stored) => {
        await byHand(context, tableOf('DATETIME'))
        await context.db.raw('INSERT INTO events (id, at) VALUES (1, ?)', [stored])
        await expect(Event.find(1)).rejects.toThrow(
          'E_INVALID_VALUE Column "events.at" holds a value that is not ISO',
        )
        expect(await Event.where('at', '<', NINE).orWhere('at', '>=', NINE).delete()).toBe(0)
        expect(await Event.query().whereNotBetween('at', [NINE, NINE]).delete()).toBe(0)
        expect(await Event.whereNotIn('at', [NINE]).delete()).toBe(0)
      },
    )

    test("an index serves every condition, and also the order while the dates have Myelin's spelling", async () => {
      await byHand(context, tableOf('DATETIME'), INDEX)
      await Event.create({ id: 1, at: NINE })
      const latest = () => Event.orderBy('at', 'desc').first()
      expect(await planOf(latest)).toBe('SCAN events USING INDEX by_time')
      await context.db.raw(`INSERT INTO events VALUES (2, '2026-01-01 18:00:00', NULL, NULL)`)
      expect((await latest()).id).toBe(2)
      for (const operator of ['=', '<', '>=']) {
        expect(await planOf(() => Event.where('at', operator, NINE).get())).toMatch(
          /SEARCH events USING INDEX by_time/,
        )
      }
      expect(await planOf(() => Event.where('at', '<', NINE).delete())).toMatch(
        /SEARCH events USING .*INDEX by_time/,
      )
    })

    test('a large column with no index is compared as it is, until a raw write spells a date otherwise', async () => {
      await byHand(context, tableOf('DATETIME'))
      await Event.createMany(Array.from({ length: 200 }, (_, id) => ({ id, at: NINE })))
      const earlier = Event.where('at', '<', NINE)
      expect((await context.queries(() => earlier.count()))[0]).toMatch(/WHERE "events"."at" < \?$/)
      await context.db.raw(`UPDATE events SET at = '2026-01-01 18:00:00' WHERE id = 5`)
      expect(await earlier.count()).toBe(0)
    })

    test("a write does not rely on what was known before another process's insert", async () => {
      await byHand(context, tableOf('DATETIME'), INDEX)
      await Event.create({ id: 1, at: NINE })
      expect(await Event.where('at', '<', NINE).count()).toBe(0)
      await (
        await context.connect()
      ).raw(`INSERT INTO events (id, at) VALUES (2, '2026-01-01 18:00:00')`)
      expect(await Event.where('at', '<', NINE).delete()).toBe(0)
      await Event.orderBy('at').limit(1).delete()
      expect(await idsOf(Event.query())).toEqual([2])
    })
  },
  { only: ['sqlite'] },
)

eachDatabase((context) => {
  test('a Date stands for the stored microseconds that it was read from, and a save leaves them', async () => {
    const type = { sqlite: 'DATETIME', postgres: 'TIMESTAMP', mysql: 'DATETIME(6)' }[context.name]
    const rows = ['123456', '123999', '124000', '122999', '123000'].map(
      (us, id) => `(${id}, '2026-01-01 10:00:00.${us}')`,
    )
    await byHand(context, tableOf(type), INDEX, `INSERT INTO events (id, at) VALUES ${rows}`)
    const event = await Event.find(0)
    expect(await idsOf(Event.where('at', event.at).orderBy('id'))).toEqual([0, 1, 4])
    expect(await idsOf(Event.where('at', '>', event.at))).toEqual([2])
    await expectAsRead()
    const many = Array.from({ length: 3000 }, (_, n) => new Date(event.at - 2 * n))
    expect(await Event.whereIn('at', many).count()).toBe(3)
    const groups = Event.select('id').groupBy('id').having('MAX(at)', '>', event.at)
    expect(await groups.getRaw()).toEqual([{ id: 2 }])

    await event.update({ note: 'saved', at: event.at.toISOString() })
    expect(
      await idsOf(Event.whereRaw(`at = '2026-01-01 10:00:00.123456'`).where('note', 'saved')),
    ).toEqual([0])
  })

  test('a row with a zero or infinite date is saved, and keeps it', async () => {
    const [at, day] =
      context.name === 'postgres'
        ? ['infinity', '-infinity']
        : ['0000-00-00 00:00:00', '0000-00-00']
    await byHand(context, tableOf(context.name === 'postgres' ? 'TIMESTAMPTZ' : 'DATETIME'))
    const insert = context.name === 'mysql' ? 'INSERT IGNORE' : 'INSERT'
    await context.db.raw(`${insert} INTO events VALUES (1, '${at}', '${day}', NULL)`)
    const event = await Event.find(1)
    expect([event.at.getTime(), event.day, event.isDirty()]).toEqual([NaN, day, false])
    await event.update({ note: 'saved' })
    expect((await context.db.execute('SELECT at, day, note FROM events')).rows).toEqual([
      [at, day, 'saved'],
    ])
    await event.update({ at: NINE })
    expect((await Event.find(1)).at).toEqual(NINE)
  })
})
