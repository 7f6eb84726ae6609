import fc from 'fast-check'
import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('samples')
class Sample extends Model {
  @Column({ type: 'int', nullable: true }) declare rank
  @Column({ type: 'string', nullable: true }) declare word
  @Column({ type: 'decimal', nullable: true }) declare price
  @Column({ type: 'bigint', nullable: true }) declare big
  @Column({ type: 'bool', nullable: true }) declare flag
  @Column({ type: 'datetime', nullable: true }) declare seenAt
}

/** The values of each column from the lowest up, so that a value's index is its rank. */
const VALUES = {
  rank: [-3, 0, 2, 10],
  word: ['', 'a', 'ab', 'b'],
  price: ['-1.50', '0.10', '9.00', '10.00'],
  big: ['-5', '7', '9007199254740992', '9007199254740993'],
  flag: [false, true],
  seenAt: [new Date(0), new Date(1), new Date(1e12)],
}
const COMPARE = {
  '=': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
}
const columns = Object.keys(VALUES)
const rankOf = (column, value) => VALUES[column].indexOf(value)
const value = (column) => fc.constantFrom(...VALUES[column])
const nullable = (column) => fc.option(value(column))
const ROWS = fc.sample(
  fc.record(Object.fromEntries(columns.map((column) => [column, nullable(column)]))),
  40,
)

// A test gives true, false or, as SQL does for NULL, unknown.
const [FALSE, UNKNOWN, TRUE] = [0, 0.5, 1]

const leaf = fc.constantFrom(...columns).chain((column) =>
  fc.oneof(
    fc.record({
      column: fc.constant(column),
      operator: fc.constantFrom(...Object.keys(COMPARE)),
      to: value(column),
    }),
    fc.record({
      column: fc.constant(column),
      among: fc.array(nullable(column), { maxLength: 3 }),
    }),
  ),
)
const { links } = fc.letrec((tie) => ({
  test: fc.oneof({ maxDepth: 2 }, leaf, fc.record({ group: tie('links'), negated: fc.boolean() })),
  links: fc.array(fc.record({ or: fc.boolean(), test: tie('test') }), {
    minLength: 1,
    maxLength: 3,
  }),
}))

function apply(query, links) {
  for (const { or, test } of links) {
    const inner = (group) => apply(group, test.group)
    const where = or ? 'orWhere' : 'where'
    if (test.group) query[where](test.negated ? (group) => group.whereNot(inner) : inner)
    else if (test.among) query[`${where}In`](test.column, test.among)
    else query[where](test.column, test.operator, test.to)
  }
  return query
}

function truthOf(row, { group, negated, column, among, operator, to }) {
  if (group) return negated ? TRUE - evaluate(row, group) : evaluate(row, group)
  if (among?.includes(row[column])) return TRUE
  if (among?.length === 0) return FALSE
  if (row[column] === null) return UNKNOWN
  return !among && COMPARE[operator](rankOf(column, row[column]), rankOf(column, to)) ? TRUE : FALSE
}

function evaluate(row, links) {
  const alternatives = []
  for (const { or, test } of links) {
    const before = or || alternatives.length === 0 ? TRUE : alternatives.pop()
    alternatives.push(Math.min(before, truthOf(row, test)))
  }
  return Math.max(...alternatives)
}

eachDatabase((context) => {
  test('generated queries agree with a plain evaluation', async () => {
    await context.reset([Sample])
    await Sample.createMany(ROWS)
    const plan = fc.record({
      links,
      by: fc.constantFrom(...columns),
      sign: fc.constantFrom(1, -1),
      limit: fc.option(fc.nat(20)),
      offset: fc.option(fc.nat(5)),
    })
    const agrees = fc.asyncProperty(plan, async ({ links, by, sign, limit, offset }) => {
      const expected = ROWS.map((row, index) => ({ ...row, id: index + 1 }))
        .filter((row) => evaluate(row, links) === TRUE)
        .sort((a, b) => sign * (rankOf(by, a[by]) - rankOf(by, b[by])))
        .slice(offset ?? 0)
        .slice(0, limit ?? Infinity)
      const query = apply(Sample.query(), links)
        .orderBy(by, sign > 0 ? 'asc' : 'desc')
        .orderBy('id')
      if (limit !== null) query.limit(limit)
      if (offset !== null) query.offset(offset)

      expect(await query.get()).toMatchObject(expected)
      expect(await query.count()).toBe(expected.length)
      expect(await query.sum('rank')).toBe(expected.reduce((sum, row) => sum + row.rank, 0))
      expect(await query.increment('rank', 0)).toBe(expected.length)
    })
    await fc.assert(agrees, { numRuns: 150 })
  })
})
