import { Migrator, Schema } from 'myelin/migrations'
import { BelongsTo, Column, Ddl, Model, Table } from 'myelin/orm'
import { DbDiffCommand } from '../../../../plugins/migrations/commands/db-diff.js'
import { withEditor } from '../../../../plugins/migrations/editor/with-editor.js'
import { listTables } from '../../../../plugins/migrations/inspect/index.js'
import { testApp } from '../../../support/project.js'

export const [int, bigint, text, datetime] = ['int', 'bigint', 'text', 'datetime'].map((type) => ({
  type,
}))
export const string = (length) => ({ type: 'string', length })
export const optional = (column) => ({ ...column, nullable: true })

/** A model of these columns. `parents` are the arguments of a BelongsTo, by property. */
export function model(table, columns, parents = {}, tableOptions = {}) {
  @Table(table, tableOptions)
  class Row extends Model {}
  for (const [name, options] of Object.entries(columns)) Column(options)(Row.prototype, name)
  for (const [name, [parent, options]] of Object.entries(parents))
    BelongsTo(() => parent, options)(Row.prototype, name)
  return Row
}

const POSTGRES_SCHEMA = `SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod),
    CASE WHEN attnotnull THEN 'NOT NULL' END, 'DEFAULT ' || pg_get_expr(adbin, adrelid), nullif(attidentity, ''),
    CASE WHEN attcollation > 100 THEN 'COLLATE ' || attcollation::regcollation END,
    CASE WHEN attstorage = 'e' THEN 'EXTERNAL' END, col_description(attrelid, attnum)) AS line
  FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT concat_ws(' ', conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint'))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace
  UNION ALL SELECT concat_ws(' ', indexdef, obj_description(quote_ident(indexname)::regclass, 'pg_class'))
    FROM pg_indexes WHERE schemaname = 'public'
  UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal`

/** The schema in the database's own words, as sorted lines. It uses nothing of Myelin's inspection but the table names. */
async function schemaOf(db) {
  let lines = []
  if (db.dialect.name === 'postgres')
    lines = (await db.raw(POSTGRES_SCHEMA)).map(({ line }) => line)
  else if (db.dialect.name === 'sqlite') {
    const objects = await db.raw(
      "SELECT sql FROM sqlite_master WHERE sql NOT NULL AND name NOT LIKE 'myelin%'",
    )
    lines = objects.flatMap(({ sql }) => sql.split(/,?\n/))
  } else {
    for (const name of (await listTables(db)).filter((table) => table !== 'myelin_migrations')) {
      const [{ 'Create Table': sql }] = await db.raw(
        `SHOW CREATE TABLE ${db.dialect.quoteTable(name)}`,
      )
      lines.push(...sql.replace(/ AUTO_INCREMENT=\d+/, '').split(/,?\n/))
    }
  }
  const own = /myelin_migrations|sqlite_sequence/
  return lines.flatMap((line) => (own.test(line) ? [] : line.trim())).sort()
}

/** Tools for tests that begin with a schema written in SQL. */
export function harness(context, migrations = {}) {
  let app
  /** A new application, which has no migrations. */
  async function startAfresh() {
    app = await testApp(
      {},
      { config: { plugins: { migrations: true }, database: { url: context.url }, migrations } },
    )
  }
  beforeEach(() => context.reset().then(startAfresh))
  const schema = () => schemaOf(context.db)

  async function diff(models, options = {}) {
    app.container.get(Schema).tables = async () => Ddl.tablesOf(models)
    const lines = []
    await new DbDiffCommand().run({
      app,
      args: ['change'],
      options,
      output: { line: (line) => lines.push(line) },
    })
    return lines
  }
  const expectNoDrift = (models) => diff(models, { check: true })

  return {
    schema,
    diff,
    expectNoDrift,
    /** The calls that `db:diff --check` reports, such as `addIndex`. */
    async steps(models, options) {
      const report = await diff(models, { check: true, ...options }).catch(({ message }) => [
        message,
      ])
      if (!/differs|matches/.test(report[0])) throw new Error(report[0])
      return [...report[0].matchAll(/await schema\.(\w+)/g)].map(([, method]) => method)
    },
    edit: (work) => withEditor(context.db, work),
    async run(...statements) {
      for (const sql of statements) await context.db.execute(sql)
    },
    /** Diffs, migrates and rolls back. Gives the schema at each point, and what `db:diff` said would be lost. */
    async roundTrip(models, { whileUp, ...options } = {}) {
      const migrator = app.container.get(Migrator)
      const before = await schema()
      const [, ...losses] = await diff(models, options)
      expect(await migrator.migrate()).toHaveLength(1)
      await expectNoDrift(models)
      const up = await schema()
      await whileUp?.()
      await migrator.rollback()
      await startAfresh()
      return {
        before,
        up,
        down: await schema(),
        losses,
        changed: up.filter((line) => !before.includes(line)),
      }
    },
    /** Even with --allow-destructive, and with no file written. */
    async expectRefusal(models, message) {
      await expect(diff(models, { allowDestructive: true })).rejects.toThrow(message)
      expect(await app.container.get(Migrator).pending()).toEqual([])
    },
  }
}
