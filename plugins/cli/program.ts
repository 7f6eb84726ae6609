import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { parseArgs } from 'node:util'
import { CommanderError, Command as Program } from 'commander'
import { type Application, MyelinError, boot } from '../../kernel/index.js'
import { commandsOf } from './command-catalog.js'
import type { Command } from './command.js'
import { Output } from './output.js'

const DEFAULT_CONFIG = './config'
const USAGE_ERROR = 2

/** Runs one command line, and gives its exit code. */
export async function runProgram(argv: string[]): Promise<number> {
  const early = { config: { type: 'string', short: 'c' }, version: { type: 'boolean', short: 'V' } } as const
  const { values, positionals } = parseArgs({ args: argv, options: early, strict: false })
  const write = claimStandardOutput(positionals[0] === 'serve')
  const program = new Program('myelin')
    .version(createRequire(import.meta.url)('myelin/package.json').version)
    .option('-c, --config <directory>', 'the config directory', DEFAULT_CONFIG)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut: write })
    .exitOverride()

  const directory = typeof values.config === 'string' ? values.config : DEFAULT_CONFIG
  const isOutsideApplication = !positionals.length && !values.config && !existsSync(directory)
  if (values.version || isOutsideApplication) {
    program.addHelpText('after', '\nCommands come from an application. Run this in its folder, or pass --config.')
    return parse(program, argv.length ? argv : ['--help'], () => 0)
  }

  const app = await boot(directory)
  let code = 0
  try {
    if (!app.plugins.some(({ name }) => name === 'cli')) {
      throw new MyelinError('E_COMMAND', `${app.config.origin('plugins.cli')}: the cli plugin is off.`)
    }
    for (const command of await commandsOf(app))
      declare(program, command, app, new Output(write), (end) => (code = end))
    return await parse(program, argv, () => code)
  } finally {
    await app.shutdown()
  }
}

function declare(program: Program, command: Command, app: Application, output: Output, exit: (code: number) => void) {
  const entry = program
    .command(`${command.name} ${command.arguments ?? ''}`.trim())
    .description(command.description ?? '')
  for (const [flags, description] of Object.entries(command.options ?? {})) entry.option(flags, description)
  entry.action(async () => {
    const code = await command.run({ app, args: entry.args, options: entry.opts(), output })
    exit(typeof code === 'number' ? code : 0)
  })
}

async function parse(program: Program, argv: string[], codeOf: () => number): Promise<number> {
  try {
    await program.parseAsync(argv, { from: 'user' })
    return codeOf()
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_ERROR
    throw error
  }
}

/** Keeps standard output for the command alone, so that it can be piped. A server's output is its log, and is shared. */
function claimStandardOutput(isShared: boolean): (text: string) => void {
  const write = process.stdout.write.bind(process.stdout)
  if (!isShared) process.stdout.write = process.stderr.write.bind(process.stderr)
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
  })
  return (text) => void write(text)
}
