import type { Command, CommandContext } from '../../cli/index.js'
import { Migrator } from '../runner/migrator.js'

export class DbSeedCommand implements Command {
  readonly name = 'db:seed'
  readonly description = 'Run all the seeds, or those named'
  readonly arguments = '[names...]'

  async run({ app, args, output }: CommandContext): Promise<void> {
    const report = (line: string) => output.line(line)
    const names = await app.container
      .get(Migrator)
      .seed({ names: args.length ? args : undefined, report })
    if (!names.length) output.line('No seeds')
  }
}
