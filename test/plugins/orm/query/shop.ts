import { BelongsTo, BelongsToMany, Column, HasMany, Model, Table } from 'myelin/orm'

@Table('users')
export class User extends Model {
  @Column() declare username: string
  @Column({ name: 'email_address', type: 'string', nullable: true }) declare email
  @Column({ type: 'string', default: 'author' }) declare role
  @Column({ type: 'bool', default: true }) declare active
  @Column({ type: 'int', nullable: true }) declare age
  @Column({ type: 'int', default: 100, readOnly: true }) declare credits
  @Column({ type: 'int', nullable: true }) declare managerId
  @BelongsTo(() => User) declare manager
  @HasMany(() => User, { foreignKey: 'manager_id' }) declare reports
  @HasMany(() => Post, { foreignKey: 'author_id' }) declare posts
}

@Table('categories')
export class Category extends Model {
  @Column() declare name: string
  @HasMany(() => Post) declare posts
}

@Table('tags')
export class Tag extends Model {
  @Column() declare name: string
  @BelongsToMany(() => Post, { pivotTable: 'post_tags' }) declare posts
}

@Table('posts', { timestamps: true })
export class Post extends Model {
  @Column() declare title: string
  @Column() declare status: string
  @Column({ type: 'int', default: 0 }) declare viewCount
  @Column({ type: 'datetime', nullable: true }) declare publishedAt
  @Column({ type: 'int', nullable: true }) declare authorId
  @Column({ type: 'int', nullable: true }) declare categoryId
  @BelongsTo(() => User) declare author
  @BelongsTo(() => Category) declare category
  @BelongsToMany(() => Tag, { pivotTable: 'post_tags' }) declare tags
}

@Table('products')
export class Product extends Model {
  @Column({ type: 'decimal' }) declare price
  @Column({ type: 'bigint', default: '0' }) declare serial
  @Column({ type: 'bool', default: true }) declare inStock
  @Column({ type: 'json', nullable: true }) declare meta
}

export const day = (number) => new Date(Date.UTC(2026, 0, number))
export const ids = async (query) => (await query.get()).map(({ id }) => id).sort((a, b) => a - b)
export const refusal = (text) => ({ code: 'E_QUERY_USAGE', message: expect.stringContaining(text) })
/** Some faults show when a query is built, and others when it runs. */
export const attempt = (action) => expect((async () => action())()).rejects

/** Ada manages Bob, who manages Cy. Ada wrote posts 1 to 3, Bob wrote 4, and nobody wrote 5. */
export async function seed(context) {
  await context.reset([User, Category, Tag, Post, Product])
  await User.create({ username: 'ada', email: 'ada@example.com', role: 'admin', age: 30 })
  await User.create({ username: 'bob', age: 41, managerId: 1 })
  await User.create({ username: 'cy', active: false, managerId: 2 })
  await Category.createMany([{ name: 'News' }, { name: 'Tips' }, { name: 'Empty' }])
  await Tag.createMany([{ name: 'red' }, { name: 'blue' }])
  await Post.createMany([
    {
      title: 'One',
      status: 'published',
      viewCount: 10,
      authorId: 1,
      categoryId: 1,
      publishedAt: day(1),
    },
    {
      title: 'Two',
      status: 'published',
      viewCount: 200,
      authorId: 1,
      categoryId: 1,
      publishedAt: day(2),
    },
    { title: 'Three', status: 'draft', viewCount: 0, authorId: 1, categoryId: 2 },
    {
      title: 'Four',
      status: 'featured',
      viewCount: 300,
      authorId: 2,
      categoryId: 1,
      publishedAt: day(4),
    },
    { title: 'Five', status: 'draft', viewCount: 5 },
  ])
  await context.db.raw(
    'insert into post_tags (post_id, tag_id) values (1, 1), (1, 2), (2, 2), (4, 1)',
  )
  await Product.createMany([
    { price: '9.10', serial: '9007199254740993' },
    { price: '125.00', serial: '9007199254740992' },
    { price: '0.20', serial: '2', inStock: false, meta: { a: 1 } },
  ])
}
