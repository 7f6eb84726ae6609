import type { Newable } from 'inversify'
import { type Application, MyelinError, resolverFor } from '../../kernel/index.js'
import { Command } from './command.js'
import { TOOLS } from './tools/index.js'

/** The commands that plugins bound and those that src/commands exports, in name order. */
export async function commandsOf(app: Application): Promise<Command[]> {
  const found = new Map<string, { command: Command; place: string }>()
  const add = (command: Command, place: string) => {
    const { name } = command
    if (
      typeof name !== 'string' ||
      !/^[^\s-]\S*$/.test(name) ||
      typeof command.run !== 'function'
    ) {
      throw new MyelinError(
        'E_COMMAND',
        `${place}: command "${name}" needs a one-word name and a run() method.`,
      )
    }
    const other = TOOLS.some((tool) => tool.name === name) ? 'Myelin' : found.get(name)?.place
    if (other)
      throw new MyelinError(
        'E_COMMAND',
        `${place} and ${other} both have a command "${name}". Rename one.`,
      )
    found.set(name, { command, place })
  }

  const bound = await app.container.getAllAsync(Command)
  for (const command of bound) add(command, `a plugin (${command.constructor.name})`)
  const seen = new Set<unknown>(bound.flatMap((command) => [command, command.constructor]))
  for (const { file, exports } of await app.sources.scan('src/commands')) {
    for (const exported of Object.values(exports)) {
      const command = seen.has(exported) ? undefined : commandFrom(app, exported)
      seen.add(exported)
      if (command) add(command, file)
    }
  }
  return [...found.values()]
    .map(({ command }) => command)
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
}

function commandFrom(app: Application, exported: unknown): Command | undefined {
  const isClass = typeof exported === 'function' && typeof exported.prototype?.run === 'function'
  const candidate = isClass ? resolverFor(app.container, exported as Newable)() : exported
  if (typeof candidate !== 'object' || !candidate || !('run' in candidate)) return undefined
  // One without a name is a base class.
  return 'name' in candidate && candidate.name ? (candidate as Command) : undefined
}
