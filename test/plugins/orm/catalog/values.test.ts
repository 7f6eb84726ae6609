import fc from 'fast-check'
import { Column, InvalidValueError, Model, Table } from 'myelin/orm'
import { dialectOf } from '../../../../plugins/orm/dialects/index.js'
import { assertNoRoundedNumber } from '../../../../plugins/orm/dialects/codecs/json-numbers.js'
import { eachDatabase } from '../../../support/databases.js'
import { SERIAL, byHand, idsOf } from './by-hand.js'

function modelOf(type) {
  @Table('things')
  class Thing extends Model {
    @Column({ type, nullable: true }) declare v
    @Column({ nullable: true }) declare note: string
  }
  return Thing
}

const decode = (type, raw) => dialectOf('mysql').decoder({ table: 't', name: 'c', type })(raw)
const bytes = Buffer.from([1, 2])

test.each(
  Object.entries({
    string: [bytes, true, 2 ** 60],
    uuid: [bytes, 1],
    int: ['', 'abc', '9007199254740993', 2 ** 53, '0.1234567890123456789', bytes, true],
    bigint: ['', 'abc', '1.5', 2 ** 60, bytes],
    float: ['', '1,5', bytes],
    decimal: ['$1.00', 'NaN', '', bytes],
    bool: [2, -1, '', 'f', 'false', 'N', bytes, Buffer.from([2])],
    date: ['soon', '2026-02-30', '2026-01-01 10:00:00', 20260101],
    datetime: [
      '',
      '2026-02-30 10:00:00',
      '2026-01-01 25:00:00',
      '2026-01-01 10:00:0x',
      '2026-01-01T10:00+20:00',
      1e15,
    ],
    json: ['', '{a:1}', bytes],
  }),
)('a stored %s is never guessed at', (type, values) => {
  for (const raw of values) {
    expect(() => decode(type, raw)).toThrow(InvalidValueError)
    expect(() => decode(type, raw)).toThrow('Column "t.c" holds a value that is not ')
  }
})

test.each([
  ['string', 12, '12'],
  ['int', '12', 12],
  ['int', '12.50', 12.5],
  ['bigint', '5.0', '5'],
  ['float', '1.50', 1.5],
  ['decimal', '1.5', '1.50'],
  ['bool', '0', false],
  ['date', '2024-02-29 00:00:00+00', '2024-02-29'],
  ['date', '2026-12-31', '2026-12-31'],
])('a %s that is stored as %p is %p', (type, raw, value) => {
  expect(decode(type, raw)).toBe(value)
})

test('JSON that JavaScript wrote is never taken for rounded, whatever its strings hold', () => {
  const property = fc.property(
    fc.jsonValue(),
    fc.string({ unit: fc.constantFrom('"', '\\', '9007199254740993') }),
    (value, text) => {
      const json = JSON.stringify([text, value, 9007199254740992])
      expect(() => assertNoRoundedNumber({ name: 'c' }, json, json)).not.toThrow()
      expect(() => assertNoRoundedNumber({ name: 'c' }, json.replace(/2]$/, '3]'), json)).toThrow(
        'would round',
      )
    },
  )
  fc.assert(property)
})

eachDatabase((context) => {
  const tableWith = (type, ...values) =>
    byHand(
      context,
      `CREATE TABLE things (${SERIAL[context.name]}, v ${type}, note VARCHAR(20))`,
      `INSERT INTO things (v) VALUES ${values.map((value) => `(${value})`)}`,
    )

  test('a bit is a bool', async () => {
    const Thing = modelOf('bool')
    await tableWith('BIT(1)', ...(context.name === 'sqlite' ? [0, 1] : ["b'0'", "b'1'"]))
    expect((await Thing.orderBy('id').get()).map(({ v }) => v)).toEqual([false, true])
    expect(
      await Thing.query().selectRaw('v as flag', [], 'bool').orderBy('id').getRaw(),
    ).toMatchObject([{ flag: false }, { flag: true }])
    if (context.name === 'postgres') return
    expect([await Thing.query().min('v'), await Thing.query().max('v')]).toEqual([false, true])
    await (await Thing.find(2)).update({ v: false })
    await Thing.create({ v: true })
    expect(await idsOf(Thing.where('v', true))).toEqual([3])
    expect(await idsOf(Thing.whereIn('v', [false]).orderBy('id'))).toEqual([1, 2])
  })

  test('a value that is not understood is an error wherever it is read', async () => {
    const Thing = modelOf('bool')
    await tableWith('VARCHAR(5)', "'no'")
    for (const read of [
      () => Thing.all(),
      () => Thing.query().getRaw(),
      () => Thing.query().pluck('v'),
    ]) {
      await expect(read()).rejects.toThrow('Column "things.v" holds a value that is not 0 or 1')
    }
  })

  test('a BIGINT is a number to a model that says so, as far as one can hold it', async () => {
    const Thing = modelOf('int')
    await tableWith('BIGINT', 5, '9007199254740993')
    await context.db.raw('INSERT INTO things (id, v) VALUES (3000000000, 3000000001)')
    expect(await Thing.find(1)).toMatchObject({ id: 1, v: 5 })
    await (await Thing.find(3_000_000_000)).update({ note: 'found' })
    expect(await Thing.whereIn('v', [3_000_000_001]).pluck('note')).toEqual(['found'])
    await expect(Thing.find(2)).rejects.toThrow('not a number that JavaScript holds exactly')
  })

  test('a uuid in upper case is found', async () => {
    const Thing = modelOf('uuid')
    const uuid = 'ABCDEF00-0000-4000-8000-000000000000'
    await tableWith(context.name === 'postgres' ? 'UUID' : 'CHAR(36)', `'${uuid}'`)
    const { v } = await Thing.find(1)
    expect([await Thing.where('v', v).count(), await Thing.whereIn('v', [v]).count()]).toEqual([
      1, 1,
    ])
    expect(await Thing.where('v', '!=', v).count()).toBe(0)
  })

  test.each([false, true])(
    'a long number in JSON is never rounded by a save (identity map: %p)',
    async (isOn) => {
      const Thing = modelOf('json')
      await tableWith('JSON', `'{"ref":9007199254740993,"n":1}'`)
      const db = await context.connect({ identity_map: isOn })
      Model.useDatabase(db)
      await db.scope(async () => {
        const thing = await Thing.find(1)
        await Thing.all()
        await thing.update({ note: 'other column' })
        thing.v.n = 2
        await expect(thing.save()).rejects.toThrow(
          'Column "things.v" holds a number with more digits',
        )
        await expect(thing.update({ v: { ...thing.v, n: 3 } })).rejects.toThrow(InvalidValueError)
        expect((await db.execute('SELECT v FROM things')).rows[0][0]).toContain('9007199254740993')
        await thing.update({ v: { ref: '9007199254740993' } })
        expect(await Thing.query().pluck('v')).toEqual([{ ref: '9007199254740993' }])
      })
    },
  )
})
