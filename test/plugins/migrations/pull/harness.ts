import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { Database, Ddl } from 'myelin/orm'
import { DbDiffCommand } from '../../../../plugins/migrations/commands/db-diff.js'
import { DbPullCommand } from '../../../../plugins/migrations/commands/db-pull.js'
import { schemaOf } from '../../../../plugins/orm/schema/model-schema.js'
import { afterThisTest } from '../../../support/clean-up.js'
import { createDatabase } from '../../../support/databases.js'
import { testApp } from '../../../support/project.js'

export const TYPESCRIPT = { 'tsconfig.json': '{}' }

/** Runs the command, and gives what it printed. */
async function run(command, app, options) {
  const lines = []
  await command.run({ app, args: [], options, output: { line: (line) => lines.push(line) } })
  return lines.join('\n')
}

export const pull = (app, options = {}) => run(new DbPullCommand(), app, options)

export async function expectNoDrift(app, options) {
  expect(await run(new DbDiffCommand(), app, { check: true, ...options })).toBe(
    'The database matches the models.',
  )
}

/** An application on a database of its own, in which these statements have run. */
export async function applicationOn({ server }, statements, { files, config } = {}) {
  const { url, drop } = await createDatabase(server)
  afterThisTest(drop)
  const app = await testApp(
    { ...TYPESCRIPT, ...files },
    {
      config: { plugins: { migrations: true }, ...config, database: { url, ...config?.database } },
    },
  )
  const db = app.container.get(Database)
  for (const sql of statements) await db.execute(sql)
  return Object.assign(app, { db })
}

/** By name, the text of each file among the models. */
export function filesOf(app, folder = 'src/models') {
  const path = app.path(folder)
  const names = existsSync(path) ? readdirSync(path) : []
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(path, name), 'utf8')]))
}

export async function modelsOf(app) {
  const modules = await app.sources.scan('src/models')
  return Object.assign({}, ...modules.map(({ exports }) => exports))
}

/** Reads each table whole, with every relation. Each must have rows, and each relation find one. */
export async function expectAllToLoad(app) {
  for (const model of Object.values(await modelsOf(app)).filter(Ddl.isModelClass)) {
    const { table, relations } = schemaOf(model)
    const rows = await model.with([...relations.keys()]).get()
    const counted = await app.db.execute(`SELECT COUNT(*) FROM ${app.db.dialect.quoteTable(table)}`)
    expect({ table, rows: rows.length }).toEqual({ table, rows: Number(counted.rows[0][0]) || 1 })
    const empty = [...relations.keys()].filter(
      (name) => !rows.some((row) => [row[name] ?? []].flat().length),
    )
    expect({ table, empty }).toEqual({ table, empty: [] })
  }
}
