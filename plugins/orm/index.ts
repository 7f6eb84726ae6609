export type { ColumnType } from './schema/column.js'
