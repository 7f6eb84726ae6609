import { type ColumnOptions, Ddl } from '../../orm/index.js'
import type { InspectedColumn } from './inspector.js'

/**
 * The options of a `@Column` that reads and writes this column, and in which `db:diff` finds no
 * change. They leave out its name, and whether it is a key. Undefined if no type can read it.
 */
export function modelOptionsOf(column: InspectedColumn): ColumnOptions | undefined {
  if (column.isUnreadable) return undefined
  const { nullable, nativeDefault, generatedAs, virtual } = column
  const options: ColumnOptions = {
    ...Ddl.shapeOf(column),
    nullable,
    default: column.default,
    defaultSql: nativeDefault && (Ddl.isNow(nativeDefault) ? 'CURRENT_TIMESTAMP' : nativeDefault),
    generatedAs,
    virtual,
  }
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined))
}
