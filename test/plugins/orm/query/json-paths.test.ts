import fc from 'fast-check'
import { Column, Condition, HasMany, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('docs')
class Doc extends Model {
  @Column({ type: 'json', nullable: true }) declare metaData: unknown
  @Column({ type: 'int', nullable: true }) declare docId: number | null
  @HasMany(() => Doc) declare drafts: Doc[]
}

const KEYS = [
  'a',
  'A',
  'a ',
  '0',
  '1',
  '-1',
  'a"-',
  '01',
  '',
  '*',
  '**',
  'a.b',
  'a->b',
  '>',
  '"',
  '\\',
  "'?",
  '$1',
  '[0]',
  '{a,b}',
  'é',
  '😀',
  '\n',
  'last',
  'null',
]
const TEXTS = [
  '',
  'a',
  'A',
  'a ',
  'ab',
  'É',
  'é',
  '😀',
  '\uffef',
  '1',
  '1.0',
  'true',
  'null',
  '"a"',
  '[]',
  '\\',
  'a\nb',
  "'%",
  '-"-',
]
const NUMBERS = [0, 1, -1, 1.5, 10, 9, 0.1, 1e21, -1e-7, 2 ** 53, 1234567890123456800]
const SCALARS = [...TEXTS, ...NUMBERS, true, false, null]

const scalar = fc.constantFrom(...SCALARS)
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie('json'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...KEYS), tie('json'), { maxKeys: 4, noNullPrototype: true }),
  ),
}))

const isIndex = (key) => /^(0|[1-9]\d*)$/.test(key)
const written = (keys) =>
  [
    'metaData',
    ...keys.map((key) => (/^[^">]/.test(key) && !key.includes('->') ? key : JSON.stringify(key))),
  ].join('->')

function valueAt(value, [key, ...rest]) {
  if (key === undefined) return value
  const has =
    typeof value === 'object' &&
    value &&
    (!Array.isArray(value) || isIndex(key)) &&
    Object.hasOwn(value, key)
  return has ? valueAt(value[key], rest) : null
}

function pathsIn(value) {
  if (typeof value !== 'object' || !value) return []
  return Object.entries(value).flatMap(([key, member]) => [
    [key],
    ...pathsIn(member).map((path) => [key, ...path]),
  ])
}

/** True, false, or null for SQL's "unknown". */
function oracle(value, operator, operand) {
  if (operator === '!=') return negated(oracle(value, '=', operand))
  if (operator === 'in') {
    const results = operand.map((one) => oracle(value, '=', one))
    return results.includes(true) || (results.includes(null) ? null : false)
  }
  if (operand === null) return value === null
  if (value === null) return null
  if (typeof value !== typeof operand) return false
  if (operator === '=') return value === operand
  if (operator === 'like') return value.startsWith(operand[0])
  const order =
    typeof value === 'string'
      ? Buffer.compare(Buffer.from(value), Buffer.from(operand))
      : value - operand
  return { '<': order < 0, '<=': order <= 0, '>': order > 0, '>=': order >= 0 }[operator]
}
const negated = (truth) => (truth === null ? null : !truth)

const ids = async (query) => query.orderBy('id').pluck('id')

eachDatabase((context) => {
  beforeEach(() => context.reset([Doc]))
  const store = (values) => Doc.createMany(values.map((metaData) => ({ metaData })))

  async function expectLikeOracle(docs, keys, operator, operand) {
    const condition =
      operator === 'in'
        ? [Condition.IN(written(keys), operand)]
        : [written(keys), operator, operand]
    const having = (truth) =>
      docs
        .filter(({ metaData }) => oracle(valueAt(metaData, keys), operator, operand) === truth)
        .map(({ id }) => id)
    const found = [await ids(Doc.where(...condition)), await ids(Doc.whereNot(...condition))]
    expect([keys, operand, ...found]).toEqual([keys, operand, having(true), having(false)])
  }

  test('any test at any path keeps the rows that JavaScript would', async () => {
    const docs = await store(fc.sample(json, 60))
    const known = fc.constantFrom(...docs.flatMap(({ metaData }) => pathsIn(metaData)))
    const further = fc.tuple(known, fc.constantFrom('0', 'a')).map(([path, key]) => [...path, key])
    const condition = fc.oneof(
      fc.tuple(fc.constantFrom('=', '!='), scalar),
      fc.tuple(fc.constantFrom('<', '<=', '>', '>='), fc.constantFrom(...TEXTS, ...NUMBERS)),
      fc.tuple(fc.constant('in'), fc.array(scalar, { maxLength: 12 })),
      fc.tuple(fc.constant('like'), fc.constantFrom('a%', '1%', 't%', 'é%')),
    )
    const property = fc.asyncProperty(
      fc.oneof(known, further),
      condition,
      (keys, [operator, operand]) => expectLikeOracle(docs, keys, operator, operand),
    )
    await fc.assert(property, { numRuns: 150 })
  })

  test('each key finds its own member, and each value only itself', async () => {
    const keys = [...KEYS, ...[...' !#$%&()+,-./:;<=?@]^_`{|}~'].map((sign) => `${sign}a${sign}`)]
    const byKey = await store(keys.map((key) => ({ [key]: key, list: [key, 'x'] })))
    for (const key of keys) {
      await expectLikeOracle(byKey, [key], '!=', null)
      await expectLikeOracle(byKey, ['list', key], '!=', null)
    }
    const hyphens = await store([{ '-a': [{ 'a"-': '-"-' }] }])
    await expectLikeOracle([...byKey, ...hyphens], ['-a', '0', 'a"-'], '=', '-"-')
    await Doc.where('id', '>', 0).delete()
    const byValue = await store([...SCALARS, [], {}, [1], ['a']].map((a) => ({ a })))
    for (const value of SCALARS) await expectLikeOracle(byValue, ['a'], '=', value)
    for (const value of [...TEXTS, ...NUMBERS]) await expectLikeOracle(byValue, ['a'], '<=', value)
  })

  test('every kind of condition takes a path', async () => {
    await store([
      { theme: 'Écru', sizes: [{ width: 12 }], years: { 2024: true } },
      { theme: 'dark', sizes: [{ width: 9 }] },
      { theme: null, sizes: [{ width: '12' }] },
      null,
    ])
    await Doc.where('meta_data->theme', 'dark').update({ docId: 1 })
    const many = Array.from({ length: 3000 }, (_, at) => at + 10)
    const cases = [
      [Doc.where('metaData->sizes->0->width', '>', 10), [1]],
      [Doc.where({ 'docs.meta_data->years->2024': true }), [1]],
      [Doc.where('metaData->years->"2024"', true).orWhere('metaData->theme', 'dark'), [1, 2]],
      [Doc.whereNotNull('metaData->sizes->"0"'), []],
      [Doc.whereNull('metaData->theme'), [3, 4]],
      [Doc.whereBetween('metaData->sizes->0->width', [9, 12]), [1, 2]],
      [Doc.whereIn('metaData->sizes->0->width', new Set(many)), [1]],
      [Doc.whereNotIn('metaData->sizes->0->width', many.map(String)), [1, 2]],
      [Doc.where('metaData->theme', 'ilike', 'éC%'), [1]],
      [Doc.where('metaData->sizes->0->width', 'not like', '1%'), [1, 2]],
      [Doc.whereHas('drafts', (drafts) => drafts.where('metaData->theme', 'dark')), [1]],
      [Doc.whereNull(`metaData${'->0->a'.repeat(4)}${'->b'.repeat(8)}`), [1, 2, 3, 4]],
    ]
    for (const [at, [query, expected]] of cases.entries())
      expect([at, await ids(query)]).toEqual([at, expected])
  })

  test('keys and operands are bound', () => {
    const { sql } = Doc.where('metaData->secret->0->hidden', 'private').toSql()
    expect(sql).not.toMatch(/secret|hidden|private/)
  })
})

eachDatabase(
  (context) => {
    beforeAll(() => context.reset([Doc]))
    test.each([
      [['metaDat->a', 1], 'Doc has no column "metaDat"'],
      [['drafts->a', 1], 'Doc has no column "drafts"'],
      [['docId->a', 1], 'A path needs JSON, but "doc_id" is of type int'],
      [['metaData->', 1], 'is empty'],
      [['metaData->>a', 1], 'begins with ">"'],
      [['metaData->"a"b', 1], 'text after a quoted key'],
      [['metaData->"a', 1], 'no JSON string'],
      [['metaData->"\\u0000"', 1], 'with a NUL'],
      [[`metaData${'->a'.repeat(17)}`, 1], 'more than 16 steps'],
      [[`metaData${'->0'.repeat(5)}`, 1], 'more than 4 numbers'],
      [[`metaData->${'a'.repeat(1000)}`, 1], 'longer than 1000'],
      [['metaData->a', undefined], 'not undefined'],
      [['metaData->a', NaN], 'not NaN'],
      [['metaData->a', new Date(0)], 'not 1970'],
      [['metaData->a', { b: 1 }], 'not { b: 1 }'],
      [['metaData->a', '>', true], 'cannot be compared with true by ">"'],
      [['metaData->a', '>', null], 'cannot be compared with null'],
      [['metaData->a', 'like', 1], 'cannot be compared with 1 by "like"'],
    ])('misuse %# is explained', async (condition, message) => {
      await expect((async () => Doc.where(...condition).get())()).rejects.toThrow(message)
    })

    test('the path is part of the shape, and the operand is not', () => {
      const shapeOf = (...condition) => Doc.where(...condition).data.shape.where
      expect(shapeOf('metaData->a', 'x')).toEqual(shapeOf('metaData->a', 'y'))
      expect(shapeOf('metaData->a', 'x')).not.toEqual(shapeOf('metaData->b', 'x'))
    })
  },
  { only: ['sqlite'] },
)
