import { Column, Model, Table } from 'myelin/orm'

@Table('tags')
export class Tag extends Model {
  @Column({ unique: true }) declare name: string

  /** The tags that a text such as "News, travel" names. Those that are missing are created. */
  static async fromText(text = '') {
    const names = new Set(text.split(',').map((name) => name.trim().toLowerCase()))
    return Promise.all([...names].filter(Boolean).map((name) => Tag.findOrCreate({ name })))
  }
}
