import fc from 'fast-check'
import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { byHand } from '../catalog/by-hand.js'
import { ARRAY_SAMPLES, SAMPLES, SHORT_JSON } from '../dialects/samples.js'

eachDatabase((context) => {
  test('a composite key, in a schema, whose text ignores case', async () => {
    const table = context.name === 'postgres' ? 'billing.rates' : 'rates'
    @Table(table, { primaryKey: ['code', 'day'] })
    class Rate extends Model {
      @Column() declare code: string
      @Column({ type: 'date' }) declare day: string
      @Column({ type: 'decimal' }) declare rate: string
    }
    const collation = { sqlite: 'NOCASE', postgres: 'loose', mysql: 'utf8mb4_general_ci' }
    const postgres = [
      'CREATE SCHEMA billing',
      "CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
    ]
    await byHand(
      context,
      context.name === 'postgres' ? postgres : [],
      `CREATE TABLE ${table} (code varchar(9) COLLATE ${collation[context.name]}, day date, rate decimal(9, 2), PRIMARY KEY (code, day))`,
      `INSERT INTO ${table} VALUES ('EUR', '2026-01-01', 1), ('EUR', '2026-01-02', 1), ('GBP', '2026-01-01', 1)`,
    )
    const rows = [
      { code: 'eur', day: '2026-01-01', rate: '2' },
      { code: 'Eur', day: '2026-01-02', rate: '3' },
      { code: 'gbp', day: '2026-01-01', rate: '1.0' },
      { code: 'usd', day: '2026-01-01', rate: '4' },
      { code: 'USD', day: '2026-01-01', rate: '5' },
    ]
    expect(await Rate.upsert(rows, { by: ['day', 'code'] })).toEqual({ inserted: 1, updated: 2 })
    const all = await Rate.orderBy('code').orderBy('day').get()
    expect(all.map(({ code, rate }) => `${code} ${rate}`)).toEqual([
      'EUR 2.00',
      'EUR 3.00',
      'GBP 1.00',
      'usd 5.00',
    ])
  })

  test('a table with no key, a cast, and a unique key that another process has just added', async () => {
    const cast = { read: (text) => ({ text }), write: ({ text }) => text }
    @Table('words', { primaryKey: [] })
    class Word extends Model {
      @Column({ type: 'string', cast }) declare word: object
      @Column({ type: 'string', cast }) declare meaning: object
    }
    await byHand(context, 'CREATE TABLE words (word varchar(9), meaning varchar(9))')
    const upsert = (...meanings) =>
      Word.upsert(
        meanings.map((text, n) => ({ word: { text: `w${n}` }, meaning: { text } })),
        { by: ['word'] },
      )
    await expect(upsert('a')).rejects.toThrow('no unique key')
    await (await context.connect()).raw('CREATE UNIQUE INDEX one_word ON words (word)')
    await upsert('a', 'b', 'c')
    expect(await upsert('x', 'b', 'z')).toEqual({ inserted: 0, updated: 2 })
    expect(await Word.orderBy('word').pluck('meaning')).toEqual(
      [...'xbz'].map((text) => ({ text })),
    )
  })

  test('an update of several rows stores values of every type exactly', async () => {
    const samples = Object.values({
      ...SAMPLES,
      json: [{ type: 'json' }, SHORT_JSON],
      ...ARRAY_SAMPLES,
    })
    class Declared extends Model {}
    samples.forEach(([definition], at) =>
      Column({ ...definition, nullable: true })(Declared.prototype, `c${at}`),
    )
    const Wide = Table('wide')(Declared)
    await context.reset([Wide])
    const row = fc.record(
      Object.fromEntries(samples.map(([, values], at) => [`c${at}`, fc.option(values)])),
      { noNullPrototype: true },
    )
    const isStored = async (values) => {
      const rows = values.map((own, n) => ({ ...own, id: n + 1 }))
      await Wide.upsert(rows, { by: ['id'] })
      expect(await Wide.orderBy('id').getRaw()).toEqual(rows)
      expect(await Wide.upsert(rows, { by: ['id'] })).toEqual({ inserted: 0, updated: 0 })
    }
    await fc.assert(fc.asyncProperty(fc.array(row, { minLength: 3, maxLength: 3 }), isStored), {
      numRuns: 10,
      endOnFailure: true,
    })
  })
})
