import { relative, sep } from 'node:path'
import type { Command, CommandContext } from '../command.js'

export class PluginsListCommand implements Command {
  readonly name = 'plugins:list'
  readonly description = 'List the plugins that are on, in the order they boot'
  readonly options = { '-j, --json': 'print JSON' }

  run({ app, options, output }: CommandContext): void {
    const plugins = app.plugins.map((plugin) => ({
      ...plugin,
      root: app.roots.find((root) => root.plugin === plugin.name)?.directory,
    }))
    if (options.json) return output.json(plugins)
    const rows = plugins.map(({ name, requires, after, milliseconds, root }, index) => [
      index + 1,
      name,
      requires.join(', '),
      after.join(', '),
      `${milliseconds.toFixed(1)} ms`,
      root && (relative(app.root, root).replaceAll(sep, '/') || '.'),
    ])
    output.table(['#', 'Plugin', 'Requires', 'After', 'Boot time', 'Root'], rows)
  }
}
