import { relative } from 'node:path'
import { MyelinError } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import { Database } from '../../orm/index.js'
import { diffDatabase } from '../diff/diff-database.js'
import { checkNeeds } from '../diff/needs.js'
import { writeMigration } from '../runner/migration-file.js'
import { Migrator } from '../runner/migrator.js'
import { Schema } from '../schema.js'

interface Options {
  check?: boolean
  allowDestructive?: boolean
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
  }

  async run({ app, args: [name], options, output }: CommandContext<Options>): Promise<void> {
    if (!name && !options.check) {
      throw new MyelinError(
        'E_MIGRATION_USAGE',
        'Name the migration, as in "myelin db:diff create_posts".',
      )
    }
    const tables = await app.container.get(Schema).tables()
    if (!tables.length)
      throw new MyelinError('E_DIFF', 'No file in database.model_paths exports a model.')
    const pending = await app.container.get(Migrator).pending()
    if (pending.length)
      throw listed(
        'E_DIFF',
        'Run "myelin db:migrate" first. These migrations are pending:',
        pending,
      )

    const db = app.container.get(Database)
    const { up, source, losses } = await diffDatabase(db, tables)
    if (!up.length) return output.line('The database matches the models.')
    if (options.check)
      throw listed(
        'E_DIFF_DRIFT',
        'The database differs from the models by these steps:',
        source.up,
      )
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
    output.line(`Wrote ${relative(app.root, writeMigration(app, name, source))}.`)
    for (const loss of losses) output.line(`${loss}.`)
    for (const { kind, table, column } of up.flatMap(({ need }) => need ?? [])) {
      output.line(
        `"${table}.${column}" is required, so its step runs only where there are ${kind}. See its comment.`,
      )
    }
  }
}
