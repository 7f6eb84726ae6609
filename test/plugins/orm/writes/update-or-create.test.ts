import { BelongsTo, Column, Model, Table, UniqueConstraintError } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

let hooks = []

@Table('blogs')
class Blog extends Model {}

@Table('tags', { version: true })
class Tag extends Model {
  @Column({ unique: true, readOnly: true }) declare name: string
  @Column({ type: 'string', unique: true, nullable: true }) declare colour: string | null
  @Column({ type: 'int', nullable: true }) declare blogId: number | null
  @BelongsTo(() => Blog) declare blog: Blog | null

  afterCreate() {
    hooks.push('created')
  }

  afterUpdate() {
    hooks.push('updated')
  }
}

eachDatabase((context) => {
  beforeAll(() => context.reset([Blog, Tag]))
  beforeEach(async () => {
    await Tag.query().delete()
    hooks = []
  })

  test('it creates, updates or leaves the row, with hooks, and the match wins', async () => {
    const blog = await Blog.create({})
    const match = { name: 'news', blog }
    const { id } = await Tag.updateOrCreate(match, { colour: 'red', name: 'other' })
    await Tag.updateOrCreate({ blogId: blog.id }, { colour: 'blue', blogId: null })
    const tag = await Tag.updateOrCreate(match, { colour: 'blue', blogId: null })
    expect({ ...tag }).toEqual({ id, name: 'news', colour: 'blue', blogId: blog.id, version: 2 })
    expect(hooks).toEqual(['created', 'updated'])
  })

  test('concurrent calls get one row and lose no update, in transactions too', async () => {
    for (const name of ['a', 'b', 'c']) {
      hooks = []
      const call = (n) => Tag.updateOrCreate({ name }, { colour: `${name}${n}` })
      const tags = await Promise.all(
        Array.from({ length: 8 }, (_, n) => (n % 4 ? Model.transaction(() => call(n)) : call(n))),
      )
      expect(new Set(tags.map(({ id }) => id)).size).toBe(1)
      expect(tags.map(({ version }) => version).sort()).toEqual([1, 2, 3, 4, 5, 6, 7, 8])
      expect(hooks.filter((hook) => hook === 'created')).toHaveLength(1)
    }
  })

  test('another clash, several matches and no match are errors', async () => {
    await Tag.updateOrCreate({ name: 'a' }, { colour: 'red' })
    await Tag.updateOrCreate({ name: 'b' }, {})
    await expect(Tag.updateOrCreate({ name: 'c' }, { colour: 'red' })).rejects.toThrow(
      UniqueConstraintError,
    )
    await expect(Tag.updateOrCreate({ blogId: null }, {})).rejects.toThrow('several rows by blogId')
    await expect(Tag.updateOrCreate({}, {})).rejects.toThrow('needs a value to match')
  })
})
