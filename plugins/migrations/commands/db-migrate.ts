import type { Command, CommandContext } from '../../cli/index.js'
import { Migrator } from '../runner/migrator.js'

export class DbMigrateCommand implements Command {
  readonly name = 'db:migrate'
  readonly description = 'Apply the pending migrations'
  readonly options = {
    '--seed': "also run the seeds, if these are the database's first migrations",
  }

  async run({ app, options, output }: CommandContext): Promise<void> {
    const report = (line: string) => output.line(line)
    const names = await app.container.get(Migrator).migrate({ seed: Boolean(options.seed), report })
    if (!names.length) output.line('Nothing to migrate')
  }
}
