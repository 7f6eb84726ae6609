import { readFileSync } from 'node:fs'
import { BelongsTo, Column, EnumModel, Model, Table } from 'myelin/orm'
import { format } from 'prettier'
import { DbDiffCommand } from '../../../plugins/migrations/commands/db-diff.js'
import { DbDumpCommand } from '../../../plugins/migrations/commands/db-dump.js'
import { Migrator, Schema } from '../../../plugins/migrations/index.js'
import { eachDatabase } from '../../support/databases.js'
import { installedProject, myelin } from '../../support/process.js'
import { testApp } from '../../support/project.js'
import { BLOG } from '../orm/relations/blog.js'

@Table('ranks')
class Rank extends EnumModel {
  static Chief = new Rank(7, "chief's \\ own?")
}

function notes(columns) {
  @Table('notes')
  class Note extends Model {}
  for (const [name, options] of Object.entries(columns))
    Column({ type: 'string', ...options })(Note.prototype, name)
  return [Note]
}

eachDatabase((context) => {
  let app, migrator
  beforeEach(async () => {
    await context.reset()
    app = await testApp(
      {},
      { config: { plugins: { migrations: true }, database: { url: context.url } } },
    )
    migrator = app.container.get(Migrator)
  })

  async function run(command, models, options = {}) {
    const schema = new Schema(app)
    app.container.get(Schema).tables = () => schema.tables(models)
    const lines = []
    await command.run({
      app,
      args: ['change'],
      options,
      output: { line: (line) => lines.push(line) },
    })
    return lines
  }
  const diff = (models, options) => run(new DbDiffCommand(), models, options)
  const expectNoDrift = async (models) =>
    expect(await diff(models, { check: true })).toEqual(['The database matches the models.'])

  test('the dump creates the schema', async () => {
    for (const sql of await run(new DbDumpCommand(), [...BLOG, Rank]))
      await context.db.execute(sql, [])
    await expectNoDrift([...BLOG, Rank])
    await expect(run(new DbDumpCommand(), BLOG, { dialect: 'pg' })).rejects.toThrow(
      '--dialect is "pg"',
    )
  })

  test('writes a formatted migration once, that runs up and down', async () => {
    const models = [...BLOG, Rank]
    const [line] = await diff(models)
    const source = readFileSync(app.path(line.slice('Wrote '.length, -1)), 'utf8')
    expect(
      await format(source, {
        parser: 'typescript',
        printWidth: 120,
        semi: false,
        singleQuote: true,
      }),
    ).toBe(source)
    await expect(diff(models)).rejects.toThrow('pending')
    await migrator.migrate()
    await expectNoDrift(models)
    await migrator.rollback()
    await expect(context.db.raw('SELECT 1 FROM users')).rejects.toThrow()
  })

  test('guards rows, and keeps renamed data, hand-made indexes and other tables', async () => {
    await context.reset([...notes({ body: { nullable: true } }), Rank])
    await context.db.raw("INSERT INTO notes (body) VALUES ('kept'), (NULL)")
    await context.db.raw('CREATE INDEX by_hand ON notes (body)')
    await expect(diff(notes({}))).rejects.toThrow('Drops the column "notes.body"')
    await expect(diff(notes({ body: { nullable: true, length: 9 } }))).rejects.toThrow(
      'string(255) to string(9)',
    )
    await expect(diff(notes({ body: {} }))).rejects.toThrow('has nulls')
    await expect(diff(notes({ body: { nullable: true }, title: {} }))).rejects.toThrow(
      'the table has rows',
    )
    const renamed = notes({ words: { type: 'text', nullable: true, renamedFrom: 'body' } })
    await expect(diff(renamed, { check: true })).rejects.toThrow('E_DIFF_DRIFT')
    await diff(renamed)
    await migrator.migrate()
    await expectNoDrift(renamed)
    expect(await context.db.raw('SELECT words FROM notes ORDER BY id')).toEqual([
      { words: 'kept' },
      { words: null },
    ])
    expect(await context.db.raw('SELECT id FROM ranks')).toHaveLength(1)
    expect((await diff(notes({}), { allowDestructive: true }))[1]).toBe(
      'Drops the column "notes.words".',
    )
    await migrator.migrate()
    await expectNoDrift(notes({}))
  })

  test('follows the cases of an enum', async () => {
    const ranks = (cases) => {
      class Grade extends EnumModel {}
      for (const [name, id] of Object.entries(cases)) Grade[name] = new Grade(id, name)
      return [Table('grades')(Grade)]
    }
    const rows = () => context.db.raw('SELECT id, name FROM grades ORDER BY id')
    await context.reset(ranks({ low: 1, high: 2 }))
    const before = await rows()
    const next = ranks({ least: 1, most: 3 })
    await expect(diff(next)).rejects.toThrow('--allow-destructive')
    await diff(next, { allowDestructive: true })
    await migrator.migrate()
    expect(await rows()).toEqual([
      { id: 1, name: 'least' },
      { id: 3, name: 'most' },
    ])
    await expectNoDrift(next)
    await migrator.rollback()
    expect(await rows()).toEqual(before)
  })

  test('widens a key together with the columns that refer to it', async () => {
    const family = (type) => {
      @Table('parents')
      class Parent extends Model {
        @Column({ type }) declare id
      }
      @Table('children')
      class Child extends Model {
        @Column({ type }) declare parentId
        @BelongsTo(() => Parent, { onDelete: 'cascade' }) declare parent
      }
      return [Parent, Child]
    }
    await context.reset(family('int'))
    await context.db.raw('INSERT INTO parents (id) VALUES (5)')
    await context.db.raw('INSERT INTO children (parent_id) VALUES (5)')
    await diff(family('bigint'))
    await migrator.migrate()
    await expectNoDrift(family('bigint'))
    await migrator.rollback()
    expect(await context.db.raw('SELECT parent_id FROM children')).toEqual([{ parent_id: 5 }])
  })
})

test('db:dump reads the models of an application, and needs no server', async () => {
  const root = installedProject({
    'config/config.yaml': 'plugins:\n  migrations: true\ndatabase:\n  url: "sqlite::memory:"',
    'src/models/note.js': `import { Model, Table } from 'myelin/orm'
      export const Note = Table('notes')(class Note extends Model {})`,
  })
  expect((await myelin(root, ['db:dump', '--dialect', 'mysql'])).stdout).toContain(
    'CREATE TABLE `notes`',
  )
  expect(await myelin(root, ['db:diff', '--check'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('notes'),
  })
})
