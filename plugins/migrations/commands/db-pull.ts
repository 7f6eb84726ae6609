import { existsSync } from 'node:fs'
import { MyelinError, suggest } from '../../../kernel/index.js'
import { type Command, type CommandContext, createFile } from '../../cli/index.js'
import { Exclusions } from '../exclusions.js'
import { DATABASE_OPTION, type DatabaseOption } from '../named-databases.js'
import { type Pull, planPull } from '../pull/index.js'
import { modelSource } from '../pull/write/model-source.js'
import { reportOf } from '../pull/write/report.js'

interface Options extends DatabaseOption {
  exclude?: string[]
}

const refusal = (reason: string) =>
  new MyelinError('E_MIGRATION_USAGE', `No model was written, as ${reason}`)

export class DbPullCommand implements Command<Options> {
  readonly name = 'db:pull'
  readonly description = 'Write a model for each table and view that has none'
  readonly options = {
    '--exclude <patterns...>': 'leave out these tables, or columns as table.column; * is any text',
    ...DATABASE_OPTION,
  }

  async run({ app, options, output }: CommandContext<Options>): Promise<void> {
    const { exclude = [], database } = options
    const folders = app.config.get<string[]>('database.model_paths', [])
    if (!folders.length) throw refusal('database.model_paths names no folder.')
    if (!existsSync(app.path('tsconfig.json')))
      throw refusal('decorators need TypeScript, and there is no tsconfig.json.')

    const pull = await planPull(app, { folders, exclude, database })
    for (const pattern of exclude) checkMatches(pattern, pull)
    const files = pull.models.map((model) => [model.path, modelSource(model, database)])
    for (const [path, text] of files) createFile(path, text)
    for (const line of reportOf(pull, app.root, database)) output.line(line)
  }
}

/** A misspelt pattern would put into a model what was meant to stay out. */
function checkMatches(pattern: string, pull: Pull): void {
  const exclusions = new Exclusions([pattern])
  const read = [...pull.models, ...pull.barePivots].map(({ table }) => table)
  const skipped = [...pull.modelled, ...pull.excluded, ...pull.impossible.map(({ table }) => table)]
  const isUsed =
    skipped.some((name) => exclusions.hasTable(name) || pattern.startsWith(`${name}.`)) ||
    read.some(({ name, columns }) => columns.some((each) => exclusions.hasColumn(name, each.name)))
  if (isUsed) return
  const known = read.flatMap(({ name, columns }) => [
    name,
    ...columns.map((column) => `${name}.${column.name}`),
  ])
  throw refusal(`--exclude "${pattern}" matches no table or column.${suggest(pattern, known)}`)
}
