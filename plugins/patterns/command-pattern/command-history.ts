import { MyelinError } from '../../../kernel/index.js'
import {
  type Command,
  type ParamsOf,
  type UndoableCommand,
  checkCommand,
  isUndoable,
} from './command.js'

/** Runs commands, and remembers those that can be undone. */
export class CommandHistory {
  readonly #done: UndoableCommand<never>[] = []
  readonly #limit: number

  /** Beyond `limit` commands, the oldest is forgotten. */
  constructor({ limit = 100 }: { limit?: number } = {}) {
    if (!(limit >= 1)) {
      throw new MyelinError(
        'E_COMMAND_PATTERN',
        `CommandHistory: limit must be 1 or more, but is ${limit}.`,
      )
    }
    this.#limit = limit
  }

  /** How many commands can be undone. */
  get size(): number {
    return this.#done.length
  }

  /** A command is remembered once it has succeeded. */
  async execute<Params, Output>(
    command: Command<Params, Output>,
    ...[params]: ParamsOf<NoInfer<Params>>
  ): Promise<Awaited<Output>> {
    checkCommand(command, 'CommandHistory')
    const output = await command.execute(params as Params)
    if (isUndoable(command)) this.#done.push(command)
    if (this.#done.length > this.#limit) this.#done.shift()
    return output
  }

  /**
   * Undoes the latest command, and says whether there was one. If that fails, the command stays for
   * another try.
   */
  async undo(): Promise<boolean> {
    const command = this.#done.pop()
    if (!command) return false
    const position = this.#done.length
    try {
      await command.undo()
    } catch (error) {
      this.#done.splice(position, 0, command)
      throw error
    }
    return true
  }

  clear(): void {
    this.#done.length = 0
  }
}
