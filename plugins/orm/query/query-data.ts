import type { ColumnDefinition, ColumnSchema } from '../schema/column.js'
import type { Key } from '../schema/key.js'
import type { ModelSchema } from '../schema/model-schema.js'
import type { RelationSchema } from '../schema/relation.js'

/**
 * All that a query was told. It is never changed, only copied. Queries that differ in nothing but
 * their values have equal shapes.
 */
export interface QueryData {
  readonly shape: QueryShape
  readonly values: readonly unknown[]
}

/** The place of a value in `QueryData.values`. */
export type Slot = number
/** Adds a value to the query that is being built. */
export type Keep = (value: unknown) => Slot

export interface QueryShape {
  schema: ModelSchema
  alias: string | undefined
  /** Keeps the query inside a relation, whatever its conditions say. The slot lists the keys. */
  owners: { relation: RelationSchema; slot: Slot } | undefined
  visibility: Visibility
  selection: readonly (Expression | RawSql | RelatedAggregate)[] | undefined
  distinct: boolean
  joins: readonly Join[]
  where: readonly Link[]
  groups: readonly (Expression | RawSql)[]
  having: readonly Link[]
  orders: readonly (Order | RawSql)[]
  limit: Slot | undefined
  offset: Slot | undefined
  lock: (LockOptions & { shared: boolean }) | undefined
}

/** Which of the rows that a model hides a query sees. */
export interface Visibility {
  deleted: 'hidden' | 'shown' | 'only'
  /** The names of the default scopes that do not apply. */
  lifted: readonly string[]
}

export const USUAL: Visibility = { deleted: 'hidden', lifted: [] }

/** The rows of a relation of the query's row that pass a test. */
export interface RelatedRows {
  relation: RelationSchema
  test?: Test
  visibility?: Visibility
}

/** A selected aggregate of related rows, or with none, whether there are any. */
export interface RelatedAggregate extends RelatedRows {
  kind: 'related'
  name: string
  of?: Expression
}

export type AggregateName = 'count' | 'sum' | 'avg' | 'min' | 'max'

/** A column or `*`, perhaps of a named table, inside an aggregate, and under an alias. */
export interface Expression {
  kind: 'expression'
  text: string
  table?: string
  name: string
  aggregate?: AggregateName
  distinct?: boolean
  alias?: string
}

/** A piece of SQL with `?` for each value. Its slot lists them. */
export interface RawSql {
  kind: 'raw'
  sql: string
  slot?: Slot
  /** In a selection, how to read the one value that it gives. */
  result?: ColumnDefinition
}

/** A key of an object. A number is also an index of a list. */
export type JsonStep = string | number
export type JsonType = 'string' | 'number' | 'boolean'

export interface JsonPath {
  column: Expression
  steps: readonly JsonStep[]
}

export interface JsonTest {
  kind: 'json'
  path: JsonPath
  /** Without it, the value is tested for null. The slot of the operator `in` has a list. */
  against?: { type: JsonType; operator: string; slot: Slot }
}

export type Test =
  | RawSql
  | JsonTest
  /** With no slot, the subject is compared with NULL. */
  | { kind: 'compare'; subject: Expression; operator: string; slot?: Slot }
  | { kind: 'columns'; left: Expression; operator: string; right: Expression }
  /** The slot lists the values other than null, if there are any. */
  | { kind: 'in'; subject: Expression; hasNull: boolean; slot?: Slot }
  /** The slot lists the values of some of the model's own columns. */
  | { kind: 'keys'; key: Key; slot: Slot }
  /** A group that was built apart has a slot, with the values that its links refer to. */
  | { kind: 'group'; links: readonly Link[]; slot?: Slot }
  | { kind: 'not'; test: Test }
  | ({ kind: 'has' } & RelatedRows)
  /** The slots of these two have the values of the inner query. */
  | { kind: 'exists'; shape: QueryShape; slot: Slot }
  | { kind: 'subquery'; subject: Expression; operator: string; shape: QueryShape; slot: Slot }

/** A test, and how it is joined to the one before. */
export interface Link {
  or: boolean
  test: Test
}

export interface Order {
  kind: 'order'
  by: Expression
  descending: boolean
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

const NONE: readonly never[] = []

export function emptyQuery(schema: ModelSchema): QueryData {
  const shape: QueryShape = {
    schema,
    alias: undefined,
    owners: undefined,
    visibility: USUAL,
    selection: undefined,
    distinct: false,
    joins: NONE,
    where: NONE,
    groups: NONE,
    having: NONE,
    orders: NONE,
    limit: undefined,
    offset: undefined,
    lock: undefined,
  }
  return { shape, values: NONE }
}

export type Change = Partial<QueryShape> | ((keep: Keep, shape: QueryShape) => Partial<QueryShape>)

export function changed({ shape, values }: QueryData, change: Change): QueryData {
  if (typeof change !== 'function') return { shape: Object.assign({ ...shape }, change), values }
  const kept = values.slice()
  const changes = change((value) => kept.push(value) - 1, shape)
  return { shape: Object.assign({ ...shape }, changes), values: kept }
}

/** The rows of a query that pass one more test, whatever OR its conditions have. */
export function narrowed(query: QueryData, testOf: (keep: Keep) => Test): QueryData {
  return changed(query, (keep, { where }) => {
    const earlier: Link[] = where.length
      ? [{ or: false, test: { kind: 'group', links: where } }]
      : []
    return { where: [...earlier, { or: false, test: testOf(keep) }] }
  })
}

/** The rows of a query that have one of these values of `key`. */
export function among(query: QueryData, key: Key, values: readonly unknown[]): QueryData {
  return narrowed(query, (keep) => ({ kind: 'keys', key, slot: keep(values) }))
}

export function byKey(schema: ModelSchema, key: Key, values: readonly unknown[]): QueryData {
  return among(emptyQuery(schema), key, values)
}

/** The rows of a relation for these values of its `ownerKey`. No later condition reaches others. */
export function byOwners(relation: RelationSchema, ownerKeys: readonly unknown[]): QueryData {
  return changed(emptyQuery(relation.target), (keep) => ({
    owners: { relation, slot: keep(ownerKeys) },
  }))
}

/** The same query, for every row that its model would hide too. */
export function unscoped(query: QueryData): QueryData {
  const lifted = query.shape.schema.scopes.map(({ name }) => name)
  return changed(query, { visibility: { deleted: 'shown', lifted } })
}

export function firstOf(query: QueryData): QueryData {
  const limit = Math.min(sliceOf(query).limit ?? 1, 1)
  return changed(query, (keep) => ({ limit: keep(limit) }))
}

export function sliceOf({ shape, values }: QueryData): { limit?: number; offset?: number } {
  const at = (slot?: Slot) => (slot === undefined ? undefined : (values[slot] as number))
  return { limit: at(shape.limit), offset: at(shape.offset) }
}

/** A column of the query's own model, which no alias or joined table can be taken for. */
export function ownColumn({ alias, schema }: QueryShape, { property }: ColumnSchema): Expression {
  return { kind: 'expression', text: property, table: alias ?? schema.table, name: property }
}

export function allOf(tests: readonly Test[]): Test {
  return { kind: 'group', links: tests.map((test) => ({ or: false, test })) }
}

export function anyOf(tests: readonly Test[]): Test {
  if (tests.length === 0) return { kind: 'not', test: allOf([]) }
  return { kind: 'group', links: tests.map((test) => ({ or: true, test })) }
}

export function isSliced(shape: QueryShape): boolean {
  return shape.limit !== undefined || shape.offset !== undefined
}

export function isGrouped(shape: QueryShape): boolean {
  if (shape.groups.length > 0) return true
  // An aggregate of a relation is a value of one row.
  return shape.having.some(
    ({ test }) => test.kind !== 'compare' || !relatedAggregate(shape, test.subject),
  )
}

/** The selected aggregate of a relation that a name stands for. */
export function relatedAggregate(
  { selection }: QueryShape,
  { table, aggregate, name }: Expression,
) {
  if (table !== undefined || aggregate) return undefined
  return selection?.find(
    (item): item is RelatedAggregate => item.kind === 'related' && item.name === name,
  )
}

/** The model of the link that each of the query's models comes with. */
export function linkSchemaOf(shape: QueryShape): ModelSchema | undefined {
  const relation = shape.owners?.relation
  if (relation?.kind !== 'belongsToMany' || shape.distinct || isGrouped(shape)) return undefined
  const isTotal = shape.selection?.some(
    (item) => item.kind === 'raw' || (item.kind === 'expression' && item.aggregate),
  )
  return isTotal ? undefined : relation.pivot!.schema
}
