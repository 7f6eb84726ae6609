export type { ColumnType } from './schema/column.js'
export { InvalidValueError } from './errors/invalid-value-error.js'
