import type { Command, CommandContext } from '../../cli/index.js'
import {
  DATABASE_OPTION,
  type DatabaseOption,
  on,
  chosenDatabase,
  commandFor,
} from '../named-databases.js'
import { Migrator } from '../runner/migrator.js'

interface Options extends DatabaseOption {
  seed?: boolean
}

export class DbMigrateCommand implements Command<Options> {
  readonly name = 'db:migrate'
  readonly description = 'Apply the pending migrations'
  readonly options = {
    '--seed': "also run the seeds, if these are the database's first migrations",
    ...DATABASE_OPTION,
  }

  async run({ app, options, output }: CommandContext<Options>): Promise<void> {
    const report = (line: string) => output.line(line)
    const names = await on(app.container.get(Migrator), options.database).migrate({
      seed: Boolean(options.seed),
      report,
    })
    if (!names.length) output.line('Nothing to migrate')
    for (const name of chosenDatabase(app, options.database).names)
      output.line(`For the database "${name}", run: ${commandFor(this.name, name)}`)
  }
}
