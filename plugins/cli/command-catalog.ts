import type { Newable } from 'inversify'
import { type Application, MyelinError, resolverFor } from '../../kernel/index.js'
import { Command } from './command.js'

/** The commands that plugins bound, and the classes with a `run` method in src/commands. */
export async function commandsOf(app: Application): Promise<Command[]> {
  const commands = await app.container.getAllAsync(Command)
  const exported = (await app.sources.scan('src/commands')).flatMap((module) => Object.values(module.exports))
  for (const type of new Set(exported as Newable<Command>[])) {
    const isCommand = typeof type?.prototype?.run === 'function'
    if (!isCommand || commands.some((command) => command.constructor === type)) continue
    const command = resolverFor(app.container, type)()
    // One without a name is a base class.
    if (command.name) commands.push(command)
  }
  const twice = commands.find((command, index) => commands.findIndex(({ name }) => name === command.name) < index)
  if (twice) throw new MyelinError('E_COMMAND', `two commands are called "${twice.name}". Rename one of them.`)
  return commands.toSorted((a, b) => a.name.localeCompare(b.name))
}
