import { catalogOf } from '../../catalog/catalog.js'
import { compile } from '../../catalog/compile.js'
import type { Database } from '../../connection/database.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { ColumnSchema } from '../../schema/column.js'
import { hiddenNamesOf } from '../../schema/declarations.js'
import { isStar } from '../grammar.js'
import { type Expression, type QueryShape, isGrouped } from '../query-data.js'
import { mayMoveNulls, orderSql } from '../sql/order.js'
import { Sources } from '../sql/sources.js'
import { SCALES, type Scale } from './places.js'

export interface SortColumn {
  column: ColumnSchema
  descending: boolean
}

/** One term of an order in which no two rows tie. */
export interface SortTerm extends SortColumn, Scale {
  isNullable: boolean
  /** Whether NULL comes before all values when it is ascending. */
  isNullLeast: boolean
  orderSql(descending: boolean): string
}

/** The columns of a query's order, and then those of its key. It throws if a cursor cannot serve. */
export function sortColumnsOf(shape: QueryShape): SortColumn[] {
  const { schema, orders, selection, distinct } = shape
  const refuse = (problem: string) =>
    new QueryUsageError(`${schema.name}.cursorPaginate() cannot ${problem}. Use paginate().`)
  const hasStar = selection?.some((item) => item.kind === 'expression' && isStar(item)) ?? true
  if (isGrouped(shape) || (distinct && !hasStar))
    throw refuse('follow groups or distinct values, which have no key')
  if (schema.key.length === 0) throw refuse('break ties without a key')

  const ordered = orders.map((order) => {
    if (order.kind === 'raw') throw refuse('follow an order in raw SQL')
    const column = ownColumnNamed(shape, order.by)
    if (!column) throw refuse(`follow "${order.by.text}", which is no column of ${schema.name}`)
    return { column, descending: order.descending }
  })
  // An index serves the order only if all of it runs one way.
  const descending = ordered.at(-1)?.descending ?? false
  const all = [...ordered, ...schema.key.map((column) => ({ column, descending }))]
  for (const { column } of all) {
    if (column.hidden || hiddenNamesOf(column.table)?.has(column.name.toLowerCase()))
      throw refuse(`follow ${column.property}, which is hidden and would show in the cursor`)
    if (column.type === 'json' || column.array)
      throw refuse(
        `follow ${column.property}, as each database sorts JSON and arrays in its own way`,
      )
  }
  return all.filter(({ column }, at) => all.findIndex((one) => one.column === column) === at)
}

function ownColumnNamed(shape: QueryShape, { table, name, aggregate }: Expression) {
  const { schema, alias, selection = [], joins } = shape
  if (aggregate) return undefined
  if (table === undefined) {
    const isAlias = selection.some((item) => item.kind === 'expression' && item.alias === name)
    const mayBeOthers = shape.selection !== undefined || joins.length > 0
    return isAlias ? undefined : mayBeOthers ? schema.findColumn(name) : schema.column(name)
  }
  const names = [alias ?? schema.table, ...schema.parts.slice(0, -1).map((part) => part.table)]
  const isOwn = names.some((own) => own === table || own.endsWith(`.${table}`))
  return isOwn && !joins.some((join) => join.alias === table) ? schema.column(name) : undefined
}

export async function sortTermsOf(db: Database, shape: QueryShape, columns: SortColumn[]) {
  const tables = await Promise.all(columns.map(({ column }) => catalogOf(db).table(column.table)))
  return compile(db, 'read', (dialect) => {
    const sources = Sources.of(dialect, shape)
    const termOf = (at: number, sql: string): SortTerm => {
      const { column } = columns[at]
      const stored = tables[at].column(column.name)
      const scale = SCALES[dialect.name](sql, stored, column.primary ?? false)
      const field = { sql, column, source: sources.main }
      const term = { sql, readable: sql, comparable: scale.sorted, field }
      return {
        ...columns[at],
        ...scale,
        isNullable: column.nullable || (stored?.isNullable ?? true),
        isNullLeast: dialect.name !== 'postgres' || mayMoveNulls(term),
        orderSql: (descending) => orderSql(dialect, term, descending),
      }
    }
    const terms = columns.map(({ column }, at) =>
      termOf(at, dialect.sortable(column, sources.own(column))),
    )
    // Keys that differ only in their spelling, or their microseconds, tie in SQLite's order.
    const isBlurred = ({ primary, type }: ColumnSchema) =>
      primary && dialect.name === 'sqlite' && ['datetime', 'date', 'time', 'decimal'].includes(type)
    const spellings = columns.flatMap(({ column }, at) =>
      isBlurred(column) ? termOf(at, sources.own(column)) : [],
    )
    return [...terms, ...spellings]
  })
}
