import { Column, Model, Table } from 'myelin/orm'

export const NOTES = 5000

export class Note extends Model {}
Column({ type: 'string' })(Note.prototype, 'title')
Table('notes')(Note)
