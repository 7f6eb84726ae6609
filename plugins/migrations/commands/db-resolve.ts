import type { Command, CommandContext } from '../../cli/index.js'
import { DATABASE_OPTION, type DatabaseOption, on } from '../named-databases.js'
import { Migrator } from '../runner/migrator.js'

export class DbResolveCommand implements Command<DatabaseOption> {
  readonly name = 'db:resolve'
  readonly description = 'Record a migration as "applied" or "pending", without running it'
  readonly arguments = '<name> <state>'
  readonly options = DATABASE_OPTION

  async run({
    app,
    args: [name, state],
    options,
    output,
  }: CommandContext<DatabaseOption>): Promise<void> {
    await on(app.container.get(Migrator), options.database).resolve(
      name,
      state as 'applied' | 'pending',
    )
    output.line(`Recorded ${name} as ${state}`)
  }
}
