import {
  BelongsTo,
  BelongsToMany,
  Column,
  DependentStrategy,
  EnumModel,
  HasMany,
  Model,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'
import { failure, ids } from './blog.js'

const dependent = DependentStrategy.Destroy

@Table('colours')
class Colour extends EnumModel {
  static Red = new Colour(1, 'red')
  static Blue = new Colour(2, 'blue')
  @HasMany(() => Vehicle) declare vehicles
}

@Table('garages')
class Garage extends Model {
  @HasMany(() => Vehicle, { dependent }) declare vehicles
  @BelongsToMany(() => Colour) declare paints
}

@Table('vehicles', { discriminator: 'kind' })
class Vehicle extends Model {
  @Column() declare garageId: number
  @Column({ default: 1 }) declare colourId: number
  @BelongsTo(() => Garage) declare garage
  @BelongsTo(() => Colour) declare colour
}

@Table('cars')
class Car extends Vehicle {
  @Column({ default: 4 }) declare doors: number
}

@Table('trucks')
class Truck extends Vehicle {
  @Column({ nullable: true }) declare towsId: number
  @BelongsTo(() => Vehicle) declare tows
  @HasMany(() => Crate, { dependent }) declare crates
}

@Table('crates')
class Crate extends Model {
  @Column() declare truckId: number
  @BelongsTo(() => Truck) declare truck
}

eachDatabase((context) => {
  beforeEach(async () => {
    await context.reset([Colour, Garage, Vehicle, Car, Truck, Crate])
    await Garage.createMany([{}, {}])
    await Car.create({ garageId: 1 })
    await Truck.createMany([{ garageId: 1, towsId: 1, colourId: 2 }, { garageId: 2 }])
    await Crate.createMany([2, 2, 3].map((truckId) => ({ truckId })))
  })

  test('in a mixed result, an inherited relation loads for all, and an own one for that sub-type', async () => {
    const [car, truck, other] = await Vehicle.orderBy('id').get()
    const loads = [
      () => car.load('garage'),
      () => truck.load('garage', 'crates'),
      () => other.load('crates'),
    ]
    expect(await context.queries(() => Promise.all(loads.map((load) => load())))).toHaveLength(2)
    expect([other.garage.id, ids(truck.crates), ids(other.crates)]).toEqual([2, [1, 2], [3]])
    await truck.load('tows', 'garage.vehicles')
    expect(truck.tows).toBeInstanceOf(Car)
    expect(truck.garage.vehicles.map((vehicle) => vehicle.constructor)).toEqual([Car, Truck])
  })

  test("destroy() follows a sub-type's own dependents, and empties every table", async () => {
    await Garage.destroyMany(1)
    const rows = (table) => context.db.raw(`select id from ${table}`).then(ids)
    expect(await Promise.all(['vehicles', 'cars', 'trucks', 'crates'].map(rows))).toEqual([
      [3],
      [],
      [3],
      [3],
    ])
  })

  test('a belongsTo to an enum needs no query', async () => {
    const car = await Car.find(1)
    expect(car.colour).toBe(Colour.Red)
    expect(await context.queries(() => car.load('colour'))).toEqual([])
    car.colour = Colour.Blue
    await car.save()
    expect((await Car.with('colour').first()).toJSON()).toMatchObject({
      colourId: 2,
      colour: { name: 'blue' },
    })
  })

  test('an enum can be linked and queried, but holds nothing between requests', async () => {
    const garage = await Garage.find(1)
    await garage.relation('paints').sync([Colour.Blue])
    expect((await garage.load('paints')).paints[0]).toBe(Colour.Blue)
    expect(await Colour.Red.relation('vehicles').count()).toBe(2)
    await expect(Colour.Red.load('vehicles')).rejects.toThrow(
      failure('E_RELATION_USAGE', "relation('vehicles')"),
    )
  })
})
