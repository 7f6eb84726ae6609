import { Column, Model, Table } from 'myelin/orm'

@Table('comments')
export class Comment extends Model {
  @Column({ type: 'text' }) declare body: string
}
