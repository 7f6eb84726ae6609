import { relative } from 'node:path'
import { MyelinError } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import type { Database, TableDefinition } from '../../orm/index.js'
import { type DiffOptions, diffDatabase } from '../diff/diff-database.js'
import { checkNeeds } from '../diff/needs.js'
import { Exclusions } from '../exclusions.js'
import { listTables } from '../inspect/index.js'
import { ModelTables, type Survey } from '../model-tables.js'
import {
  DATABASE_OPTION,
  type DatabaseOption,
  on,
  chosenDatabase,
  commandFor,
} from '../named-databases.js'
import { checkAddedColumns, unknownOwner } from '../ownership/checks.js'
import { Catalog } from '../runner/catalog.js'
import { rootToWriteIn, writeMigration } from '../runner/migration-file.js'
import { Migrator } from '../runner/migrator.js'
import { pluginOf } from '../runner/names.js'
import { areAllWaiting } from '../runner/run-order.js'
import { Schema } from '../schema.js'

interface Options extends DatabaseOption {
  check?: boolean
  allowDestructive?: boolean
  dropTable?: string[]
  plugin?: string
}

const listed = (code: `E_${string}`, head: string, lines: string[]) =>
  new MyelinError(code, [head, ...lines].join('\n  '))

export class DbDiffCommand implements Command<Options> {
  readonly name = 'db:diff'
  readonly description = 'Write a migration that makes the database match the models'
  readonly arguments = '[name]'
  readonly options = {
    '--check': 'write nothing, and fail if they differ',
    '--allow-destructive': 'write changes that drop or narrow data',
    '--drop-table <tables...>': 'drop these tables, which no model describes any more',
    '--plugin <name>': "compare this plugin's tables, and write the migration in it",
    ...DATABASE_OPTION,
  }

  async run({ app, args: [name], options, output }: CommandContext<Options>): Promise<void> {
    if (!name && !options.check) {
      throw new MyelinError(
        'E_MIGRATION_USAGE',
        'Name the migration, as in "myelin db:diff create_posts".',
      )
    }
    const { plugin, database, dropTable: drop = [] } = options
    const root = rootToWriteIn(app, plugin)
    const db = chosenDatabase(app, database)
    const survey = await on(app.container.get(ModelTables), database).survey(await listTables(db))
    const { owners } = survey
    // Beside plugins, whose a table is also depends on what the database has.
    const tables =
      app.roots.length > 1 ? survey.tables : await on(app.container.get(Schema), database).tables()
    const pending = await on(app.container.get(Migrator), database).pending()
    // A plugin may be waiting for the very table that this migration is to create.
    const isWaiting =
      !options.check && (await areAllWaiting(db, on(app.container.get(Catalog), database), pending))
    if (!isWaiting || plugin) checkNonePending(pending, database)
    if (!tables.length && !drop.length && ![...survey.declared.values()].flat().length) {
      const wanted = database === undefined ? 'a model' : `a model of the database "${database}"`
      throw new MyelinError('E_DIFF', `No file in database.model_paths exports ${wanted}.`)
    }

    const bounds = {
      exclusions: new Exclusions(app.config.get('migrations.exclude')),
      declared: tables.map((table) => table.name),
    }
    if (!options.check) await checkOwnersKnown(db, survey, plugin, bounds)
    if (!options.check && plugin) await checkAddedColumns(db, survey, plugin)
    const tablesOf = (owner?: string) => tables.filter((table) => owners.get(table.name) === owner)
    const own = tablesOf(plugin)
    const { up, source, losses, drops } = await diffDatabase(db, own, { ...bounds, drop })
    const drifts: string[] = []
    for (const other of plugin || isWaiting ? [] : new Set(owners.values())) {
      if (other) drifts.push(...(await driftOfPlugin(db, other, tablesOf(other), bounds)))
    }

    if (options.check) {
      const head = plugin ? driftHead(plugin) : 'The database differs from the models'
      if (up.length) drifts.unshift([`${head} by these steps:`, ...source.up].join('\n  '))
      if (drifts.length) throw new MyelinError('E_DIFF_DRIFT', drifts.join('\n'))
    }
    for (const drift of drifts) output.line(drift)
    if (!up.length) checkNonePending(pending, database)
    if (drifts.length && !up.length)
      return output.line("The application's own tables match its models.")
    if (!up.length) return output.line('The database matches the models.')
    await checkNeeds(db, up)
    if (losses.length && !options.allowDestructive) {
      const advice =
        'For a rename, declare renamedFrom on the column. Otherwise pass --allow-destructive.'
      throw listed(
        'E_DIFF_DESTRUCTIVE',
        `No migration was written, as it may lose data. ${advice}`,
        losses,
      )
    }
    const needsTables = plugin ? neededBy(plugin, own, survey) : []
    const path = writeMigration(app, root, name, { ...source, needsTables }, database)
    output.line(`Wrote ${relative(app.root, path)}.`)
    for (const loss of [...drops, ...losses]) output.line(`${loss}.`)
    for (const { kind, table, column } of up.flatMap(({ need }) => need ?? [])) {
      output.line(
        `"${table}.${column}" is required, so its step runs only where there are ${kind}. See its comment.`,
      )
    }
  }
}

function checkNonePending(pending: string[], database: string | undefined): void {
  if (!pending.length) return
  const lines = pending.map((name) => {
    const plugin = pluginOf(name)
    return plugin ? `${name} (of the plugin "${plugin}")` : name
  })
  throw listed(
    'E_DIFF',
    `Run "${commandFor('db:migrate', database)}" first. These migrations are pending:`,
    lines,
  )
}

function driftHead(plugin: string): string {
  return `The tables of the plugin "${plugin}" differ from its models`
}

/** One report, or none if the plugin's tables match its models. */
async function driftOfPlugin(
  db: Database,
  plugin: string,
  tables: TableDefinition[],
  bounds: DiffOptions,
): Promise<string[]> {
  try {
    const { up, source } = await diffDatabase(db, tables, bounds)
    return up.length ? [[`${driftHead(plugin)} by these steps:`, ...source.up].join('\n  ')] : []
  } catch (error) {
    // A change that db:diff would refuse to write is a difference too.
    if (!(error instanceof MyelinError) || !error.code.startsWith('E_DIFF')) throw error
    return [`${driftHead(plugin)}: ${error.message}`]
  }
}

/** Refuses if a table that this root has a model for would change, and its owner is in doubt. */
async function checkOwnersKnown(
  db: Database,
  survey: Survey,
  plugin: string | undefined,
  bounds: DiffOptions,
) {
  for (const table of survey.tables) {
    if (!survey.doubtful.has(table.name)) continue
    if (!survey.declared.get(plugin)!.includes(table.name)) continue
    const owner = survey.owners.get(table.name)!
    // A plugin's migration must also know whether to list the table in `needsTables`.
    if (plugin === owner || (await driftOfPlugin(db, owner, [table], bounds)).length) {
      throw unknownOwner(table.name, owner)
    }
  }
}

/** The tables that a plugin refers to, and those of the application that it has a model for. */
function neededBy(plugin: string, own: TableDefinition[], { declared, owners }: Survey): string[] {
  const borrowed = declared.get(plugin)!.filter((table) => owners.get(table) === undefined)
  return [...new Set([...referredBy(own), ...borrowed])]
}

/** The other tables that the foreign keys of these refer to. */
function referredBy(tables: TableDefinition[]): string[] {
  const keys = tables.flatMap(({ foreignKeys }) => foreignKeys)
  const referred = new Set(keys.map(({ references }) => references.table))
  return [...referred].filter((name) => !tables.some((table) => table.name === name))
}
