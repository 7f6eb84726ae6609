import type { Command, CommandContext } from '../../cli/index.js'
import { Migrator } from '../runner/migrator.js'

export class DbStatusCommand implements Command {
  readonly name = 'db:status'
  readonly description = 'List the migrations, and which have run'
  readonly options = { '-j, --json': 'print JSON' }

  async run({ app, options, output }: CommandContext): Promise<void> {
    const all = await app.container.get(Migrator).status()
    if (options.json) return output.json(all)
    if (!all.length) return output.line('No migrations')
    const rows = all.map(({ name, state, batch, changedAt, isPluginOff }) => [
      name,
      isPluginOff ? `${state} (plugin is off)` : state,
      batch,
      changedAt?.toISOString(),
    ])
    output.table(['Migration', 'State', 'Batch', 'Changed at'], rows)
    if (all.some(({ state, isPluginOff }) => state === 'unfinished' && !isPluginOff)) {
      output.line(
        '\nAn unfinished migration is running now, or has stopped half-way. db:migrate says what to do.',
      )
    }
  }
}
