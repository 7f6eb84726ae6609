import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { installedProject, myelin } from '../../../support/process.js'
import { writeFiles } from '../../../support/project.js'

const ORM = "import { BelongsTo, Column, HasMany, Model, Table } from 'myelin/orm'"
const COMMENT = (more = '') => `${ORM}
@Table('users') export class Author extends Model {}
@Table('comments') export class Comment extends Model {
  @Column() userId!: number
  @Column() subjectId!: number
  @BelongsTo(() => Author, 'userId') author!: Author
  ${more}
}`
const USER = `${ORM}
@Table('users') export class User extends Model { @Column() name!: string }`
const LIKE = `${ORM}
import { Comment } from '../../comments/src/models/comment.js'
@Table('likes') export class Like extends Model {
  @Column() commentId!: number
  @BelongsTo(() => Comment, 'commentId') comment!: Comment
  @HasMany(() => Comment, 'subjectId') replies!: Comment[]
}`
const NEEDS_USERS = "export default { needsTables: ['users'], up() {}, down() {} }"

test("db:diff keeps a plugin's tables and the application's apart", async () => {
  const root = installedProject({
    'config/config.yaml': 'plugins:\n  comments: ./comments/src/plugin.js\n',
    'tsconfig.json': JSON.stringify({
      compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
    }),
    'comments/src/plugin.js': `export default {
      name: 'comments', requires: ['migrations'], root: new URL('..', import.meta.url) }`,
    'comments/src/migrations/0_wait.js': NEEDS_USERS,
    'comments/src/models/comment.ts': COMMENT(),
    'src/models/user.ts': USER,
  })
  const env = { DATABASE_URL: 'sqlite:test.sqlite', NODE_ENV: 'development', SYSTEM_LOAD: 'source' }
  const run = (...args) => myelin(root, args, env)
  const latest = (folder) =>
    readFileSync(join(root, folder, readdirSync(join(root, folder)).sort().at(-1)), 'utf8')

  expect((await run('db:diff', '--check')).stderr).toContain('0_wait (of the plugin "comments")')
  // The plugin waits for `users`, so that must not keep the application from writing that table.
  expect(await run('db:diff', 'users')).toMatchObject({ code: 0 })
  expect(latest('src/migrations')).toMatch(/createTable\('users'/)
  expect(latest('src/migrations')).not.toMatch(/comments/)
  await run('db:migrate')

  await run('db:diff', 'comments', '--plugin', 'comments')
  expect(latest('comments/src/migrations')).toMatch(/needsTables: \["users"\][^]*'comments'/)
  await run('db:migrate')

  writeFiles(root, { 'src/models/like.ts': LIKE })
  await run('db:diff', 'likes')
  expect(latest('src/migrations').match(/schema\.\w+\('\w+'/g)).toEqual([
    "schema.createTable('likes'",
    "schema.dropTable('likes'",
  ])
  await run('db:migrate')
  expect(await run('db:diff', '--check')).toMatchObject({ code: 0, stderr: '' })
  expect((await run('db:dump')).stdout.match(/(?<=CREATE TABLE ")\w+/g)).toEqual([
    'users',
    'comments',
    'likes',
  ])

  const changed = COMMENT('@Column({ nullable: true }) mood!: string')
  writeFiles(root, { 'comments/src/models/comment.ts': changed })
  const { code, stderr } = await run('db:diff', '--check')
  expect([code, stderr]).toEqual([1, expect.stringMatching(/plugin "comments" differ[^]*mood/)])
  expect((await run('db:diff', 'mood')).stdout).toContain('own tables match')
  expect(readdirSync(join(root, 'src/migrations'))).toHaveLength(2)
}, 120_000)
