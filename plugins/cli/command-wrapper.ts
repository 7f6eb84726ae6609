import { token } from '../../kernel/index.js'
import type { Command } from './command.js'

/**
 * Extension point: runs around every command, and gives what `run` gives. The first one bound is
 * the outermost.
 */
export type CommandWrapper = <T>(
  run: () => Promise<T>,
  command: Pick<Command, 'name'>,
) => Promise<T>
export const CommandWrapper = token<CommandWrapper>('CommandWrapper')
