import {
  Column,
  DefaultScope,
  Model,
  NotNullConstraintError,
  Table,
  UniqueConstraintError,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

const range = (length) => Array.from({ length }, (_, n) => n)
const by = ['email']
let tokens = 0
let tenant = 1

@Table('users', { timestamps: true, version: true })
class User extends Model {
  @Column({ unique: true }) declare email: string
  @Column({ length: 10 }) declare name: string
  @Column({ type: 'string', nullable: true, unique: true }) declare nick: string | null
  @Column({ default: 'member' }) declare role: string
  @Column({ type: 'int', generate: () => ++tokens }) declare token: number
  @Column({ type: 'json', nullable: true }) declare settings: unknown

  beforeSave() {
    throw new Error('no hook may run')
  }
}

@Table('skus', { softDelete: true, indexes: [{ columns: ['tenantId', 'code'], unique: true }] })
class Sku extends Model {
  @Column({ type: 'int', readOnly: true, generate: () => tenant }) declare tenantId: number
  @Column() declare code: string
  @Column({ type: 'string', nullable: true, unique: true }) declare ean: string | null
  @Column({ default: 0 }) declare stock: number

  @DefaultScope()
  static tenant(rows) {
    rows.where('tenantId', tenant)
  }
}

@Table('vehicles', { discriminator: 'kind', version: true })
class Vehicle extends Model {
  @Column({ unique: true }) declare plate: string
  @Column({ default: 'red' }) declare colour: string
}

@Table('cars')
class Car extends Vehicle {
  @Column() declare doors: number
}

eachDatabase((context) => {
  const stored = (...columns) =>
    User.orderBy('email')
      .select('email', ...columns)
      .getRaw()
  beforeAll(() => context.reset([User, Sku, Vehicle, Car]))
  beforeEach(() => User.query().delete())

  test('it inserts what is missing, and writes the given columns of rows that differ', async () => {
    await User.upsert(
      ['a', 'b', 'c'].map((email) => ({
        email,
        name: 'old',
        role: 'admin',
        settings: { long: 1, a: 2 },
      })),
      { by },
    )
    await context.db.raw("UPDATE users SET created_at = '2001-01-01', updated_at = '2001-01-01'")
    const before = await User.orderBy('email').get()
    const rows = [
      { email: 'a', name: 'new' },
      { email: 'b', role: 'guest', nick: 'bee', name: undefined },
      { email: 'c', name: 'old', settings: { long: 1, a: 2 } },
      { email: 'd', name: 'new' },
    ]
    expect(await User.upsert(rows, { by })).toEqual({ inserted: 1, updated: 2 })
    const after = await User.orderBy('email').get()
    const updatedAt = expect.any(Date)
    expect(after.map((user) => user.toJSON())).toEqual([
      { ...before[0], name: 'new', version: 2, updatedAt },
      { ...before[1], role: 'guest', nick: 'bee', version: 2, updatedAt },
      { ...before[2] },
      expect.objectContaining({ role: 'member', token: tokens, version: 1, nick: null }),
    ])
    expect(after.map((user) => user.updatedAt > before[0].updatedAt)).toEqual([
      true,
      true,
      false,
      true,
    ])
  })

  test('rows with one key act one after another, and `update` limits what later ones change', async () => {
    const rows = [
      { email: 'a', name: 'first', role: 'first' },
      { email: 'a', name: 'second', role: 'second' },
      { email: 'a', nick: 'third' },
    ]
    expect(await User.upsert(rows, { by, update: ['name'] })).toEqual({ inserted: 1, updated: 0 })
    expect(await stored('name', 'role', 'nick')).toEqual([
      { email: 'a', name: 'second', role: 'first', nick: null },
    ])
    expect(await User.upsert(rows, { by })).toEqual({ inserted: 0, updated: 1 })
    const others = rows.map((row) => ({ ...row, email: 'b' }))
    expect(await User.insertOrIgnore([...rows, ...others], { by })).toBe(1)
    expect(await stored('role', 'nick')).toEqual([
      { email: 'a', role: 'second', nick: 'third' },
      { email: 'b', role: 'first', nick: null },
    ])
  })

  test.each(['upsert', 'insertOrIgnore'])(
    '%s hides no other error, and is all or nothing',
    async (method) => {
      await User.upsert([{ email: 'taken', name: 'old', nick: 'nick' }], { by })
      const good = range(510).map((n) => ({ email: `a${n}`, name: 'new' }))
      const clash = await User[method]([...good, { email: 'z', name: 'new', nick: 'nick' }], {
        by,
      }).catch((error) => error)
      expect(clash).toBeInstanceOf(UniqueConstraintError)
      expect(clash.columns).toEqual(['nick'])
      await expect(User[method]([good[0], { email: 'z' }], { by })).rejects.toThrow(
        NotNullConstraintError,
      )
      await expect(
        User[method]([{ email: 'taken', name: 'far too long' }], { by }),
      ).rejects.toThrow('E_INVALID_VALUE')
      expect(await stored('name')).toEqual([{ email: 'taken', name: 'old' }])
    },
  )

  test('many rows take few statements', async () => {
    const rows = (name) => range(600).map((n) => ({ email: `a${n}`, name: `${name}${n}` }))
    await User.upsert(rows('old').slice(100), { by })
    let result
    const statements = await context.queries(
      async () => (result = await User.upsert(rows('new'), { by })),
    )
    expect(result).toEqual({ inserted: 100, updated: 500 })
    expect(statements.length).toBeLessThan(25)
    expect(
      await User.whereRaw('SUBSTR(name, 4) = SUBSTR(email, 2)')
        .where('name', 'like', 'new%')
        .count(),
    ).toBe(600)
  })

  test.each([
    [[], { by: ['name'] }, 'users has no unique key on that'],
    [[], undefined, 'needs a list of columns as "by"'],
    [[], { by: ['emial'] }, 'has no column "emial"'],
    [[], { by: ['settings'] }, 'cannot go by settings'],
    [[], { by, updates: [] }, 'has no option "updates"'],
    [[], { by, update: ['id'] }, 'cannot update id'],
    [{ email: 'a' }, { by }, 'takes a list of rows'],
    [[null], { by }, 'unlike the row at index 0'],
    [[{ email: 'a', nmae: 'x' }], { by }, 'has no column "nmae"'],
    [[{ email: 'a', version: 7 }], { by }, 'cannot set version'],
    [
      [{ nick: 'a' }, { nick: null }],
      { by: ['nick'] },
      'nick, which has no value in the row at index 1',
    ],
  ])('it refuses %j with %j', async (rows, options, message) => {
    await expect(User.upsert(rows, options)).rejects.toThrow(message)
  })

  test('concurrent calls in any order count each insert once, and lose no update', async () => {
    const call = (n) => {
      const rows = range(30).map((at) => ({ email: `a${(at * 7 + n * 3) % 40}`, name: `n${n}` }))
      return User.upsert(rows, { by })
    }
    const results = await Promise.all(range(8).map(call))
    const total = (name) => results.reduce((sum, result) => sum + result[name], 0)
    expect([total('inserted'), total('updated')]).toEqual([40, 200])
    expect([await User.count(), await User.query().sum('version')]).toEqual([40, 240])
  })

  test("a race for one key does not end the callers' transactions", async () => {
    for (const email of ['a', 'b', 'c']) {
      const call = (n) =>
        Model.transaction(async () => {
          const rows = [{ email, name: `n${n}` }]
          return n % 4
            ? (await User.upsert(rows, { by })).inserted
            : User.insertOrIgnore(rows, { by })
        })
      expect((await Promise.all(range(8).map(call))).sort()).toEqual([0, 0, 0, 0, 0, 0, 0, 1])
    }
  })

  test('it never changes a row that a default scope or a soft delete hides', async () => {
    const own = { by: ['tenantId', 'code'] }
    tenant = 1
    await Sku.upsert([{ code: 'a', ean: '1', stock: 1 }], own)
    tenant = 2
    expect(await Sku.upsert([{ code: 'a', stock: 2 }], own)).toEqual({ inserted: 1, updated: 0 })
    const theirs = [{ code: 'b', ean: '1', stock: 9 }]
    await expect(Sku.upsert(theirs, { by: ['ean'] })).rejects.toThrow('Sku does not see that row')
    await expect(Sku.upsert([{ tenantId: 1, code: 'a' }], own)).rejects.toThrow(
      'cannot set tenantId',
    )
    await expect(Sku.updateOrCreate({ ean: '1' }, theirs[0])).rejects.toThrow(UniqueConstraintError)
    expect(await Sku.insertOrIgnore(theirs, { by: ['ean'] })).toBe(0)
    await Sku.query().delete()
    await expect(Sku.upsert([{ code: 'a', stock: 9 }], own)).rejects.toThrow(UniqueConstraintError)
    expect(await context.db.raw('SELECT stock FROM skus ORDER BY stock')).toEqual([
      { stock: 1 },
      { stock: 2 },
    ])
  })

  test("it writes both tables of a sub-type, and leaves another type's row alone", async () => {
    const cars = (doors) =>
      ['a', 'b'].map((plate, n) => ({ plate, colour: `${doors}`, doors: doors + n }))
    await Car.upsert(cars(2), { by: ['plate'] })
    expect(await Car.upsert(cars(4), { by: ['plate'] })).toEqual({ inserted: 0, updated: 2 })
    expect(await Car.orderBy('plate').get()).toMatchObject(
      cars(4).map((car) => ({ ...car, version: 2 })),
    )
    await Vehicle.create({ plate: 'c' })
    await expect(Car.upsert([{ plate: 'c', doors: 1 }], { by: ['plate'] })).rejects.toThrow(
      'does not see',
    )
  })
})
