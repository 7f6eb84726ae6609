import { Redactor } from '../../logging/index.js'
import type { Command, CommandContext } from '../command.js'

export class ConfigShowCommand implements Command {
  readonly name = 'config:show'
  readonly description = 'Show each setting, where it came from, and the variable that overrides it'
  readonly arguments = '[section]'
  readonly options = { '-j, --json': 'print JSON' }

  run({ app, args: [section], options, output }: CommandContext): void {
    const redactor = new Redactor(app.config)
    const entries = app.config
      .entries()
      .filter(({ key }) => !section || `${key}.`.startsWith(`${section}.`))
      .map(({ key, value, origin, variable, secret }) => {
        return { key, value: redactor.redact(value ?? null, secret ? 'secret' : key), origin, variable }
      })
    if (options.json) return output.json(entries)
    const shown = (value: unknown) => (typeof value === 'string' || value === null ? value : JSON.stringify(value))
    const rows = entries.map(({ key, value, origin, variable }) => [key, shown(value), origin, variable])
    output.table(['Key', 'Value', 'Origin', 'Variable'], rows)
  }
}
