import { type Application, token } from '../../kernel/index.js'
import type { Output } from './output.js'

export interface CommandContext<Options = Record<string, unknown>> {
  app: Application
  /** The positional arguments. */
  args: string[]
  /** By camelCase name. */
  options: Options
  output: Output
}

/**
 * Extension point: a command of the `myelin` binary. It runs after `boot`, and `shutdown` follows
 * it.
 */
export interface Command<Options = Record<string, unknown>> {
  name: string
  description: string
  /** Such as `<name> [files...]`. */
  arguments?: string
  /** Descriptions by flags, such as `{ '-t, --type <type>': 'only this type' }`. */
  options?: Record<string, string>
  /** May return an exit code. Throwing exits with 1. */
  run(context: CommandContext<Options>): number | void | Promise<number | void>
}
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each command has options of its own
export const Command = token<Command<any>>('Command')
