import { throwAll } from '../../../kernel/index.js'
import { type Command, type ParamsOf, checkCommand, isUndoable } from './command.js'

/** Several commands as one. */
export class MacroCommand<Params = unknown> {
  readonly #commands: Command<Params>[] = []
  /** What an undo that failed has yet to do, so that another try undoes nothing twice. */
  #unfinished: Command<Params>[] | undefined

  addCommand(command: Command<Params>): this {
    checkCommand(command, 'MacroCommand')
    this.#commands.push(command)
    return this
  }

  /**
   * Awaits each command in turn, and gives their results. If one fails, those before it are undone.
   */
  async execute(...[params]: ParamsOf<Params>): Promise<unknown[]> {
    this.#unfinished = undefined
    const results: unknown[] = []
    try {
      for (const command of [...this.#commands])
        results.push(await command.execute(params as Params))
    } catch (error) {
      await this.#undo(this.#commands.slice(0, results.length)).catch((second) =>
        throwAll([error, second]),
      )
      throw error
    }
    return results
  }

  /**
   * Undoes those that can be undone, last first. After a failure, the next call goes on where this
   * one stopped.
   */
  undo(): Promise<void> {
    return this.#undo(this.#unfinished ?? [...this.#commands])
  }

  async #undo(commands: Command<Params>[]): Promise<void> {
    this.#unfinished = undefined
    for (const [index, command] of [...commands.entries()].reverse()) {
      try {
        if (isUndoable(command)) await command.undo()
      } catch (error) {
        this.#unfinished = commands.slice(0, index + 1)
        throw error
      }
    }
  }
}
