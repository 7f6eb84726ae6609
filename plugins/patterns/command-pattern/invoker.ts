import { MyelinError } from '../../../kernel/index.js'
import { type Command, type ParamsOf, checkCommand } from './command.js'

/** Runs whichever command it was last given. */
export class Invoker<Params = unknown, Output = unknown> {
  #command: Command<Params, Output> | undefined

  constructor(command?: Command<Params, Output>) {
    if (command !== undefined) this.setCommand(command)
  }

  setCommand(command: Command<Params, Output>): this {
    checkCommand(command, 'Invoker')
    this.#command = command
    return this
  }

  execute(...[params]: ParamsOf<Params>): Output {
    if (!this.#command)
      throw new MyelinError('E_COMMAND_PATTERN', 'Invoker has no command. Call setCommand() first.')
    return this.#command.execute(params as Params)
  }
}
