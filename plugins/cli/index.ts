export { Command, type CommandContext } from './command.js'
export { CommandWrapper } from './command-wrapper.js'
export type { Output } from './output.js'
export { default } from './plugin.js'
