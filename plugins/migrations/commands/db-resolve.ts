import type { Command, CommandContext } from '../../cli/index.js'
import { Migrator } from '../runner/migrator.js'

export class DbResolveCommand implements Command {
  readonly name = 'db:resolve'
  readonly description = 'Record a migration as "applied" or "pending", without running it'
  readonly arguments = '<name> <state>'

  async run({ app, args: [name, state], output }: CommandContext): Promise<void> {
    await app.container.get(Migrator).resolve(name, state as 'applied' | 'pending')
    output.line(`Recorded ${name} as ${state}`)
  }
}
