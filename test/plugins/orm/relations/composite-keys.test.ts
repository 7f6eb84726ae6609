import {
  BelongsTo,
  BelongsToMany,
  Column,
  HasMany,
  HasOne,
  Model,
  type Related,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('lines', { primaryKey: ['orderId', 'lineNo'] })
class Line extends Model {
  @Column({ type: 'int' }) declare orderId
  @Column({ type: 'int' }) declare lineNo
  @Column({ type: 'int', default: 1 }) declare quantity
  @HasMany(() => Note, { dependent: 'nullify' }) declare notes
  @HasOne(() => Parcel, { dependent: 'destroy' }) declare parcel
  @BelongsToMany(() => Label, { dependent: 'deleteAll' }) declare labels
}

@Table('notes')
class Note extends Model {
  @Column({ type: 'int' }) declare orderId
  @Column({ type: 'int', nullable: true }) declare line
  @BelongsTo(() => Line, { foreignKey: ['orderId', 'line'] }) declare subject: Related<Line>
}

@Table('parcels')
class Parcel extends Model {
  @Column({ type: 'int', primary: true }) declare orderId
  @Column({ type: 'int', primary: true }) declare lineNo
  @BelongsTo(() => Line) declare line: Related<Line>
}

@Table('labels', { primaryKey: ['language', 'day'] })
class Label extends Model {
  @Column({ type: 'string', length: 20 }) declare language
  @Column({ type: 'date' }) declare day
}

const keys = (lines) => lines.map(({ orderId, lineNo }) => [orderId, lineNo])
const KEYS = [
  [1, 1],
  [1, 2],
  [2, 1],
  [2, 2],
]
const createLines = (list) =>
  Line.createMany(list.map(([orderId, lineNo]) => ({ orderId, lineNo })))

eachDatabase((context) => {
  let lines
  beforeAll(() => context.reset([Line, Note, Parcel, Label]))
  beforeEach(async () => {
    await context.db.raw('DELETE FROM label_line')
    for (const type of [Note, Parcel, Line, Label]) await type.query().delete()
    lines = await createLines(KEYS)
  })
  const quantities = () => Line.orderBy('orderId').orderBy('lineNo').pluck('quantity')

  test('a row is found, changed and deleted by all of its key', async () => {
    await (await Line.find([1, '2'])).update({ quantity: 5, lineNo: 9 })
    await lines[2].delete()
    expect(await quantities()).toEqual([1, 5, 1])
    expect([await Line.find([2, 1]), await Line.find([1, 'abc'])]).toEqual([null, null])
    await expect(Line.findOrFail([7, 2])).rejects.toThrow('no Line with the key "7,2"')
    for (const key of [1, [1], [1, 2, 3], [1, null], [1, {}]])
      await expect(Line.find(key)).rejects.toThrow(
        'Line.find() takes a key as a list of (orderId, lineNo)',
      )
    await expect(Line.create({ orderId: 3 })).rejects.toThrow('needs a value for its key "lineNo"')
    await expect(Line.query().update({ lineNo: 3 })).rejects.toThrow(
      'Line.lineNo tells what a row is',
    )
  })

  test('a batch write with a limit, a page and the identity map go by all of the key', async () => {
    expect(
      await Line.orderBy('orderId').orderBy('lineNo').offset(1).limit(2).update({ quantity: 0 }),
    ).toBe(2)
    expect(await quantities()).toEqual([1, 0, 0, 1])
    expect(keys((await Line.paginate(2, 2)).data)).toEqual(KEYS.slice(2))
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    await db.scope(async () => {
      const all = await Line.orderBy('orderId').orderBy('lineNo').get()
      expect(await Line.find([2, 1])).toBe(all[2])
      expect(new Set(all).size).toBe(4)
    })
  })

  test('relations are loaded, tested and counted in both directions', async () => {
    await lines[1].relation('notes').create({})
    await Note.createMany([{ subject: lines[2] }, { subject: lines[2] }, { orderId: 1 }])
    await lines[3].relation('parcel').create({})
    const loaded = await Line.with('notes.subject', 'parcel.line')
      .withCount('notes')
      .orderBy('orderId')
      .orderBy('lineNo')
      .get()
    expect(loaded.map(({ notes, notesCount }) => [notes.length, notesCount])).toEqual([
      [0, 0],
      [1, 1],
      [2, 2],
      [0, 0],
    ])
    expect(keys([loaded[1].notes[0].subject, loaded[3].parcel.line])).toEqual([
      [1, 2],
      [2, 2],
    ])
    expect(keys(await Line.whereHas('parcel').get())).toEqual([[2, 2]])
    expect(await Note.whereIn('subject', [lines[0], lines[2], null]).count()).toBe(3)
    const limited = await Line.with('notes', (notes) => notes.limit(1)).find([2, 1])
    expect(limited.notes).toHaveLength(1)
    await expect(Note.create({ orderId: 1, line: 3 })).rejects.toMatchObject({
      name: 'ForeignKeyConstraintError',
    })
  })

  test('emptying a foreign key keeps a column that is required', async () => {
    const note = await Note.create({ subject: lines[1] })
    await note.update({ subject: null })
    expect(await Note.with('subject').first()).toMatchObject({
      orderId: 1,
      line: null,
      subject: null,
    })
  })

  test('many-to-many links take models and lists', async () => {
    const [en] = await Label.createMany([
      { language: 'en', day: '2026-01-01' },
      { language: 'en', day: '2026-01-02' },
      { language: 'de', day: '2026-01-01' },
    ])
    const line = await lines[1].load('labels')
    await line.relation('labels').attach([en, ['de', '2026-01-01']])
    await lines[2].relation('labels').attach(en)
    await line.relation('labels').sync([
      ['de', '2026-01-01'],
      ['en', '2026-01-02'],
    ])
    const expected = [
      { language: 'de', day: '2026-01-01' },
      { language: 'en', day: '2026-01-02' },
    ]
    expect(line.labels).toMatchObject(expected)
    expect((await Line.with('labels').find([1, 2])).labels).toMatchObject(expected)
    expect(await line.relation('labels').count()).toBe(2)
    expect(keys(await Line.where('labels', en).get())).toEqual([[2, 1]])
    await expect(line.relation('labels').attach(['en', '2026-01-01'])).rejects.toThrow(
      'takes each key as a list of (language, day)',
    )
  })

  test('destroying follows relations, for more keys than one statement takes', async () => {
    const many = Array.from({ length: 1100 }, (_, index) => [10 + index, index % 3])
    await createLines(many)
    await Parcel.createMany([...many, [1, 1]].map(([orderId, lineNo]) => ({ orderId, lineNo })))
    await Note.create({ orderId: 10, line: 0 })
    expect((await Line.with('parcel').get()).filter(({ parcel }) => parcel)).toHaveLength(1101)
    expect(await Line.destroyMany(many)).toBe(1100)
    expect([await Line.count(), await Parcel.count(), await Note.query().pluck('line')]).toEqual([
      4,
      1,
      [null],
    ])
    await expect(Line.destroyMany([1, 2])).rejects.toThrow('takes a key as a list')
  })
})

test('a foreign key with too few columns is named', () => {
  @Table('stubs')
  class Stub extends Model {
    @Column({ type: 'int' }) declare lineId
    @BelongsTo(() => Line, { foreignKey: 'lineId' }) declare line: Related<Line>
  }
  expect(() => Stub.with('line')).toThrow('Stub.line refers to (orderId, lineNo) by (lineId)')
})
