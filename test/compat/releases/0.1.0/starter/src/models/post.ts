import { BelongsTo, BelongsToMany, Column, Model, type Related, Table } from 'myelin/orm'
import type { PostFormRequest, PostSearchRequest } from '../myelin.generated.js'
import { Tag } from './tag.js'
import { User } from './user.js'

@Table('posts', { timestamps: true })
export class Post extends Model {
  @Column() declare title: string
  @Column({ type: 'text' }) declare body: string
  @Column({ type: 'int' }) declare authorId: number
  declare createdAt: Date
  declare updatedAt: Date
  @BelongsTo(() => User, { onDelete: 'cascade' }) declare author: Related<User>
  @BelongsToMany(() => Tag) declare tags: Tag[]

  static search({ page, tag }: PostSearchRequest) {
    const posts = Post.with(['author', 'tags']).orderBy('id', 'desc')
    if (tag) posts.whereHas('tags', (tags) => tags.where('name', tag))
    return posts.paginate(page, 5)
  }

  /** Stores the post and the links to its tags, all or nothing. */
  async write({ title, body, tags }: PostFormRequest) {
    this.tags = await Tag.fromText(tags)
    return this.update({ title, body })
  }

  get tagText() {
    return this.tags.map((tag) => tag.name).join(', ')
  }

  get date() {
    return this.createdAt.toLocaleDateString('en', { dateStyle: 'long' })
  }
}
