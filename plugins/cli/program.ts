import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { CommanderError, Command as Program } from 'commander'
import { type Application, MyelinError, boot, messageOf, throwAll } from '../../kernel/index.js'
import { buildCommands, importCommands } from './command-catalog.js'
import { CommandWrapper } from './command-wrapper.js'
import type { Command, CommandContext } from './command.js'
import { Output, claimStandardOutput } from './output.js'
import { handOverToInstalled } from './project/packages.js'
import { Project } from './project/project.js'
import { chooseCode } from './source/choose-code.js'
import { TOOLS } from './tools/index.js'
import type { Tool, ToolContext } from './tools/tool.js'

const DEFAULT_CONFIG = './config'
const USAGE_ERROR = 2

export type BootObserver = (app: Application) => void

/** Runs one command line, and gives its exit code. */
export async function runProgram(argv: string[], onBoot?: BootObserver): Promise<number> {
  try {
    return await dispatch(argv, onBoot)
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_ERROR
    throw error
  }
}

async function dispatch(argv: string[], onBoot?: BootObserver): Promise<number> {
  const program = new Program('myelin')
    .option('-c, --config <directory>', 'the config directory', DEFAULT_CONFIG)
    .configureHelp({ showGlobalOptions: true })
    .exitOverride()
  // The commands come from the application, so its directory is read before the rest of the line
  // can be.
  const { operands, unknown } = program.parseOptions(argv)
  const [name] = operands
  const isServer = name === 'serve'
  const project = new Project(program.opts().config)
  if (name !== 'new') await handOverToInstalled(project.root)

  const write = claimStandardOutput(isServer)
  const output = new Output(write)
  program.configureOutput({ writeOut: write })
  if (!name) {
    // Only here, so that a command is free to have a --version of its own.
    program
      .version(createRequire(import.meta.url)('myelin/package.json').version)
      .parseOptions(argv)
  }

  const subject = name === 'help' ? operands[1] : name
  const tool = TOOLS.find((candidate) => candidate.name === subject)
  if (tool) return runTool(program, argv, tool, { project, output })
  for (const other of TOOLS) declare(program, other)

  const line = name || unknown.length ? argv : ['--help']
  const isOutside =
    program.getOptionValueSource('config') === 'default' && !existsSync(project.configDirectory)
  if (isOutside && (!name || name === 'help')) {
    program.addHelpText(
      'after',
      '\nMore commands come from an application. Run this in its folder, or pass --config.',
    )
    return program.parse(name ? ['--help'] : line, { from: 'user' }).help()
  }

  const app = await bootFor(project, isServer).catch((error) => {
    if (!subject)
      program
        .addHelpText('after', '\nThe other commands need the application to boot.')
        .outputHelp()
    throw error
  })
  onBoot?.(app)
  const [outcome] = await Promise.allSettled([runCommand(program, line, { app, output }, isServer)])
  const errors = outcome.status === 'rejected' ? [outcome.reason] : []
  await app.shutdown().catch((error) => errors.push(error))
  throwAll(errors)
  return (outcome as PromiseFulfilledResult<number>).value
}

async function runTool(
  program: Program,
  argv: string[],
  tool: Tool,
  context: Pick<ToolContext, 'project' | 'output'>,
) {
  const entry = declare(program, tool)
  await program.parseAsync(argv, { from: 'user' })
  await tool.run({ ...context, args: entry.args, options: entry.opts() })
  return 0
}

async function bootFor(project: Project, isServer: boolean): Promise<Application> {
  const load = await chooseCode(project, isServer)
  // `serve` answers signals itself, whether or not the http plugin is on.
  const config = {
    ...(load && { system: { load } }),
    ...(isServer && { server: { signals: false } }),
  }
  return boot(project.configDirectory, { config })
}

async function runCommand(
  program: Program,
  argv: string[],
  { app, output }: Pick<CommandContext, 'app' | 'output'>,
  isServer: boolean,
): Promise<number> {
  if (!app.hasPlugin('cli')) {
    throw new MyelinError(
      'E_COMMAND',
      `${app.config.origin('plugins.cli')}: the cli plugin is off. Turn it on.`,
    )
  }
  const modules = await importCommands(app)
  const build = () => buildCommands(app, modules)
  const run = (commands: Command[]) => parseAndRun(program, argv, commands, { app, output })
  // A scope around `serve` would be shared by every timer that a plugin starts, for the life of the
  // process.
  if (isServer) return run(await app.inScope('command', build))
  return app.inScope('command', async () => run(await build()))
}

async function parseAndRun(
  program: Program,
  argv: string[],
  commands: Command[],
  { app, output }: Pick<CommandContext, 'app' | 'output'>,
): Promise<number> {
  let result: unknown
  for (const command of commands) {
    const entry = declare(program, command)
    entry.action(async () => {
      const run = async () => command.run({ app, args: entry.args, options: entry.opts(), output })
      const wrapped = app.container
        .getAll(CommandWrapper)
        .reduceRight((inner, wrap) => () => wrap(inner, command), run)
      result = await Promise.race([wrapped(), stall(command)])
    })
  }
  await program.parseAsync(argv, { from: 'user' })
  if (typeof result !== 'number') return 0
  // The system keeps eight bits, so a count of 256 failures would read as success.
  return Number.isInteger(result) && result >= 0 && result <= 255 ? result : 1
}

function declare(program: Program, command: Omit<Command, 'run'>): Program {
  try {
    const entry = program.command(command.name).description(command.description ?? '')
    if (command.arguments) entry.arguments(command.arguments)
    for (const [flags, description] of Object.entries(command.options ?? {}))
      entry.option(flags, description)
    const taken = entry.options.find(({ short, long }) => short === '-c' || long === '--config')
    if (taken)
      throw new Error(
        `"${taken.flags}" would be read as the config directory. Choose another flag.`,
      )
    return entry
  } catch (cause) {
    throw new MyelinError('E_COMMAND', `command "${command.name}": ${messageOf(cause)}`, { cause })
  }
}

/**
 * Rejects when Node has nothing left to wait for. It would otherwise exit in silence, with no
 * shutdown.
 */
function stall({ name }: Command): Promise<never> {
  return new Promise((_, reject) => {
    process.once('beforeExit', () => {
      reject(
        new MyelinError(
          'E_COMMAND',
          `command "${name}" awaits a promise that nothing is left to settle.`,
        ),
      )
    })
  })
}
