export { Command, type CommandContext } from './command.js'
export type { Output } from './output.js'
export { default } from './plugin.js'
