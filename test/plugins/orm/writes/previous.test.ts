import { Column, Model, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

let seen = []
const cast = { read: (text) => text.split(','), write: (list) => list.join(',') }

@Table('users')
class User extends Model {
  @Column() declare email: string
  @Column({ type: 'string', nullable: true }) declare slug: string | null
  @Column({ type: 'string', nullable: true, hidden: true }) declare secret: string | null
  @Column({ type: 'json', nullable: true }) declare settings: unknown
  @Column({ type: 'datetime', nullable: true }) declare seenAt: Date | null
  @Column({ type: 'string', nullable: true, cast }) declare roles: string[] | null
  @Column({ type: 'int', nullable: true, array: true }) declare scores: number[] | null

  beforeSave() {
    seen.push(['before', this.previous('email'), this.wasChanged('email')])
  }

  async afterUpdate() {
    if (this.wasChanged('email')) await this.update({ slug: this.email })
  }

  afterSave() {
    seen.push(['after', this.previous('email'), this.wasChanged('email')])
  }
}

eachDatabase((context) => {
  beforeAll(() => context.reset([User]))
  beforeEach(() => void (seen = []))

  test('a new row had no values, and its nulls are no change', async () => {
    const user = await User.create({ email: 'a' })
    expect(seen).toEqual([
      ['before', undefined, false],
      ['after', undefined, true],
    ])
    expect([user.wasChanged(), user.wasChanged('slug')]).toEqual([true, false])
  })

  test('hooks see the value before their own save, though a hook saves again', async () => {
    const user = await User.find((await User.create({ email: 'a' })).id)
    expect([user.previous('email'), user.wasChanged()]).toEqual(['a', false])
    seen = []
    await user.update({ email: 'b' })
    expect(seen).toEqual([
      ['before', 'a', false],
      ['before', 'b', false],
      ['after', 'b', false],
      ['after', 'a', true],
    ])
    expect([user.previous('email'), user.previous('slug')]).toEqual(['a', null])
    await user.save()
    expect([user.previous('email'), user.wasChanged()]).toEqual(['b', false])
  })

  test('it gives copies, of every type', async () => {
    const values = {
      secret: 's',
      settings: { a: [1] },
      seenAt: new Date(1e12),
      roles: ['x'],
      scores: [1],
    }
    const user = await User.find(
      (await User.create({ email: 'a', ...structuredClone(values), settings: { a: [1] } })).id,
    )
    const names = Object.keys(values)
    await user.update({ slug: 'other' })
    expect(names.filter((name) => user.wasChanged(name))).toEqual([])

    user.secret = null
    user.settings.a.push(2)
    user.seenAt.setTime(2e12)
    user.roles.push('y')
    user.scores.push(2)
    await user.save()
    user.previous('seenAt').setTime(0)
    user.previous('scores').push(9)
    expect(Object.fromEntries(names.map((name) => [name, user.previous(name)]))).toEqual(values)
    expect(names.filter((name) => user.wasChanged(name))).toEqual(names)
    expect(() => user.previous('emial')).toThrow('E_UNKNOWN_COLUMN')
  })

  test('after a rollback or a refresh, nothing was changed', async () => {
    const user = await User.create({ email: 'a' })
    const work = async () => {
      await user.update({ email: 'b' })
      await user.update({ email: 'c' })
      throw new Error('undo')
    }
    await expect(Model.transaction(work)).rejects.toThrow('undo')
    expect([user.previous('email'), user.wasChanged()]).toEqual(['a', false])
    await (await user.save()).refresh()
    expect([user.previous('email'), user.wasChanged()]).toEqual(['c', false])
  })
})
