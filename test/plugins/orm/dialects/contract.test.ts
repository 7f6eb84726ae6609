import fc from 'fast-check'
import { fromUnits } from '../../../../plugins/orm/dialects/codecs/decimal.js'
import { eachDatabase } from '../../../support/databases.js'
import { probe } from './probe.js'
import { ARRAY_SAMPLES, SAMPLES, SHORT_JSON } from './samples.js'

const ALL_SAMPLES = { ...SAMPLES, ...ARRAY_SAMPLES }
const kinds = Object.keys(ALL_SAMPLES)
const NUMBERS = ['int', 'bigint', 'decimal', 'whole decimal', 'wide decimal']
const units = (value) => BigInt(String(value).replace('.', ''))
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b)
const ascending = (kind) => (a, b) => {
  const [x, y] = NUMBERS.includes(kind) ? [units(a), units(b)] : [a, b]
  return x < y ? -1 : Number(x > y)
}

eachDatabase((context) => {
  const sampleOf = (kind) =>
    kind === 'json' && context.server === 'mysql8'
      ? [{ type: kind }, SHORT_JSON]
      : ALL_SAMPLES[kind]

  async function forAnyRows(kind, check) {
    const [definition, arbitrary] = sampleOf(kind)
    const table = await probe(context.db, definition)
    const property = fc.asyncProperty(
      fc.array(arbitrary, { minLength: 1, maxLength: 12 }),
      async (values) => {
        await table.fill([...values, null])
        await check(table, values)
      },
    )
    await fc.assert(property, { numRuns: 15 })
  }

  async function tableOf(definition, values) {
    const table = await probe(context.db, definition)
    await table.fill(values)
    return table
  }

  test.each(kinds)('%s comes back as it was stored, and is found by its value', (kind) =>
    forAnyRows(kind, async (table, values) => {
      expect(await table.read()).toEqual([...values, null])
      if (kind.endsWith('json')) return
      expect(await table.where('=', values[0])).toEqual(
        values.filter((value) => same(value, values[0])),
      )
      const some = values.slice(0, 5)
      expect(await table.whereIn(some)).toEqual(
        values.filter((value) => some.some((other) => same(value, other))),
      )
    }),
  )

  test.each(kinds)('%s takes a default', async (kind) => {
    const [definition, arbitrary] = sampleOf(kind)
    for (const value of fc.sample(arbitrary, kind in SAMPLES ? 6 : 2)) {
      const table = await probe(context.db, { ...definition, default: value })
      await table.run(() => 'INSERT INTO probe (id) VALUES (1)')
      expect(await table.read()).toEqual([value])
    }
  })

  test.each([...NUMBERS, 'float', 'bool', 'date', 'datetime', 'time', 'uuid'])(
    '%s sorts, with a min and a max',
    (kind) =>
      forAnyRows(kind, async (table, values) => {
        const sorted = values.toSorted(ascending(kind))
        expect([await table.aggregate('min'), await table.aggregate('max')]).toEqual([
          sorted[0],
          sorted.at(-1),
        ])
        expect((await table.sorted()).filter((value) => value !== null)).toEqual(sorted)
        expect(await table.where('>', values[0])).toEqual(
          values.filter((value) => ascending(kind)(value, values[0]) > 0),
        )
      }),
  )

  test.each(NUMBERS)('%s sums exactly', (kind) =>
    forAnyRows(kind, async (table, values) => {
      const scale = String(values[0]).split('.')[1]?.length ?? 0
      const sum = fromUnits(
        values.map(units).reduce((a, b) => a + b),
        scale,
      )
      expect(await table.aggregate('sum')).toBe(kind === 'int' ? Number(sum) : sum)
      expect(await table.aggregate('avg')).toBe(Number(sum) / values.length)
    }),
  )

  test.each(['sum', 'avg', 'min', 'max'])('the %s of nothing is null', async (name) => {
    for (const kind of NUMBERS)
      expect(await (await tableOf(SAMPLES[kind][0], [null])).aggregate(name)).toBeNull()
  })

  test('a sum compares by its exact value', async () => {
    const { column, run } = await tableOf({ type: 'decimal' }, ['0.10', '0.20'])
    const { dialect } = context.db
    const sum = dialect.aggregate('sum', column, 'v').comparable
    const operand = (bind) => dialect.comparable(column, bind(dialect.encodeOperand(column, 0.3)))
    const { rows } = await run(
      (bind) => `SELECT COUNT(*) AS n FROM probe HAVING ${sum} = ${operand(bind)}`,
    )
    expect(rows).toHaveLength(1)
  })

  test.each([
    ['int', 5, -7, -2],
    ['float', 0.5, 0.25, 0.75],
    ['bigint', '9007199254740992', 1, '9007199254740993'],
    ['bigint', '1', '9007199254740993', '9007199254740994'],
    ['decimal', '125.00', '0.10', '125.10'],
    ['decimal', '0.10', -0.15, '-0.05'],
    ['decimal', '-1.00', 1, '0.00'],
    ['decimal', '9999999999999999.98', '0.01', '9999999999999999.99'],
    ['whole decimal', '9', 1, '10'],
    ['wide decimal', '0.1', '0.000000000000000001', '0.100000000000000001'],
  ])('%s %s plus %s is %s', async (kind, start, amount, end) => {
    const table = await tableOf(SAMPLES[kind][0], [start, null])
    await table.add(amount)
    expect(await table.read()).toEqual([end, null])
    expect(await table.whereIn([end])).toEqual([end])
  })

  test.each([
    ['int', 2147483647],
    ['bigint', '9223372036854775807'],
    ['decimal', '9999999999999999.99'],
  ])('adding to the largest %s fails, and changes nothing', async (type, largest) => {
    const table = await tableOf({ type }, [largest])
    await expect(table.add(1)).rejects.toThrow(/overflow|out of range/i)
    expect(await table.read()).toEqual([largest])
  })

  test.each(['int', 'bigint', 'float', 'decimal'])(
    'an unsigned %s can be lessened to zero, and no further',
    async (type) => {
      const table = await tableOf({ type, unsigned: true }, [5, null])
      await table.add(-5)
      await expect(table.add(-1)).rejects.toThrow(/overflow|out of range/i)
      expect((await table.read()).map((value) => value && Number(value))).toEqual([0, null])
      expect(await table.where('>', -1)).toHaveLength(1)
      await expect(table.fill([-1])).rejects.toThrow('no negative number')
    },
  )

  test.each([
    [{ type: 'int', unsigned: true }, 2 ** 32 - 1, ['sqlite', 'mysql']],
    [{ type: 'bigint', unsigned: true }, '18446744073709551615', ['mysql']],
    [{ type: 'time' }, '838:59:59', ['mysql']],
    [{ type: 'time' }, '-01:30:00.25', ['mysql']],
    [{ type: 'time' }, '24:00:00', ['sqlite', 'postgres', 'mysql']],
  ])('%j holds %s on %j, and is refused elsewhere', async (definition, value, databases) => {
    const table = await probe(context.db, definition)
    if (!databases.includes(context.name))
      return expect(table.fill([value])).rejects.toThrow(`on ${context.name}`)
    await table.fill([value])
    const found = [await table.where('=', value), await table.whereIn([value])]
    expect(found).toEqual([[value], [value]])
  })

  test('a time is found however it is spelt', async () => {
    const table = await probe(context.db, { type: 'time' })
    const rails = context.name === 'sqlite' ? '2000-01-01 ' : ''
    await table.run(
      () => `INSERT INTO probe (v) VALUES ('13:40'), ('13:40:00.000000'), ('${rails}13:40:00')`,
    )
    const all = ['13:40:00', '13:40:00', '13:40:00']
    expect([await table.where('=', '13:40'), await table.whereIn(['13:40:00.0'])]).toEqual([
      all,
      all,
    ])
  })

  test('decimals that are one double are told apart', async () => {
    const sorted = [
      '-9999999999999999.99',
      '-9999999999999999.98',
      '0.00',
      '9999999999999999.98',
      '9999999999999999.99',
    ]
    const table = await tableOf({ type: 'decimal' }, sorted.toReversed())
    expect(await table.sorted()).toEqual(sorted)
    expect(await table.where('=', sorted[3])).toEqual([sorted[3]])
    expect(await table.where('>=', '9999999999999999.985')).toEqual([sorted[4]])
    expect(await table.where('<=', '-9999999999999999.985')).toEqual([sorted[0]])
    expect(await table.where('<', '-0.001')).toHaveLength(2)
    expect([await table.where('>', '1e20'), await table.where('<', '-1e20')]).toEqual([[], []])
  })

  test('a bigint is told from its neighbour', async () => {
    const table = await tableOf({ type: 'bigint' }, ['9007199254740992', 9007199254740993n])
    expect(await table.where('=', '9007199254740993')).toEqual(['9007199254740993'])
    expect(await table.whereIn(['9007199254740993', '1'])).toEqual(['9007199254740993'])
  })

  test('a decimal that plain SQL wrote is read, found and summed', async () => {
    const table = await probe(context.db, { type: 'decimal' })
    await table.run(() => 'INSERT INTO probe (v) VALUES (125), (9.5)')
    expect(await table.sorted()).toEqual(['9.50', '125.00'])
    expect(await table.whereIn([125])).toEqual(['125.00'])
    expect(await table.aggregate('sum')).toBe('134.50')
  })

  test('case, accents and trailing spaces count', async () => {
    const table = await tableOf({ type: 'string' }, ['a', 'A', 'a ', 'á'])
    expect(await table.where('=', 'a')).toEqual(['a'])
    expect(await table.whereIn(['a ', 'b'])).toEqual(['a '])
    expect(
      await table.whereIn(['A', 'a', ...Array.from({ length: 5000 }, (_, n) => `x${n}`)]),
    ).toEqual(['a', 'A'])
  })

  test.each([
    [{ type: 'int' }, 5, '<', 2 ** 40],
    [{ type: 'decimal', precision: 4 }, '1.00', '<', '1.005'],
    [{ type: 'decimal', precision: 4 }, '99.99', '<', 1000],
    [{ type: 'string', length: 2 }, 'ab', '<>', 'abc'],
    [{ type: 'enum', values: ['a'] }, 'a', '<>', 'b'],
  ])('an operand need not fit %j', async (definition, stored, operator, operand) => {
    const table = await tableOf(definition, [stored])
    expect(await table.where(operator, operand)).toEqual([stored])
    expect(await table.whereIn([operand])).toEqual([])
  })

  test.each([
    ['int', (n) => n],
    ['bigint', (n) => String(9007199254740993n + BigInt(n))],
    ['string', (n) => `é"\\${n}`],
    ['decimal', (n) => `${n}.25`],
    ['datetime', (n) => new Date(n)],
    ['binary', (n) => Buffer.from(`\0${n}\xff`, 'latin1')],
    ['uuid', (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`],
  ])('a list of 100,000 of type %s selects and deletes', async (type, nth) => {
    const stored = Array.from({ length: 2000 }, (_, n) => nth(n * 101))
    const list = Array.from({ length: 100_000 }, (_, n) => nth(n * 2))
    const table = await tableOf({ type }, stored)
    const expected = stored.filter((_, n) => n % 2 === 0 && n * 101 < 200_000)
    expect(await table.whereIn(list)).toEqual(expected)
    const listed = (bind) => context.db.dialect.inList(table.column, 'v', list, bind)
    expect((await table.run((bind) => `DELETE FROM probe WHERE ${listed(bind)}`)).count).toBe(
      expected.length,
    )
  })

  test('lists of any length share a few statements', () => {
    const { dialect } = context.db
    const statements = new Set()
    for (let length = 1; length < 5000; length += Math.ceil(length / 20)) {
      const values = Array.from({ length }, (_, n) => n)
      statements.add(
        dialect.inList({ name: 'v', type: 'int' }, 'v', values, () => dialect.placeholder(1)),
      )
    }
    expect(statements.size).toBeLessThanOrEqual(dialect.name === 'mysql' ? 13 : 1)
  })

  test('a quoted name stays a name', async () => {
    const name = 'a"b`c d'
    expect(
      (await context.db.execute(`SELECT 1 AS ${context.db.dialect.quote(name)}`, [])).columns,
    ).toEqual([name])
  })
})
