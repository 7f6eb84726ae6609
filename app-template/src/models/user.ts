import { verifyPassword } from 'myelin/auth'
import { Column, HasMany, Model, Table } from 'myelin/orm'
import { Post } from './post.js'

@Table('users')
export class User extends Model {
  @Column() declare name: string
  // Hidden columns never reach JSON or a view.
  @Column({ unique: true, hidden: true }) declare email: string
  @Column({ hidden: true }) declare passwordHash: string
  @Column({ type: 'string', nullable: true, unique: true, hidden: true }) declare tokenDigest:
    string | null
  @HasMany(() => Post) declare posts: Post[]

  static async withCredentials({ email, password }: { email: string; password: string }) {
    const user = await User.where('email', email.toLowerCase()).first()
    return (await verifyPassword(password, user?.passwordHash)) ? user : null
  }

  protected beforeSave() {
    this.email = this.email.toLowerCase()
  }
}
