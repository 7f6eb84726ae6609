import { BelongsTo, BelongsToMany, Column, HasMany, HasOne, Model, Table } from 'myelin/orm'

@Table('users')
export class User extends Model {
  @Column() declare username: string
  @HasMany(() => Post, { foreignKey: 'author_id' }) declare posts
  @HasOne(() => Profile, { foreignKey: 'user_id' }) declare profile
}

@Table('profiles')
export class Profile extends Model {
  @Column() declare bio: string
  @Column({ type: 'int' }) declare userId: number
  @BelongsTo(() => User) declare user
}

@Table('posts')
export class Post extends Model {
  @Column() declare title: string
  @Column({ type: 'int', nullable: true }) declare authorId: number | null
  @BelongsTo(() => User, { foreignKey: 'author_id' }) declare author
  @BelongsToMany(() => Category, {
    pivotTable: 'post_categories',
    foreignPivotKey: 'post_id',
    relatedPivotKey: 'category_id',
  })
  declare categories
  @BelongsToMany(() => Tag, { pivotTable: 'post_tags' }) declare tags
}

@Table('categories')
export class Category extends Model {
  @Column() declare name: string
}

@Table('tags')
export class Tag extends Model {
  @Column() declare name: string
  @BelongsToMany(() => Post, { pivotTable: 'post_tags' }) declare posts
}

export const BLOG = [User, Profile, Post, Category, Tag]
export const ids = (models) => models.map((model) => model.id)
export const failure = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) })

/** Ada has a profile and posts 1 and 2, Bob has post 3, Cy has nothing, and post 4 has no author. */
export async function seedBlog(context) {
  await context.reset(BLOG)
  await User.createMany(['ada', 'bob', 'cy'].map((username) => ({ username })))
  await Profile.create({ userId: 1, bio: 'Counts' })
  await Post.createMany(
    [1, 1, 2, null].map((authorId, index) => ({ title: `post ${index + 1}`, authorId })),
  )
  for (const type of [Tag, Category]) await type.createMany([...'abcde'].map((name) => ({ name })))
  await context.db.raw('insert into post_tags (post_id, tag_id) values (1, 1), (1, 2), (2, 2)')
  await context.db.raw('insert into post_categories (post_id, category_id) values (1, 1)')
}

/** Runs `work` in a transaction that is then rolled back. */
export async function rolledBack(work) {
  const stop = new Error('Changed my mind')
  await Model.transaction(async () => {
    await work()
    throw stop
  }).catch((error) => {
    if (error !== stop) throw error
  })
}
