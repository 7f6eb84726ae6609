import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { createdTables } from '../../../../plugins/migrations/ownership/created-tables.js'
import { ownershipOf } from '../../../../plugins/migrations/ownership/owners.js'
import { installedProject, myelin } from '../../../support/process.js'
import { writeFiles } from '../../../support/project.js'

const ORM = "import { BelongsTo, Column, Model, Table } from 'myelin/orm'"
const model = (table, more = '') => `${ORM}
@Table('${table}') export class Own extends Model { ${more} }`
const EMAIL = '@Column() email!: string'
const BIO = '@Column({ nullable: true }) bio!: string'
const CREATE_USERS = `export default { up: (schema) => schema.createTable('users', { columns: {
  id: { type: 'int', primary: true, autoIncrement: true }, email: { type: 'string' } } }) }`
const DIFF = ['db:diff', 'bookmarks', '--plugin', 'bookmarks', '--allow-destructive']

function host(files) {
  const root = installedProject({
    'config/config.yaml': 'plugins:\n  ./bookmarks/src/plugin.js: true\n',
    'tsconfig.json': JSON.stringify({
      compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
    }),
    'bookmarks/src/plugin.js': `export default {
      name: 'bookmarks', requires: ['migrations'], root: new URL('..', import.meta.url) }`,
    'bookmarks/src/models/bookmark.ts': `${ORM}
      @Table('users') export class Owner extends Model {}
      @Table('bookmarks') export class Bookmark extends Model {
        @Column() ownerId!: number
        @BelongsTo(() => Owner) owner!: Owner
      }`,
    'src/migrations/1_users.js': CREATE_USERS,
    ...files,
  })
  const env = { DATABASE_URL: 'sqlite:test.sqlite', NODE_ENV: 'development', SYSTEM_LOAD: 'source' }
  const latest = (folder) =>
    readFileSync(join(root, folder, readdirSync(join(root, folder)).sort().at(-1)), 'utf8')
  return { root, run: (...args) => myelin(root, args, env), latest }
}

test("a plugin leaves the application's table alone, and the application can change it", async () => {
  const { root, run, latest } = host({})
  await run('db:migrate')
  expect(await run(...DIFF)).toMatchObject({ code: 0 })
  expect(latest('bookmarks/src/migrations').match(/needsTables.*|schema\.\w+\('\w+'/g)).toEqual([
    'needsTables: ["users"],',
    "schema.createTable('bookmarks'",
    "schema.dropTable('bookmarks'",
  ])
  await run('db:migrate')

  writeFiles(root, {
    'src/models/user.ts': model('users', `${EMAIL}; ${BIO}`),
    'src/models/bookmark.ts': model('bookmarks', BIO),
  })
  expect((await run(...DIFF)).stderr).toContain('"bookmarks.bio" is declared by the application')
  await run('db:diff', 'add_bio')
  expect(latest('src/migrations').match(/schema\.\w+\('\w+'/g)).toEqual([
    "schema.addColumn('users'",
    "schema.dropColumn('users'",
  ])
}, 120_000)

test('both sides refuse while the owner cannot be told', async () => {
  const { run } = host({
    'src/migrations/1_users.js': CREATE_USERS.replace("'users'", "'us' + 'ers'"),
    'src/models/user.ts': model('users', `${EMAIL}; ${BIO}`),
    'bookmarks/src/migrations/1_setup.js': 'const f = () => {}\nexport default { up: (s) => f(s) }',
  })
  await run('db:migrate')
  const refusal = { code: 1, stderr: expect.stringContaining("add needsTables: ['users']") }
  expect(await run(...DIFF)).toMatchObject(refusal)
  expect(await run('db:diff', 'add_bio')).toMatchObject(refusal)
}, 120_000)

/** Its code is this text, whatever the tests are compiled with. */
const migration = (code) => ({ up: new Function(`return ${code}`)() })
const CREATES = [migration("(s) => s.createTable('t', {})")]
const HIDES = [migration('(s) => shared(s)')]

test.each([
  ['is new', [], [], [], [], 'p', false],
  ['has a model in the application', [], [], ['t'], [], undefined, false],
  ['exists already', [], [], [], ['t'], 'nobody', false],
  ['the application creates', HIDES, CREATES, ['t'], ['t'], undefined, false],
  ['the plugin creates', CREATES, [], ['t'], ['t'], 'p', false],
  ['both create', CREATES, CREATES, [], ['t'], 'p', true],
  ['the plugin may have created', HIDES, [], [], ['t'], 'p', true],
])('the owner of a table that %s', (_, ofPlugin, own, declared, existing, owner, isDoubtful) => {
  const claims = [
    { plugin: 'p', declared: ['t'], migrations: ofPlugin },
    { plugin: undefined, declared, migrations: own },
  ]
  const { owners, doubtful } = ownershipOf(claims, existing)
  expect([owners.has('t') ? owners.get('t') : 'nobody', doubtful.has('t')]).toEqual([
    owner,
    isDoubtful,
  ])
})

test.each([
  ['() => {}', [], true],
  ["s => { s.createTable('a', {}); s.renameTable('a', 'b') }", ['b'], true],
  ['async (s) => { s.createTable("a", {}); s.dropTable(`a`) }', [], true],
  ["(s) => { // s.createTable('a', {})\n /* s.createTable('b', {}) */ }", [], true],
  ["(s) => s.createTable('a' + suffix, {})", [], false],
  ['(s) => s.createTable(`${prefix}a`, {})', [], false],
  ["(s) => s.raw('CREATE TABLE a (id int)')", [], false],
  ['({ createTable }) => {}', [], false],
])('the tables that %j creates', (code, names, isComplete) => {
  expect(createdTables([migration(code)])).toEqual({ names: new Set(names), isComplete })
})
