import type { Command, CommandContext } from '../command.js'

export class PluginsListCommand implements Command {
  readonly name = 'plugins:list'
  readonly description = 'List the plugins that are on, in the order they boot'
  readonly options = { '-j, --json': 'print JSON' }

  run({ app, options, output }: CommandContext): void {
    if (options.json) return output.json(app.plugins)
    const rows = app.plugins.map(({ name, requires, after, milliseconds }, index) => {
      return [
        index + 1,
        name,
        requires.join(', '),
        after.join(', '),
        `${milliseconds.toFixed(1)} ms`,
      ]
    })
    output.table(['#', 'Plugin', 'Requires', 'After', 'Boot time'], rows)
  }
}
