import type { Newable } from 'inversify'
import {
  type Application,
  MyelinError,
  type SourceModule,
  messageOf,
  resolverFor,
  scanPlugins,
} from '../../kernel/index.js'
import { Command } from './command.js'
import { AddCommand } from './commands/add/add.js'
import { PluginsEjectCommand } from './commands/eject/plugins-eject.js'
import { TOOLS } from './tools/index.js'

const FOLDER = 'src/commands'
/** An application that is older than these may have commands of the same names, and keeps them. */
const REPLACEABLE = [AddCommand, PluginsEjectCommand]

/** Imports the commands' files, the plugins' and then the application's. */
export async function importCommands(app: Application): Promise<SourceModule[]> {
  return [...(await scanPlugins(app, FOLDER)), ...(await app.sources.scan(FOLDER))]
}

/**
 * The commands that plugins bound and those that `modules` export, in name order.
 * Call it in a scope, since a command may take scoped services.
 */
export async function buildCommands(app: Application, modules: SourceModule[]): Promise<Command[]> {
  const found = new Map<string, { command: Command; place: string }>()
  const add = (command: Command, place: string) => {
    checkCommand(command, place, found.get(command.name)?.place)
    found.set(command.name, { command, place })
  }

  const bound = await app.container.getAllAsync(Command)
  for (const command of bound) add(command, `a plugin (${command.constructor.name})`)
  const seen = new Set<unknown>(bound.flatMap((command) => [command, command.constructor]))
  for (const { file, exports } of modules) {
    for (const exported of Object.values(exports)) {
      const command = seen.has(exported) ? undefined : commandFrom(app, exported, file)
      seen.add(exported)
      if (command) add(command, file)
    }
  }
  for (const command of REPLACEABLE.map((type) => new type())) {
    if (!found.has(command.name)) add(command, 'Myelin')
  }
  return [...found.values()]
    .map(({ command }) => command)
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
}

function checkCommand({ name, run }: Command, place: string, namesakePlace?: string): void {
  if (typeof name !== 'string' || !/^[^\s-]\S*$/.test(name) || typeof run !== 'function') {
    const fault = `command "${name}" needs a one-word name and a run() method.`
    throw new MyelinError('E_COMMAND', `${place}: ${fault}`)
  }
  const other = TOOLS.some((tool) => tool.name === name) ? 'Myelin' : namesakePlace
  if (!other) return
  const advice = `Rename one. To replace a file in a plugin's ${FOLDER}, give yours the same path.`
  throw new MyelinError(
    'E_COMMAND',
    `${place} and ${other} both have a command "${name}". ${advice}`,
  )
}

function commandFrom(app: Application, exported: unknown, file: string): Command | undefined {
  const isClass = typeof exported === 'function' && typeof exported.prototype?.run === 'function'
  const candidate = isClass ? build(app, exported as Newable, file) : exported
  if (typeof candidate !== 'object' || !candidate || !('run' in candidate)) return undefined
  // One without a name is a base class.
  return 'name' in candidate && candidate.name ? (candidate as Command) : undefined
}

function build(app: Application, type: Newable, file: string): unknown {
  try {
    return resolverFor(app.container, type)()
  } catch (cause) {
    if (Object(cause).code !== 'E_NO_SCOPE') throw cause
    const fault = `${type.name}, or a service that it takes, needs a request: ${messageOf(cause)}`
    throw new MyelinError('E_COMMAND', `${file}: ${fault}`, { cause })
  }
}
