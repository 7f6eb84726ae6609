import { BelongsTo, Column, EnumModel, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('fuels')
class Fuel extends EnumModel {
  static readonly None = new Fuel(0, 'none')
  static readonly Diesel = new Fuel(2, 'diesel')
}

@Table('vehicles', { discriminator: 'kind', timestamps: true })
class Vehicle extends Model {
  @Column() declare name: string
  @Column({ default: 0 }) declare fuelId: number
  @BelongsTo(() => Fuel) declare fuel
}

@Table('cars')
class Car extends Vehicle {
  @Column() declare doors: number
}

@Table('taxis', { discriminatorValue: 'cab' })
class Taxi extends Car {
  @Column({ type: 'decimal', unique: true }) declare fare
}

@Table('bikes')
class Bike extends Vehicle {}

eachDatabase((context) => {
  beforeEach(() => context.reset([Fuel, Vehicle, Car, Taxi, Bike]))
  const count = async (table) => (await context.db.raw(`SELECT id FROM ${table}`)).length

  describe('enum models', () => {
    test('their table holds the cases, and reads give the cases themselves', async () => {
      const [none, diesel] = await Fuel.orderBy('id').get()
      expect(none).toBe(Fuel.None)
      expect(diesel).toBe(Fuel.Diesel)
      expect(await Fuel.find(2)).toBe(Fuel.Diesel)
      expect(await Fuel.where('name', 'none').first()).toBe(Fuel.None)
      expect(JSON.stringify(Fuel.Diesel)).toBe('{"id":2,"name":"diesel"}')
    })

    test('a relation to one needs no query, and the database refuses other ids', async () => {
      await Bike.create({ name: 'b', fuel: Fuel.Diesel })
      expect((await Vehicle.where('fuel', Fuel.Diesel).first()).fuel).toBe(Fuel.Diesel)
      await expect(Bike.create({ name: 'b', fuelId: 7 })).rejects.toThrow(/FOREIGN_KEY/)
    })

    test('cannot be written', async () => {
      for (const write of [
        () => Fuel.None.delete(),
        () => Fuel.None.save(),
        () => Fuel.create({ name: 'x' }),
      ]) {
        await expect(write()).rejects.toThrow('Fuel is an enum')
      }
    })
  })

  describe('sub-types', () => {
    const fleet = async () => [
      await Vehicle.create({ name: 'v' }),
      ...(await Car.createMany([{ name: 'c', doors: 3, kind: 'bikes' }])),
      await Taxi.create({ name: 't', doors: 4, fare: 9 }),
      await Bike.create({ name: 'b' }),
    ]

    test('reads through the parent give each class, whole, at one query a table', async () => {
      const made = await fleet()
      let read
      expect(
        await context.queries(async () => (read = await Vehicle.orderBy('id').get())),
      ).toHaveLength(3)
      expect(read).toStrictEqual(made)
      expect(read.map(({ kind }) => kind)).toEqual(['vehicles', 'cars', 'cab', 'bikes'])
      expect(read.some((vehicle) => vehicle.isDirty())).toBe(false)
    })

    test('a sub-type finds its own rows and those of its sub-types', async () => {
      const [, car, taxi, bike] = await fleet()
      expect(
        await Car.where('doors', '>', 2).where('name', '!=', 'x').orderBy('id').get(),
      ).toStrictEqual([car, taxi])
      expect(await Car.find(bike.id)).toBeNull()
    })

    test('writes reach every table, or none', async () => {
      const [, , taxi] = await fleet()
      await (await Vehicle.find(taxi.id)).update({ name: 'u', doors: 5, fare: '1.25' })
      expect(await Taxi.find(taxi.id)).toMatchObject({ name: 'u', doors: 5, fare: '1.25' })
      await expect(Taxi.create({ name: 'twin', doors: 1, fare: '1.25' })).rejects.toThrow(/UNIQUE/)
      await taxi.delete()
      expect([await count('vehicles'), await count('cars'), await count('taxis')]).toEqual([
        3, 1, 0,
      ])
    })

    test('a row of an unknown type is an error', async () => {
      await fleet()
      await context.db.raw("UPDATE vehicles SET kind = 'boats'")
      await expect(Vehicle.all()).rejects.toThrow(
        'a row of type "boats", which is no sub-type of Vehicle',
      )
    })
  })

  describe('the identity map', () => {
    async function inScope(work) {
      const db = await context.connect({ identity_map: true })
      const { id } = await Car.create({ name: 'a', doors: 2 })
      Model.useDatabase(db)
      await db.scope(() => work(id, db)).finally(() => Model.useDatabase(context.db))
    }

    test('is off by default', async () => {
      const { id } = await Bike.create({ name: 'a' })
      await context.db.scope(async () => expect(await Bike.find(id)).not.toBe(await Bike.find(id)))
    })

    test('gives one object for a row, however it is reached, within one scope', () =>
      inScope(async (id, db) => {
        const car = await Car.find(id)
        expect(await Vehicle.find(String(id))).toBe(car)
        expect(await Vehicle.where('name', 'a').first()).toBe(car)
        expect(await Bike.find(id)).toBeNull()
        expect(await db.scope(() => Car.find(id))).not.toBe(car)
      }))

    test('a query refreshes the object, and keeps its unsaved changes', () =>
      inScope(async (id) => {
        const car = await Car.find(id)
        car.name = 'mine'
        await context.db.raw('UPDATE cars SET doors = 5')
        await Car.all()
        expect([car.name, car.doors, car.isDirty('doors')]).toEqual(['mine', 5, false])
      }))

    test('is not stale after a batch write, a raw write, a rollback or a delete', () =>
      inScope(async (id, db) => {
        await Car.find(id)
        await Car.where('id', id).update({ name: 'batch' })
        expect((await Car.find(id)).name).toBe('batch')
        await db.raw("UPDATE vehicles SET name = 'raw'")
        expect((await Car.find(id)).name).toBe('raw')
        await Model.beginTransaction()
        await (await Car.find(id)).update({ name: 'undone' })
        await Model.rollBack()
        expect((await Car.find(id)).name).toBe('raw')
        await (await Car.find(id)).delete()
        expect(await Car.find(id)).toBeNull()
      }))
  })
})
