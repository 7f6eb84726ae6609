import type { EagerLoad } from '../relations/eager-load.js'
import type { ColumnDefinition } from '../schema/column.js'
import type { ModelSchema } from '../schema/model-schema.js'
import type { RelationSchema } from '../schema/relation.js'
import type { Expression } from './grammar.js'

/** A piece of SQL with `?` for each value. */
export interface RawSql {
  kind: 'raw'
  sql: string
  values: readonly unknown[]
  /** In a selection, how to read the one value that it gives. */
  result?: ColumnDefinition
}

export type Test =
  | RawSql
  | { kind: 'compare'; subject: Expression; operator: string; value: unknown }
  | { kind: 'columns'; left: Expression; operator: string; right: Expression }
  | { kind: 'in'; subject: Expression; values: readonly unknown[] }
  | { kind: 'group'; links: readonly Link[] }
  | { kind: 'not'; test: Test }
  | { kind: 'has'; relation: RelationSchema; links: readonly Link[] }

/** A test, and how it is joined to the one before. */
export interface Link {
  or: boolean
  test: Test
}

export interface Join {
  kind: 'INNER' | 'LEFT' | 'CROSS'
  table: string
  alias: string
  schema?: ModelSchema
  on?: Test
}

export interface LockOptions {
  /** Leaves out rows that another transaction has locked, instead of waiting for them. */
  skipLocked?: boolean
}

/**
 * All that a query was told. Lists are replaced and never changed, so a shallow copy is
 * independent.
 */
export interface QueryState {
  schema: ModelSchema
  alias?: string
  /** Keeps the query inside a relation, whatever its conditions say. */
  owners?: { relation: RelationSchema; keys: readonly unknown[] }
  selection?: readonly (Expression | RawSql)[]
  distinct?: boolean
  joins: readonly Join[]
  where: readonly Link[]
  groups: readonly (Expression | RawSql)[]
  having: readonly Link[]
  orders: readonly ({ kind: 'order'; by: Expression; descending: boolean } | RawSql)[]
  limit?: number
  offset?: number
  lock?: LockOptions & { shared: boolean }
  loads: readonly EagerLoad[]
}

export function emptyState(schema: ModelSchema): QueryState {
  return { schema, joins: [], where: [], groups: [], having: [], orders: [], loads: [] }
}

export function isSliced(state: QueryState): boolean {
  return state.limit !== undefined || state.offset !== undefined
}

export function isGrouped(state: QueryState): boolean {
  return state.groups.length > 0 || state.having.length > 0
}
