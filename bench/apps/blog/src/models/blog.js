import { BelongsTo, Column, Model, Table } from 'myelin/orm'

export class User extends Model {}
Column({ type: 'string' })(User.prototype, 'name')
Column({ type: 'string' })(User.prototype, 'email')
Table('users')(User)

export class Post extends Model {}
BelongsTo(() => User)(Post.prototype, 'author')

/** The columns of a post, in a table that is only written to. */
export class Draft extends Model {}

for (const { prototype } of [Post, Draft]) {
  Column({ type: 'string' })(prototype, 'title')
  Column({ type: 'text' })(prototype, 'body')
  Column({ type: 'string' })(prototype, 'status')
  Column({ type: 'int' })(prototype, 'views')
  Column({ type: 'int' })(prototype, 'authorId')
  Column({ type: 'datetime' })(prototype, 'createdAt')
}
Table('posts')(Post)
Table('drafts')(Draft)
