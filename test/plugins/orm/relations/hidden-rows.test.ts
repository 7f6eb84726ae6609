import {
  BelongsTo,
  BelongsToMany,
  Column,
  Condition,
  DefaultScope,
  HasMany,
  Model,
  Table,
} from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('users')
class User extends Model {
  @HasMany(() => Team, { foreignKey: 'ownerId' }) declare owned
  @BelongsToMany(() => Team, { pivot: () => Seat }) declare seats
  @BelongsToMany(() => Team, { pivot: () => Visit }) declare visits
}

@Table('teams', { softDelete: true })
class Team extends Model {
  @Column({ type: 'int', readOnly: true, generate: () => 1 }) declare tenantId
  @Column({ type: 'string' }) declare name
  @Column({ type: 'int', nullable: true }) declare ownerId
  @BelongsTo(() => User) declare owner
  @BelongsTo(() => User, { foreignKey: 'tenantId', constraint: false }) declare account

  @DefaultScope()
  static tenant(rows) {
    rows.where('tenantId', 1)
  }
}

class Link extends Model {
  @Column({ type: 'int' }) declare userId
  @Column({ type: 'int' }) declare teamId
  @Column({ type: 'string', default: 'guest' }) declare role
}

@Table('seats', { primaryKey: ['userId', 'teamId'], softDelete: true })
class Seat extends Link {}

@Table('visits', { softDelete: true })
class Visit extends Link {}

const names = (teams) => teams.map(({ name }) => name)

eachDatabase((context) => {
  beforeEach(() => context.reset([User, Team, Seat, Visit]))

  test.each([
    ['seats', Seat, ['admin', 'guest']],
    ['visits', Visit, ['admin', 'admin', 'guest']],
  ])('%s that were deleted softly can be attached again', async (name, Pivot, stored) => {
    const user = await User.create({})
    const [team, other] = await Team.createMany([{ name: 'a' }, { name: 'b' }])
    await user.relation(name).attach([team, other], { role: 'admin' })
    await user.relation(name).detach()
    await user.relation(name).attach(team)
    expect((await user.relation(name).get()).map(({ pivot }) => pivot.role)).toEqual(['guest'])
    expect(await Pivot.withDeleted().orderBy('role').pluck('role')).toEqual(stored)
  })

  test('updateOrCreate() makes no row for another tenant', async () => {
    const [own, foreign] = await User.createMany([{}, {}])
    for (const match of [{ tenantId: 2 }, { tenant_id: '2' }, { account: foreign }]) {
      await expect(Team.updateOrCreate(match, { name: 'a' })).rejects.toThrow(
        'Team.updateOrCreate() found no row, and cannot give a new one that tenantId',
      )
    }
    await Team.updateOrCreate({ tenantId: '1', name: 'b' }, {})
    await Team.updateOrCreate({ account: own, name: 'c' }, {})
    expect(names(await Team.withoutScope(Team.tenant).orderBy('id').get())).toEqual(['b', 'c'])
  })

  test('with() and load() wait for a function that is async', async () => {
    const user = await User.create({})
    await Team.createMany(['a', 'b'].map((name) => ({ name, ownerId: user.id })))
    const narrow = async (teams) => {
      await Team.count()
      teams.where('name', 'b')
    }
    await user.load('owned', narrow)
    expect(names(user.owned)).toEqual(['b'])
    expect(names((await User.with('owned', narrow).first()).owned)).toEqual(['b'])
  })

  test('a scope that returns its conditions is refused', async () => {
    const named = (name) => (teams) => teams.where('name', name)
    expect(() => Team.scoped(named)).toThrow('A scope of Team returned a function')
    for (const scope of [() => Team.where('name', 'a'), (teams) => teams.clone().limit(1)])
      expect(() => Team.scoped(scope)).toThrow('A scope of Team returned a query')

    @Table('users')
    class Careless extends Model {
      @DefaultScope()
      static own() {
        return Condition.EQUAL('id', 1)
      }
    }
    await expect(Careless.count()).rejects.toThrow('Careless.own returned a query or a condition')
  })

  test('a misspelt column of a pivot is named with its model', async () => {
    const user = await User.create({})
    await expect(user.relation('seats').orderBy('pivot.rol').get()).rejects.toThrow(
      'Seat has no column "rol". Did you mean "role"?',
    )
  })

  test('the identity map hands on no hidden row that a relation was asked for', async () => {
    const { id } = await User.create({})
    await Team.createMany(['shown', 'deleted', 'foreign'].map((name) => ({ name, ownerId: id })))
    await Team.where('name', 'deleted').delete()
    await context.db.raw("UPDATE teams SET tenant_id = 2 WHERE name = 'foreign'")
    const db = await context.connect({ identity_map: true })
    Model.useDatabase(db)
    for (const lift of [
      (teams) => teams.withDeleted(),
      (teams) => teams.withoutScope(Team.tenant),
    ]) {
      await db.scope(async () => {
        const { owner } = await Team.with('owner.owned', lift).first()
        expect(owner.owned).toHaveLength(2)
        expect((await Team.first()).toJSON()).not.toHaveProperty('owner')
        const user = await User.find(id)
        expect(user.toJSON()).toEqual({ id })
        expect((await User.find(id)) === user).toBe(true)
        await user.load('owned')
        expect(names(user.owned)).toEqual(['shown'])
      })
    }
  })
})
