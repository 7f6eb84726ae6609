import { MyelinError, suggest } from '../../../kernel/index.js'
import { Redactor } from '../../logging/index.js'
import type { Command, CommandContext } from '../command.js'
import { maskedSetting } from './masked-setting.js'

export class ConfigShowCommand implements Command {
  readonly name = 'config:show'
  readonly description = 'Show each setting, where it came from, and the variable that overrides it'
  readonly arguments = '[section]'
  readonly options = { '-j, --json': 'print JSON' }

  run({ app, args: [section], options, output }: CommandContext): void {
    const all = app.config.entries()
    const chosen = all.filter(({ key }) => !section || `${key}.`.startsWith(`${section}.`))
    if (!chosen.length) {
      const known = all.flatMap(({ key }) => [key.split('.')[0], key])
      throw new MyelinError(
        'E_CONFIG',
        `there is no section or key "${section}".${suggest(section, known)}`,
      )
    }
    const redactor = new Redactor(app.config)
    const entries = chosen.map((entry) => {
      return {
        key: entry.key,
        value: maskedSetting(entry, redactor),
        origin: entry.origin,
        variable: entry.variable,
      }
    })
    if (options.json) return output.json(entries)
    const shown = (value: unknown) =>
      typeof value === 'string' || value === null ? value : JSON.stringify(value)
    const rows = entries.map(({ key, value, origin, variable }) => [
      key,
      shown(value),
      origin,
      variable,
    ])
    output.table(['Key', 'Value', 'Origin', 'Variable'], rows)
  }
}
