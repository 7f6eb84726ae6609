import type { Command, CommandContext } from '../../cli/index.js'
import { DATABASE_OPTION, type DatabaseOption, on } from '../named-databases.js'
import { Migrator } from '../runner/migrator.js'

interface Options extends DatabaseOption {
  steps?: string
  force?: boolean
}

export class DbRollbackCommand implements Command<Options> {
  readonly name = 'db:rollback'
  readonly description = 'Undo the migrations of the latest db:migrate'
  readonly options = {
    '--steps <count>': 'undo this many migrations instead, or "all"',
    '--force': 'allow it in production',
    ...DATABASE_OPTION,
  }

  async run({ app, options, output }: CommandContext<Options>): Promise<void> {
    // The migrator refuses any other text.
    const steps = /^\d+$/.test(options.steps ?? '')
      ? Number(options.steps)
      : (options.steps as 'all' | undefined)
    const report = (line: string) => output.line(line)
    const names = await on(app.container.get(Migrator), options.database).rollback({
      steps,
      force: options.force,
      report,
    })
    if (!names.length) output.line('Nothing to roll back')
  }
}
