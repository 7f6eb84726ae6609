import type { Command, CommandContext } from '../../cli/index.js'
import { DATABASE_OPTION, type DatabaseOption, on } from '../named-databases.js'
import { Migrator } from '../runner/migrator.js'

export class DbSeedCommand implements Command<DatabaseOption> {
  readonly name = 'db:seed'
  readonly description = 'Run all the seeds, or those named'
  readonly arguments = '[names...]'
  readonly options = DATABASE_OPTION

  async run({ app, args, options, output }: CommandContext<DatabaseOption>): Promise<void> {
    const report = (line: string) => output.line(line)
    const names = await on(app.container.get(Migrator), options.database).seed({
      names: args.length ? args : undefined,
      report,
    })
    if (!names.length) output.line('No seeds')
  }
}
