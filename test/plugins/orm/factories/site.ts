import {
  BelongsTo,
  BelongsToMany,
  Column,
  HasMany,
  HasOne,
  Model,
  type Related,
  Table,
  defineFactory,
} from 'myelin/orm'

@Table('users')
export class User extends Model {
  @Column({ unique: true }) declare name: string
  @Column({ values: ['member', 'admin'], readOnly: true, default: 'member' })
  declare role: 'member' | 'admin'
  @Column({ hidden: true }) declare secret: string
  @Column({ type: 'json', nullable: true }) declare settings: { langs: string[] } | null
  @HasMany(() => Post) declare posts: Post[]
  @HasOne(() => Profile) declare profile: Related<Profile> | null
}

@Table('profiles')
export class Profile extends Model {
  @Column() declare userId: number
  @Column() declare bio: string
}

@Table('posts')
export class Post extends Model {
  @Column() declare title: string
  @Column() declare authorId: number
  @BelongsTo(() => User) declare author: Related<User>
  @BelongsToMany(() => Tag) declare tags: Tag[]
}

@Table('tags')
export class Tag extends Model {
  @Column({ unique: true }) declare label: string
}

export const users = defineFactory(
  User,
  async ({ sequence }) => ({ name: `User ${sequence}`, secret: 'hush' }),
  {
    states: {
      admin: { role: 'admin', settings: { langs: ['en'] } },
      robot: ({ sequence }) => ({ name: `Robot ${sequence}`, role: 'member' }),
    },
  },
)
export const profiles = defineFactory(Profile, { bio: 'Hello' })
export const tags = defineFactory(Tag, ({ sequence }) => ({ label: `tag-${sequence}` }))
export const posts = defineFactory(Post, ({ index }) => ({ title: `Post ${index}`, author: users }))
