import {
  BelongsTo,
  BelongsToMany,
  Column,
  HasMany,
  InvalidValueError,
  Model,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { SERIAL, byHand } from '../catalog/by-hand.js'

const bytes = (hex) => Buffer.from(hex, 'hex')

@Table('labels')
class Label extends Model {
  @Column({ type: 'binary', length: 4, primary: true }) declare id: Buffer
}

@Table('devices')
class Device extends Model {
  @Column({ type: 'binary', length: 4, primary: true }) declare id: Buffer
  @Column({ type: 'binary', nullable: true, index: true }) declare firmware: Buffer
  @Column({ type: 'time', default: '08:00' }) declare wakesAt: string
  @Column({ type: 'int', array: true, default: [] }) declare ports: number[]
  @Column({ type: 'datetime', array: true, nullable: true }) declare boots: Date[]
  @Column({ values: ['on', 'off'], nativeEnum: 'power', default: 'off' }) declare power: string
  @Column({ values: ['on', 'off'], nativeEnum: 'power', array: true, nullable: true })
  declare history: string[]
  @HasMany(() => Reading) declare readings: Reading[]
  @BelongsToMany(() => Label) declare labels: Label[]
}

@Table('readings')
class Reading extends Model {
  @Column({ type: 'binary', length: 4 }) declare deviceId: Buffer
  @BelongsTo(() => Device) declare device: Device
}

@Table('lines')
class Line extends Model {
  @Column({ type: 'bigint', unsigned: true }) declare id: string
  @Column({ type: 'decimal', precision: 8, scale: 3 }) declare price: string
  @Column({ unsigned: true, defaultSql: '1 + 1' }) declare qty: number
  @Column({ type: 'decimal', generatedAs: 'price * qty' }) declare total: string
  @Column({ generatedAs: 'qty * 2', virtual: true }) declare doubled: number
  @Column({ defaultSql: 'CURRENT_TIMESTAMP' }) declare addedAt: Date
}

@Table('remarks')
class Remark extends Model {
  @Column({ type: 'bigint' }) declare lineId: string
  @BelongsTo(() => Line) declare line: Line
}

eachDatabase((context) => {
  describe('in tables that Myelin made', () => {
    beforeEach(async () => {
      await context.reset()
      await context.db.createTables([Reading, Remark])
    })

    test('bytes serve as a key, in conditions and in relations', async () => {
      // Neither is valid UTF-8, so as text they would be the same.
      const [one, other] = await Device.createMany([
        { id: new Uint8Array([0xff, 0]) },
        { id: bytes('fe00') },
      ])
      expect(Buffer.isBuffer(one.id)).toBe(true)
      await Reading.createMany([{ device: one }, { device: other }, { device: other }])
      await one.relation('labels').attach([await Label.create({ id: bytes('80') })])

      expect((await Device.find(bytes('fe00'))).id).toEqual(bytes('fe00'))
      expect(await Device.where('id', bytes('ff')).count()).toBe(0)
      expect(await Device.whereIn('id', [one.id, bytes('00')]).pluck('id')).toEqual([one.id])
      const devices = await Device.with('readings', 'labels').orderBy('id').get()
      expect(devices.map(({ readings, labels }) => [readings.length, labels.length])).toEqual([
        [2, 0],
        [1, 1],
      ])
      await expect(Device.create({ id: bytes('0102030405') })).rejects.toThrow('at most 4 bytes')
      await expect(Device.create({ id: 'text' })).rejects.toThrow(/"devices.id" takes a Buffer/)
    })

    test('a change inside a Buffer or an array is saved', async () => {
      const created = await Device.create({
        id: bytes('01'),
        firmware: bytes('0000'),
        ports: ['80'],
      })
      expect([created.ports, created.wakesAt]).toEqual([[80], '08:00:00'])
      context.db.clearIdentityMap()
      for (const device of [created, await Device.first()]) {
        expect(device.isDirty()).toBe(false)
        device.firmware[0]++
        device.ports.push(null)
        expect([device.isDirty('firmware'), device.isDirty('ports')]).toEqual([true, true])
        await device.save()
        expect(device.isDirty()).toBe(false)
      }
      expect(await Device.query().pluck('firmware')).toEqual([bytes('0100')])
      expect(await Device.where('ports', [80, null]).pluck('ports')).toEqual([[80, null]])
      expect((await Device.create({ id: bytes('02') })).ports).toEqual([])
    })

    test('JSON has bytes as Base64', async () => {
      const device = await Device.create({ id: bytes('ff00'), boots: [new Date(0)] })
      expect(JSON.parse(JSON.stringify(device))).toMatchObject({
        id: '/wA=',
        firmware: null,
        boots: ['1970-01-01T00:00:00.000Z'],
      })
    })

    test.each([
      [{ ports: 80 }, '"devices.ports" takes an array of int'],
      [{ ports: [[80]] }, '"devices.ports" takes a whole number'],
      [{ ports: [undefined] }, '"devices.ports" takes a whole number'],
      [{ history: ['on', 'dim'] }, '"devices.history" takes one of'],
      [{ wakesAt: '8 am' }, '"devices.wakes_at" takes a time'],
    ])('%j is refused', async (values, message) => {
      await expect(Device.create({ id: bytes('01'), ...values })).rejects.toThrow(message)
      expect(await Device.count()).toBe(0)
    })

    test('an array is compared only as a whole', async () => {
      await expect(Device.where('ports', '>', [1]).get()).rejects.toThrow('only with = or !=')
      await expect(Device.where('history', 'like', 'o%').get()).rejects.toThrow('is of type array')
      await expect(Device.query().sum('ports')).rejects.toThrow('has no sum')
    })

    test('the database holds a native enum to its values', async () => {
      await Device.create({ id: bytes('01'), power: 'on', history: ['off', null] })
      expect(await Device.whereIn('power', ['on']).pluck('history')).toEqual([['off', null]])
      await expect(context.db.raw("UPDATE devices SET power = 'dim'")).rejects.toThrow()
    })

    test('SQL defaults and generated columns are read back, and never written', async () => {
      const line = Object.assign(new Line(), { price: '1.253', total: '9.00' })
      await line.save()
      expect(line).toMatchObject({ id: '1', qty: 2, total: '2.51', doubled: 4 })
      expect(Math.abs(line.addedAt - Date.now())).toBeLessThan(60_000)
      await line.update({ qty: 3, total: '0' })
      expect([line.total, line.doubled, line.isDirty()]).toEqual(['3.76', 6, false])
      expect(await Line.where('addedAt', line.addedAt).where('total', '3.76').count()).toBe(1)

      line.total = '1.00'
      await expect(line.save()).rejects.toThrow('Line.total is read-only')
      await expect(Line.where('qty', 3).update({ total: '1' })).rejects.toThrow('read-only')
    })

    test('a foreign key takes the sign of its key', async () => {
      const line = await Line.create({ price: 1 })
      await Remark.create({ line })
      expect((await Remark.with('line').first()).line.id).toBe('1')
      await expect(Line.create({ price: 1, qty: -1 })).rejects.toThrow(InvalidValueError)
    })
  })

  test.each([
    ['int', 1],
    ['bigint', '1'],
  ])('a 64-bit counter declared as %s has one type', async (type, id) => {
    @Table('notes')
    class Note extends Model {
      @Column({ type }) declare id: unknown
    }
    await byHand(context, `CREATE TABLE notes (${SERIAL[context.name]})`)
    expect([(await Note.create({})).id, ...(await Note.query().pluck('id'))]).toEqual([id, id])
    context.db.clearIdentityMap()
    expect((await Note.first()).id).toBe(id)
  })
})

test.each([
  [{ type: 'text', unsigned: true }, 'is unsigned, but text is no number'],
  [{ type: 'text', nativeEnum: true }, 'has nativeEnum'],
  [{ type: 'int', default: 1, defaultSql: '1' }, 'has both default and defaultSql'],
  [{ type: 'int', generatedAs: '1', generate: () => 1 }, 'has both generate and generatedAs'],
  [{ type: 'int', generatedAs: '' }, 'needs SQL as text'],
  [{ type: 'int', virtual: true }, 'is virtual, which needs generatedAs'],
  [{ type: 'int', array: true, primary: true }, 'is an array, which cannot be a key'],
])('%j is refused where it is declared', (options, message) => {
  class Thing extends Model {}
  expect(() => Column(options)(Thing.prototype, 'part')).toThrow(`Thing.part ${message}`)
})
