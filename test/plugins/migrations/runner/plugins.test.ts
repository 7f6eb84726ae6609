import { join } from 'node:path'
import { definePlugin } from 'myelin'
import { Migrator } from 'myelin/migrations'
import { eachDatabase } from '../../../support/databases.js'
import { project, testApp } from '../../../support/project.js'
import { CONFIG, create, creating, migration, tablesIn } from './fixtures.js'

const plugin = (name, files, requires = []) =>
  definePlugin({ name, requires: ['migrations', ...requires], root: project(files) })
const inFolder = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, text]) => [join('src/migrations', `${name}.js`), text]),
  )
const referring = (table, parent, more = '') =>
  migration(
    `await schema.createTable('${table}', {
      columns: { id: { type: 'int', primary: true }, parent_id: { type: 'int', nullable: true } },
      foreignKeys: [{
        column: 'parent_id', references: { table: '${parent}', column: 'id' }, onDelete: 'cascade',
      }],
    })`,
    `await schema.dropTable('${table}')`,
    more,
  )
const USERS = migration(
  "await schema.createTable('users', { columns: { id: { type: 'int', primary: true } } })",
  "await schema.dropTable('users')",
)
const NEEDS_USERS = "needsTables: ['users']"

async function migratorOf(url, own, plugins, files = {}) {
  const options = { plugins, config: { database: { url } } }
  const app = await testApp({ ...CONFIG, ...inFolder(own), ...files }, options)
  return app.container.get(Migrator)
}

eachDatabase((context) => {
  const boot = (own, ...plugins) => migratorOf(context.url, own, plugins)
  beforeEach(() => context.reset())

  test('tables refer to each other both ways, and a rollback takes the way back', async () => {
    const comments = plugin(
      'comments',
      inFolder({ 1: referring('comments', 'users', NEEDS_USERS), 2: creating('spam') }),
    )
    const votes = plugin('votes', inFolder({ 0: referring('votes', 'comments') }), ['comments'])
    const tags = plugin('tags', inFolder({ 9: creating('tags') }))
    const own = { 5: USERS, 6: referring('likes', 'comments') }
    const migrator = await boot(own, votes, comments, tags)
    const order = ['tags/9', '5', 'comments/1', 'comments/2', 'votes/0', '6']
    expect(await migrator.migrate()).toEqual(order)
    const released = await context.db.raw('SELECT name, format FROM myelin_migrations ORDER BY 1')
    expect(released).toEqual(['5', '6'].map((name) => ({ name, format: 1 })))
    expect(await migrator.rollback()).toEqual(order.toReversed())
    expect(await tablesIn(context.db)).toEqual([])
  })

  test("an upgrade's migration runs, though the application has later and same-named ones", async () => {
    const own = { '2_more': creating('a'), '9_late': creating('b') }
    const first = { '1_create': creating('c') }
    await (await boot(own, plugin('comments', inFolder(first)))).migrate()
    const upgraded = plugin('comments', inFolder({ ...first, '2_more': creating('d') }))
    const migrator = await boot(own, upgraded)
    expect(await migrator.pending()).toEqual(['comments/2_more'])
    expect(await migrator.migrate()).toEqual(['comments/2_more'])
    expect(await tablesIn(context.db)).toEqual(['a', 'b', 'c', 'd'])
    expect(await migrator.rollback()).toEqual(['comments/2_more'])
    await migrator.resolve('comments/2_more', 'applied')
    expect((await migrator.status())[1]).toMatchObject({ plugin: 'comments', state: 'applied' })
  })

  test('a plugin that is off blocks nothing, even half-way, and goes on where it was', async () => {
    const failing = migration(`${create('d')} throw new Error('full')`, '', 'transaction: false')
    const comments = plugin('comments', inFolder({ 1: creating('c'), 2: failing }))
    await expect((await boot({}, comments)).migrate()).rejects.toThrow('db:resolve comments/2')
    const without = await boot({ 1: creating('a') })
    expect(await without.migrate()).toEqual(['1'])
    expect(await without.pending()).toEqual([])
    expect(await without.rollback({ steps: 'all' })).toEqual(['1'])
    expect(await without.status()).toMatchObject([
      { name: 'comments/1', state: 'applied', isPluginOff: true },
      { name: 'comments/2', state: 'unfinished', isPluginOff: true },
      { name: '1', state: 'pending' },
    ])
    expect(await tablesIn(context.db)).toEqual(['c', 'd'])
    expect(await (await boot({}, comments)).pending()).toEqual(['comments/2'])
  })

  test('a rollback takes no rows from a plugin that is off', async () => {
    const comments = plugin(
      'comments',
      inFolder({ 1: referring('comments', 'users', NEEDS_USERS) }),
    )
    await (await boot({ 1: USERS }, comments)).migrate()
    await context.db.raw('INSERT INTO users VALUES (1)')
    await context.db.raw('INSERT INTO comments VALUES (7, 1)')
    await expect((await boot({ 1: USERS })).rollback()).rejects.toThrow('comments')
    expect(await context.db.raw('SELECT id FROM comments')).toEqual([{ id: 7 }])
  })
})

const inMemory = (own, plugins, files) => migratorOf('sqlite::memory:', own, plugins, files)

test('a table that never comes is named', async () => {
  const comments = plugin('comments', inFolder({ 1: migration('', '', NEEDS_USERS) }))
  const migrator = await inMemory({ 1: creating('a') }, [comments])
  await expect(migrator.migrate()).rejects.toThrow('comments/1 needs the table "users"')
  expect(await migrator.pending()).toEqual(['comments/1'])
})

test("the application replaces a plugin's migration by naming it", async () => {
  const comments = plugin('comments', inFolder({ 1: migration("throw new Error('not me')") }))
  const own = (name) => ({ mine: migration(create('a'), '', `replaces: '${name}'`) })
  expect(await (await inMemory(own('comments/1'), [comments])).migrate()).toEqual(['comments/1'])
  expect(await (await inMemory(own('comments/1'), [])).migrate()).toEqual([])
  await expect((await inMemory(own('comments/2'), [comments])).migrate()).rejects.toThrow(
    /mine\.js: there is no migration "comments\/2" to replace/,
  )
})

test("a plugin's seeds run first, unless the application has one of the same path", async () => {
  const comments = plugin('comments', {
    'src/seeds/demo.js': "export default () => { throw new Error('not me') }",
    'src/seeds/words.js': 'export default () => {}',
  })
  const files = { 'src/seeds/demo.js': 'export default () => {}' }
  const migrator = await inMemory({}, [comments], files)
  expect(await migrator.seed()).toEqual(['comments/words', 'demo'])
  expect(await migrator.seed({ names: ['comments/words'] })).toEqual(['comments/words'])
})
