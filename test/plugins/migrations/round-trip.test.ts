import fc from 'fast-check'
import { Migrator } from 'myelin/migrations'
import { Ddl } from 'myelin/orm'
import { diffDatabase } from '../../../plugins/migrations/diff/diff-database.js'
import { inspectTable, listTables } from '../../../plugins/migrations/inspect/index.js'
import { writeMigration } from '../../../plugins/migrations/runner/migration-file.js'
import { insertRowsSql } from '../../../plugins/orm/tables/table-sql.js'
import { eachDatabase } from '../../support/databases.js'
import { testApp } from '../../support/project.js'
import { asReported } from './arbitraries.js'
import { TYPESCRIPT, expectNoDrift, modelsOf, pull } from './pull/harness.js'
import { schemaPairs } from './schema-pairs.js'

const numRuns = Number(process.env.TEST_RUNS ?? 12)

const tablesOf = (schema) => schema.map(({ table }) => table)
const byName = (list) =>
  Object.fromEntries(list.map((each) => [each.name, { ...each, renamedFrom: undefined }]))

const unnamed = (list) => list.map((each) => JSON.stringify(each)).sort()

/**
 * Without the order of columns, which a migration does not keep, and the names of indexes and keys,
 * which stay when a table is renamed. No action counts as `restrict`, as on MySQL. Conditions are
 * respelt, so it is for the diff to compare them.
 */
const comparable = (db, { name, primaryKey, columns, indexes, foreignKeys, checks = [] }) => ({
  name,
  primaryKey,
  columns: byName(columns),
  indexes: unnamed(
    indexes.map(({ columns, unique, where }) => [
      columns,
      !unique,
      !where || db.dialect.name === 'mysql',
    ]),
  ),
  foreignKeys: unnamed(
    foreignKeys.map(({ onDelete = 'restrict', onUpdate = 'restrict', ...key }) => [
      Ddl.columnsOf(key),
      key.references,
      onDelete,
      onUpdate,
    ]),
  ),
  checks: checks.map((check) => check.name),
})

async function inspectAll(db) {
  const names = (await listTables(db)).filter((name) => !name.startsWith('myelin_'))
  return Promise.all(names.map((name) => inspectTable(db, name)))
}

async function rowsOf(db, { name, columns }) {
  const { dialect } = db
  const list = columns.map((column) => dialect.readable(column, dialect.quote(column.name)))
  const { rows } = await db.execute(
    `SELECT ${list.join(', ')} FROM ${dialect.quoteTable(name)} ORDER BY id`,
  )
  const read = (column, raw) => (raw === null ? null : (dialect.decoder(column)?.(raw) ?? raw))
  return rows.map((row) =>
    Object.fromEntries(columns.map((column, at) => [column.name, read(column, row[at])])),
  )
}

/** Tables may refer to each other, so the links are set once all rows are there. */
async function create(db, schema) {
  for (const sql of Ddl.createTablesSql(db.dialect, tablesOf(schema))) await db.execute(sql)
  for (const { table, rows } of schema) {
    const unlinked = rows.map((row) => ({ ...row, link: null }))
    const columns = table.columns.filter(({ generatedAs }) => !generatedAs)
    await db.execute(insertRowsSql(db.dialect, { ...table, columns }, unlinked))
  }
  for (const { table } of schema)
    await db.execute(`UPDATE ${db.dialect.quoteTable(table.name)} SET link = 2 WHERE id = 2`)
}

async function expectSchema(db, schema) {
  const found = await inspectAll(db)
  const reported = tablesOf(schema).map((table) => asReported(db.dialect.name, table))
  const [actual, expected] = [found, reported].map((tables) =>
    byName(tables.map((table) => comparable(db, table))),
  )
  expect(actual).toEqual(expected)
  expect((await diffDatabase(db, tablesOf(schema))).source.up).toEqual([])
}

/** The models that db:pull writes match the database, and read its rows. */
async function expectPulled(app, schema) {
  await pull(app)
  await expectNoDrift(app)
  const models = Object.values(await modelsOf(app))
  for (const { table, rows } of schema) {
    const model = models.find((each) => Ddl.tableNamesOf(each)[0] === table.name)
    const read = await app.inScope('command', () => model.orderBy('id').getRaw())
    expect(read).toEqual(rows)
  }
}

eachDatabase(
  (context) => {
    async function roundTrip({ before, after }) {
      const { db } = context
      if (context.name === 'postgres') await db.execute('DROP SCHEMA IF EXISTS zoo CASCADE')
      await context.reset()
      await create(db, before)

      const app = await testApp({
        ...TYPESCRIPT,
        'config/config.yaml': JSON.stringify({
          database: { url: context.url },
          plugins: { migrations: true },
        }),
      })
      try {
        const migrator = app.container.get(Migrator)
        writeMigration(
          app,
          app.roots[0],
          'change',
          (await diffDatabase(db, tablesOf(after))).source,
        )

        await migrator.migrate()
        await expectSchema(db, after)
        for (const { table, rows } of after) expect(await rowsOf(db, table)).toEqual(rows)
        await expectPulled(app, after)

        await migrator.rollback()
        await expectSchema(db, before)
        for (const { table, rows, dropped } of before) {
          const surviving = rows.map((row) =>
            Object.fromEntries(Object.entries(row).filter(([name]) => !dropped.includes(name))),
          )
          expect(await rowsOf(db, table)).toMatchObject(surviving)
        }
      } finally {
        await app.shutdown()
      }
    }

    test(
      'a written migration reaches any schema with its data, which db:pull adopts, and rolls back',
      () => fc.assert(fc.asyncProperty(schemaPairs, roundTrip), { numRuns, endOnFailure: true }),
      numRuns * 10_000,
    )
  },
  { models: false },
)
