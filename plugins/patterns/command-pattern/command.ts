import { MyelinError } from '../../../kernel/index.js'

/** An operation as an object. It has nothing to do with the `Command` of `myelin/cli`. */
export interface Command<Params = void, Output = unknown> {
  execute(params: Params): Output
}

export interface UndoableCommand<Params = void, Output = unknown> extends Command<Params, Output> {
  undo(): unknown
}

/** The argument may be left out where the command can do without it. */
export type ParamsOf<Params> = undefined extends Params ? [params?: Params] : [params: Params]

export function isUndoable(command: Command<never>): command is UndoableCommand<never> {
  return typeof (command as Partial<UndoableCommand>).undo === 'function'
}

export function checkCommand(command: Partial<Command<never>> | undefined, place: string): void {
  if (typeof command?.execute === 'function') return
  throw new MyelinError(
    'E_COMMAND_PATTERN',
    `${place}: a command is an object with an execute() method.`,
  )
}
