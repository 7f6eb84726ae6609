import { type ConfigEntry, MyelinError, suggest } from '../../../kernel/index.js'
import { Redactor } from '../../logging/index.js'
import type { Command, CommandContext } from '../command.js'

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
      throw new MyelinError('E_CONFIG', `there is no section or key "${section}".${suggest(section, known)}`)
    }
    const redactor = new Redactor(app.config)
    const entries = chosen.map((entry) => {
      return { key: entry.key, value: masked(entry, redactor), origin: entry.origin, variable: entry.variable }
    })
    if (options.json) return output.json(entries)
    const shown = (value: unknown) => (typeof value === 'string' || value === null ? value : JSON.stringify(value))
    const rows = entries.map(({ key, value, origin, variable }) => [key, shown(value), origin, variable])
    output.table(['Key', 'Value', 'Origin', 'Variable'], rows)
  }
}

/** A telling name at any level masks what is under it, as in `api_keys.stripe`. */
function masked({ key, value = null, secret }: ConfigEntry, redactor: Redactor): unknown {
  // As a section, `auth` is a plugin's name and not a credential.
  const names = secret ? ['secret'] : key.replace(/^auth\./, '').split('.')
  return names.reduce((rest, name) => redactor.redact(rest, name), value)
}
