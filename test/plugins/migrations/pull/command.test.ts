import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { BelongsTo, BelongsToMany, Column, Database, Model, Table } from 'myelin/orm'
import { afterThisTest } from '../../../support/clean-up.js'
import { createDatabase, eachDatabase } from '../../../support/databases.js'
import { REPOSITORY, installedProject, myelin } from '../../../support/process.js'
import { testApp, writeFiles } from '../../../support/project.js'
import { applicationOn, expectAllToLoad, expectNoDrift } from './harness.js'
import { filesOf, modelsOf, pull } from './harness.js'
import { schema } from './schemas/statements.js'

const SQLITE = { server: 'sqlite' }

const blog = schema(
  () => `
    CREATE TABLE users (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL, legacy INT NOT NULL);
    CREATE INDEX by_legacy ON users (legacy, name);
    CREATE TABLE audit_log (id INT PRIMARY KEY);
    CREATE TABLE posts (id INT PRIMARY KEY, user_id INT NOT NULL, audit_id INT, old_flag INT,
      FOREIGN KEY (user_id) REFERENCES users (id), FOREIGN KEY (audit_id) REFERENCES audit_log (id));
    INSERT INTO users VALUES (1, 'Ann', 0);
    INSERT INTO audit_log VALUES (1);
    INSERT INTO posts VALUES (1, 1, 1, 1);`,
)

const later = schema(
  () => `
    CREATE TABLE tags (id INT PRIMARY KEY, user_id INT, FOREIGN KEY (user_id) REFERENCES users (id));
    CREATE TABLE post_tag (post_id INT NOT NULL, tag_id INT NOT NULL, PRIMARY KEY (post_id, tag_id),
      FOREIGN KEY (post_id) REFERENCES posts (id), FOREIGN KEY (tag_id) REFERENCES tags (id));
    CREATE TABLE likes (post_id INT NOT NULL, user_id INT NOT NULL, PRIMARY KEY (post_id, user_id),
      FOREIGN KEY (post_id) REFERENCES posts (id), FOREIGN KEY (user_id) REFERENCES users (id));
    INSERT INTO tags VALUES (1, 1);
    INSERT INTO post_tag VALUES (1, 1);
    INSERT INTO likes VALUES (1, 1);`,
)

eachDatabase(
  (context) => {
    test('a second run writes only the new tables, with relations to the old models', async () => {
      const app = await applicationOn(context, blog(context.name))
      await pull(app)
      const first = filesOf(app)
      for (const sql of later(context.name)) await app.db.execute(sql)

      const output = await pull(app)
      const second = filesOf(app)
      expect(second).toEqual({
        ...first,
        'like.ts': expect.anything(),
        'tag.ts': expect.anything(),
      })
      expect(output).toContain('describe them already: "audit_log", "posts", "users".')
      expect(output).toContain('You could give User a HasMany for "user_id" of "tags".')
      expect(output).toContain('You could give Post a BelongsToMany')
      expect(second['tag.ts']).toContain('declare posts: Post[]')
      await expectNoDrift(app)
      await expectAllToLoad(app)

      expect(await pull(app)).toContain('No model was written.')
      expect(filesOf(app)).toEqual(second)
    })

    test('what the config or the flag excludes stays out, and out of later diffs', async () => {
      const config = { migrations: { exclude: ['posts.old_*'] } }
      const app = await applicationOn(context, blog(context.name), { config })
      const output = await pull(app, { exclude: ['audit_*', 'users.legacy', 'users.id'] })
      const files = filesOf(app)
      expect(Object.keys(files)).toEqual(['post.ts', 'user.ts'])
      expect(files['post.ts']).not.toMatch(/old|AuditLog/)
      expect(files['user.ts']).toContain("@Table('users', { exclude: ['legacy'] })")
      expect(output).toContain('"legacy" is excluded. A new row needs it.')
      expect(output).toContain('"id" is in the key, so it is not excluded.')
      expect(output).toContain('There is no relation from "audit_id" of "posts" to "audit_log"')
      await expectNoDrift(app)
      await expectAllToLoad(app)
    })

    test('tables that Myelin made keep their keys, even to a table that is excluded', async () => {
      @Table('teams')
      class Team extends Model {}
      @Table('skills')
      class Skill extends Model {}
      @Table('players')
      class Player extends Model {
        @Column({ type: 'int' }) declare teamId: number
        @BelongsTo(() => Team) declare team: unknown
        @BelongsToMany(() => Skill) declare skills: unknown
      }
      const app = await applicationOn(context, [])
      await app.db.createTables([Player])
      await app.db.execute('CREATE TABLE myelin_notes (id INT)')
      expect(await pull(app, { exclude: ['teams'] })).not.toContain('myelin_')
      expect(Object.keys(filesOf(app))).toEqual(['player.ts', 'skill.ts'])
      await expectNoDrift(app)
    })
  },
  { models: false },
)

test('models written by hand are used where they can be imported, and no file is touched', async () => {
  const header = "import { Column, Model, Table } from 'myelin/orm'\n"
  const key = '@Column({ primary: true, autoIncrement: false }) declare id: number'
  const files = {
    'src/models/Post.ts': 'export const notAModel = 1\n',
    'src/models/old/audit.ts': `${header}@Table('audit_log') export default class A extends Model { ${key} }`,
    'src/people/member.ts': `${header}@Table('USERS', { exclude: ['legacy'] })
      export class Member extends Model { ${key}; @Column({ length: 20 }) declare name: string }`,
  }
  const config = { database: { model_paths: ['src/models', 'src/people'] } }
  const app = await applicationOn(SQLITE, blog('sqlite'), { files, config })
  const output = await pull(app)
  expect(output.match(/^Wrote .*/gm)).toEqual(['Wrote src/models/post-record.ts for "posts".'])
  expect(output).toContain('There is no relation from "audit_id"')
  const { PostRecord, notAModel } = await modelsOf(app)
  expect([notAModel, (await PostRecord.with('user').first()).user.name]).toEqual([1, 'Ann'])
  await expectNoDrift(app)
})

test('a broken view and the storage of a virtual table get no model', async () => {
  const app = await applicationOn(SQLITE, [
    'CREATE VIRTUAL TABLE pages USING fts5(title, body)',
    "INSERT INTO pages VALUES ('a', 'b')",
    'CREATE VIEW "gone\u001b[2J" AS SELECT * FROM nowhere',
  ])
  const output = await pull(app)
  expect(output).toMatch(/^Skipped "gone\\u001b\[2J", as it cannot be read: .*nowhere/m)
  expect(Object.keys(filesOf(app))).toEqual(['page.ts'])
  await expectNoDrift(app)
  await expectAllToLoad(app)
})

test('a named database gets models that say so', async () => {
  const { url, drop } = await createDatabase('sqlite')
  afterThisTest(drop)
  const config = { database: { connections: { archive: { url } } } }
  const app = await applicationOn(SQLITE, blog('sqlite'), { config })
  await app.db.named('archive').execute('CREATE TABLE users (id INTEGER PRIMARY KEY)')
  await pull(app)
  await pull(app, { database: 'archive' })
  expect(filesOf(app)['user-record.ts']).toContain("@Table('users', { database: 'archive' })")
  await expectNoDrift(app)
  await expectNoDrift(app, { database: 'archive' })
})

test('a misspelt pattern, or a project without TypeScript, writes nothing', async () => {
  const app = await applicationOn(SQLITE, blog('sqlite'))
  await expect(pull(app, { exclude: ['users.legasy'] })).rejects.toThrow(
    /"users.legasy" matches no table or column.*users\.legacy/,
  )
  expect(filesOf(app)).toEqual({})

  const config = { plugins: { migrations: true }, database: { url: 'sqlite::memory:' } }
  await expect(pull(await testApp({}, { config }))).rejects.toThrow('there is no tsconfig.json')
})

test('the binary adopts a database, and then finds no difference', async () => {
  const root = installedProject({
    'tsconfig.json': readFileSync(join(REPOSITORY, 'app-template/tsconfig.json')),
  })
  const url = `sqlite:${root}/blog.sqlite`
  const config = { plugins: { migrations: true }, database: { url } }
  writeFiles(root, { 'config/config.yaml': JSON.stringify(config) })
  const db = await Database.connect({ url })
  for (const sql of blog('sqlite')) await db.execute(sql)
  await db.close()

  const env = { NODE_ENV: 'development' }
  expect(await myelin(root, ['db:pull', '--exclude', 'audit_log'], env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Wrote src/models/user.ts for "users".'),
  })
  expect(await myelin(root, ['db:diff', '--check'], env)).toMatchObject({ code: 0, stderr: '' })
})
