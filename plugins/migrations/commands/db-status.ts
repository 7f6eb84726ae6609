import type { Command, CommandContext } from '../../cli/index.js'
import { DATABASE_OPTION, type DatabaseOption, on } from '../named-databases.js'
import { Migrator } from '../runner/migrator.js'

interface Options extends DatabaseOption {
  json?: boolean
}

export class DbStatusCommand implements Command<Options> {
  readonly name = 'db:status'
  readonly description = 'List the migrations, and which have run'
  readonly options = { '-j, --json': 'print JSON', ...DATABASE_OPTION }

  async run({ app, options, output }: CommandContext<Options>): Promise<void> {
    const all = await on(app.container.get(Migrator), options.database).status()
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
