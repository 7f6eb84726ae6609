import { Column, Model, Table, UniqueConstraintError } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('tags')
class Tag extends Model {
  @Column({ unique: true }) declare name: string
  @Column({ type: 'string', unique: true, nullable: true }) declare colour: string | null
}

eachDatabase((context) => {
  beforeEach(() => context.reset([Tag]))

  test('the other values apply to a new row only', async () => {
    const first = await Tag.findOrCreate({ name: 'news' }, { colour: 'red' })
    const second = await Tag.findOrCreate({ name: 'news' }, { colour: 'blue' })
    expect(second.toJSON()).toEqual({ id: first.id, name: 'news', colour: 'red' })
  })

  test('concurrent calls get one row, in transactions too', async () => {
    const call = () => Tag.findOrCreate({ name: 'news' })
    const tags = await Promise.all(
      Array.from({ length: 16 }, (_, n) => (n % 2 ? call() : Model.transaction(call))),
    )
    expect(new Set(tags.map(({ id }) => id)).size).toBe(1)
    expect(await Tag.count()).toBe(1)
  })

  test('a clash on another column is an error, and so is matching nothing', async () => {
    await Tag.create({ name: 'news', colour: 'red' })
    await expect(Tag.findOrCreate({ name: 'sport' }, { colour: 'red' })).rejects.toThrow(
      UniqueConstraintError,
    )
    await expect(Tag.findOrCreate({})).rejects.toThrow('needs a value to match')
    await expect(Tag.findOrCreate({ name: undefined })).rejects.toThrow('undefined')
  })
})
