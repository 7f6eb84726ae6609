import { Container, type Newable } from 'inversify'
import { MyelinError, resolverFor, suggest } from '../../../kernel/index.js'
import { type Command, checkCommand } from './command.js'

type Catalog = Record<string, Command<unknown>>

/**
 * Builds commands by name, with constructor injection. `Commands` maps each name to the type of its
 * command.
 */
export class CommandFactory<Commands extends Catalog = Catalog> {
  readonly #resolvers = new Map<string, () => unknown>()
  readonly #container: Container

  /** With no container it makes one of its own, which builds any class. */
  constructor(
    container: Container = new Container({ autobind: true }),
    commands?: { [Name in keyof Commands]: Newable<Commands[Name]> },
  ) {
    this.#container = container
    for (const name in commands) this.register(name, commands[name])
  }

  /**
   * Builds the class once, so that one which cannot be built fails here. In a plugin, call it in
   * `boot`.
   */
  register<Name extends keyof Commands & string>(name: Name, type: Newable<Commands[Name]>): this {
    const place = `command "${name}"`
    if (this.has(name))
      throw new MyelinError('E_COMMAND_PATTERN', `${place}: another has this name. Rename one.`)
    if (typeof type !== 'function')
      throw new MyelinError('E_COMMAND_PATTERN', `${place}: give its class.`)
    this.#resolvers.set(name, resolverFor(this.#container, type))
    return this
  }

  has(name: string): name is keyof Commands & string {
    return this.#resolvers.has(name)
  }

  /** A new command each time, unless the container binds its class otherwise. */
  createCommand<Name extends keyof Commands & string>(name: Name): Commands[Name] {
    const resolve = this.#resolvers.get(name)
    if (!resolve) {
      const hint = suggest(String(name), this.#resolvers.keys()) || ' Register it first.'
      throw new MyelinError('E_COMMAND_PATTERN', `there is no command "${name}".${hint}`)
    }
    const command = resolve() as Commands[Name]
    checkCommand(command, `command "${name}"`)
    return command
  }
}
