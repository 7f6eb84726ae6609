import { Column, Model, Table } from 'myelin/orm'

@Table('comments')
export class Comment extends Model {
  @Column({ type: 'text' }) declare body: string
  @Column({ type: 'int', default: 0 }) declare likes: number
}
