import { inspect } from 'node:util'
import { Column, Model, ModelNotFoundError, Table } from 'myelin/orm'
import { eachDatabase } from '../../../support/databases.js'

@Table('articles', { timestamps: true })
class Article extends Model {
  @Column({ unique: true }) declare title: string
  @Column({ default: 0 }) declare viewCount: number
  @Column({ type: 'decimal', nullable: true }) declare price
  @Column({ type: 'json', nullable: true }) declare meta
  @Column({ type: 'datetime', nullable: true }) declare publishedAt
  @Column({ readOnly: true, default: false }) declare isFeatured: boolean
  @Column({ name: 'pin', hidden: true, nullable: true }) declare secret: string
}

@Table('tokens')
class Token extends Model {
  @Column({ type: 'uuid' }) declare id
}

@Table('countries', { primaryKey: 'iso_code' })
class Country extends Model {
  @Column() declare isoCode: string
  @Column() name: string = 'unnamed'
}

@Table('ticks')
class Tick extends Model {
  @Column({ type: 'bigint' }) declare id
}

const ran = []

@Table('audited')
class Audited extends Model {
  @Column() declare name: string

  async beforeSave() {
    ran.push('beforeSave')
    this.name = this.name.trim()
  }
  beforeCreate() {
    ran.push('beforeCreate')
  }
  beforeUpdate() {
    ran.push('beforeUpdate')
  }
  afterCreate() {
    ran.push(`afterCreate ${this.id}`)
  }
  afterUpdate() {
    ran.push('afterUpdate')
  }
  afterSave() {
    ran.push('afterSave')
    if (this.name === 'refused') throw new Error('refused')
  }
  beforeDelete() {
    ran.push('beforeDelete')
  }
  afterDelete() {
    ran.push('afterDelete')
  }
}

eachDatabase((context) => {
  beforeEach(() => context.reset([Article, Token, Country, Tick, Audited]))

  describe('creating', () => {
    test('a new model is what reading it gives', async () => {
      const given = {
        title: 'a $$ b?',
        price: 125,
        meta: 'text',
        publishedAt: '2026-01-02T03:04:05.678Z',
      }
      const article = await Article.create(given)
      expect(article).toMatchObject({
        id: 1,
        viewCount: 0,
        price: '125.00',
        meta: 'text',
        isFeatured: false,
      })
      expect(article.publishedAt.toISOString()).toBe(given.publishedAt)
      expect(await Article.find(1)).toEqual(article)
      expect([article.isStored(), article.isDirty()]).toEqual([true, false])
    })

    test('by new and by fromArray, which also takes the names of columns', async () => {
      const first = Object.assign(new Article(), { title: 'a', isFeatured: true })
      const second = Article.fromArray({ title: 'b', view_count: 3 })
      expect(second.isStored()).toBe(false)
      await first.save()
      await second.save()
      expect(await Article.orderBy('id').get()).toMatchObject([
        { isFeatured: true },
        { viewCount: 3 },
      ])
    })

    test('createMany gives each model its own key, in few statements', async () => {
      const rows = Array.from({ length: 2500 }, (_, n) => ({ title: `t${n}` }))
      let made
      const sql = await context.queries(async () => (made = await Article.createMany(rows)))
      expect(sql.filter((statement) => statement.startsWith('INSERT'))).toHaveLength(3)
      const pairs = (models) => models.map(({ id, title }) => [id, title])
      expect(pairs(made)).toEqual(pairs(await Article.orderBy('id').get()))
      expect(await Article.createMany([])).toEqual([])
    })

    test('createMany is all or none', async () => {
      const rows = [{ title: 'a' }, { id: 50, title: 'b' }, { title: 'a' }]
      await expect(Article.createMany(rows)).rejects.toMatchObject({
        code: expect.stringContaining('UNIQUE'),
      })
      expect(await Article.count()).toBe(0)
    })

    test('keys may be a uuid, text or a bigint', async () => {
      const token = await Token.create({})
      expect(token.id).toMatch(/^[\da-f-]{36}$/)
      expect(await Token.find(token.id)).toEqual(token)
      await (await Country.create({ isoCode: 'NO' })).update({ name: 'Norway' })
      expect((await Country.findOrFail('NO')).toJSON()).toEqual({ isoCode: 'NO', name: 'Norway' })
      await expect(Country.create({ name: 'x' })).rejects.toThrow(
        'needs a value for its key "isoCode"',
      )
      expect((await Tick.createMany([{}, {}])).map(({ id }) => id)).toEqual(['1', '2'])
    })

    test('a missing or unfit value is an error that names the column', async () => {
      await expect(Article.create({})).rejects.toThrow(/title/)
      await expect(Article.create({ title: 'a', viewCount: 1.5 })).rejects.toThrow(/view_count/)
    })

    test('a value that the database gives is read back', async () => {
      @Table('stamped')
      class Stamped extends Model {
        @Column({ readOnly: true }) declare level: number
      }
      await context.db.raw('CREATE TABLE stamped (id integer PRIMARY KEY, level integer DEFAULT 7)')
      expect(await Stamped.create({ id: 1 })).toMatchObject({ level: 7 })
    })
  })

  describe('finding', () => {
    test('a key may be text, and one that cannot exist finds nothing', async () => {
      await Article.create({ title: 'a' })
      expect((await Article.find('1')).title).toBe('a')
      for (const key of [2, 'abc', '1abc', '', 1.5, '99999999999999999999'])
        expect(await Article.find(key)).toBeNull()
      expect(await Token.find('no uuid')).toBeNull()
      await expect(Article.findOrFail(2)).rejects.toThrow(ModelNotFoundError)
    })

    test.each([[undefined], [null], [{ gt: 0 }], [[1]]])('find(%j) is an error', async (key) => {
      await expect(Article.find(key)).rejects.toThrow('takes a key')
    })
  })

  describe('updating', () => {
    test('sends the changed columns only, or nothing', async () => {
      await Article.create({
        title: 'a',
        price: '1.50',
        meta: { a: [1] },
        publishedAt: new Date(5),
      })
      const article = await Article.find(1)
      const same = {
        title: 'a',
        price: 1.5,
        viewCount: '0',
        meta: { a: [1] },
        publishedAt: new Date(5),
      }
      expect(await context.queries(() => article.update(same))).toEqual([])
      const [sql, ...more] = await context.queries(() => article.update({ viewCount: 2 }))
      expect(sql.match(/\w+(?=["`] =)/g)).toEqual(['view_count', 'updated_at', 'id'])
      expect(more).toEqual([])
      expect(await context.queries(() => article.save())).toEqual([])
    })

    test('sees a change inside JSON or a date', async () => {
      const made = await Article.create({ title: 'a', meta: { a: [] }, publishedAt: new Date(0) })
      for (const article of [made, await Article.find(1)]) {
        article.meta.a.push(article === made ? 1 : 2)
        article.publishedAt.setTime(1000)
        expect([
          article.isDirty('meta'),
          article.isDirty('publishedAt'),
          article.isDirty('title'),
        ]).toEqual([true, true, false])
        await article.save()
        expect(await Article.find(1)).toEqual(article)
      }
    })

    test('a change made while a save is under way is not lost', async () => {
      const article = await Article.create({ title: 'a' })
      const saving = article.update({ title: 'b' })
      setImmediate(() => (article.title = 'c'))
      await Promise.all([saving, new Promise(setImmediate)])
      await article.save()
      expect((await Article.find(1)).title).toBe('c')
    })

    test('leaves alone the columns that were not selected', async () => {
      await Country.create({ isoCode: 'NO', name: 'Norway' })
      const country = await Country.query().select('isoCode').first()
      expect(await context.queries(() => country.save())).toEqual([])
      const keyless = await Country.query().select('name').first()
      await expect(keyless.update({ name: 'x' })).rejects.toThrow('read without its key')
    })

    test('moves updatedAt, and not createdAt', async () => {
      const old = new Date(1000)
      const article = await Object.assign(new Article(), {
        title: 'a',
        createdAt: old,
        updatedAt: old,
      }).save()
      await article.update({ title: 'b' })
      const { createdAt, updatedAt } = await Article.find(1)
      expect([+createdAt, updatedAt > old]).toEqual([1000, true])
    })

    test('a row that is gone is an error, not a lost write', async () => {
      const article = await Article.create({ title: 'a' })
      await Article.where('id', 1).delete()
      await expect(article.update({ title: 'b' })).rejects.toThrow(ModelNotFoundError)
    })

    test('after a rollback, saving again writes again', async () => {
      const [stored, fresh] = [
        await Article.create({ title: 'a' }),
        Article.fromArray({ title: 'new' }),
      ]
      const attempt = Model.transaction(async () => {
        await stored.update({ title: 'b' })
        await fresh.save()
        throw new Error('undo')
      })
      await expect(attempt).rejects.toThrow('undo')
      expect([fresh.id, fresh.isStored(), stored.isDirty()]).toEqual([undefined, false, true])
      await stored.save()
      await fresh.save()
      expect((await Article.orderBy('id').get()).map(({ title }) => title)).toEqual(['b', 'new'])
    })
  })

  describe('guards', () => {
    test('mass assignment skips what is undeclared, read-only or a stored key', async () => {
      const hostile = JSON.parse(
        '{"title":"b","isFeatured":true,"is_featured":true,"save":1,"__proto__":{"x":1}}',
      )
      const article = await Article.create({ ...hostile, createdAt: new Date(0) })
      await article.update({ ...hostile, id: 9, title: 'c' })
      expect(await Article.all()).toMatchObject([{ id: 1, title: 'c', isFeatured: false }])
      expect([article.x, typeof article.save, +article.createdAt > 0]).toEqual([
        undefined,
        'function',
        true,
      ])
    })

    test.each([
      ['isFeatured', true, 'read-only'],
      ['id', 9, 'the key of a stored row'],
    ])('assigning %s on a stored row is refused', async (property, value, reason) => {
      const article = await Article.create({ title: 'a' })
      article[property] = value
      await expect(article.save()).rejects.toThrow(`Article.${property} is ${reason}`)
    })

    test('a hidden column is stored and read, but never shown', async () => {
      await (await Article.create({ title: 'a', secret: 'one' })).update({ secret: 'hunter2' })
      const article = await Article.find(1)
      expect(article.secret).toBe('hunter2')
      expect(JSON.stringify([article, { ...article }]) + inspect(article)).not.toContain('hunter2')
    })
  })

  test('delete says whether there was a row', async () => {
    const [article, copy] = [await Article.create({ title: 'a' }), await Article.find(1)]
    expect([await article.delete(), await article.delete(), await copy.delete()]).toEqual([
      true,
      false,
      false,
    ])
    expect([article.isStored(), await Article.count()]).toEqual([false, 0])
  })

  describe('hooks', () => {
    test('run in order, and not for a save that changes nothing', async () => {
      ran.length = 0
      const model = await Audited.create({ name: ' a ' })
      await model.save()
      expect((await Audited.find(1)).name).toBe('a')
      await model.update({ name: 'b' })
      await model.delete()
      expect(ran.join()).toBe(
        'beforeSave,beforeCreate,afterCreate 1,afterSave,beforeSave,beforeUpdate,afterUpdate,afterSave,beforeDelete,afterDelete',
      )
    })

    test('one that fails after the write undoes it', async () => {
      await expect(Audited.create({ name: 'refused' })).rejects.toThrow('refused')
      const model = await Audited.create({ name: 'a' })
      await expect(model.update({ name: 'refused' })).rejects.toThrow('refused')
      expect(await Audited.all()).toMatchObject([{ name: 'a' }])
    })
  })
})
