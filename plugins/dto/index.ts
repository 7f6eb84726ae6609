export { DtoType, type TypeOptions } from './dto-type.js'
export type { Field, Validator } from './field.js'
export { default } from './plugin.js'
