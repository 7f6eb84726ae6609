import type { Command, CommandContext } from '../command.js'
import type { Project } from '../project/project.js'

export type ToolContext = Pick<CommandContext, 'args' | 'options' | 'output'> & { project: Project }

/** A command that needs no boot, and so works with no application, or with a broken one. */
export interface Tool extends Omit<Command, 'run'> {
  run(context: ToolContext): void | Promise<void>
}
