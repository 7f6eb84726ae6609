import './layers.js'

export { Database } from './connection/database.js'
export type { IsolationLevel } from './connection/drivers/driver.js'
export type { TransactionOptions } from './connection/transactions/frame.js'
export { QueryExecuted } from './connection/query-executed.js'
export { default } from './plugin.js'
export type { DatabaseOptions } from './settings.js'

export { DefaultScope } from './model/default-scope.js'
export { EnumModel } from './model/enum-model.js'
export { Model } from './model/model.js'
export type { Attributes, ModelClass, Related } from './model/model-types.js'
export type { UpsertResult } from './model/write/upsert/upsert.js'
export type { Cast, ColumnType } from './schema/column.js'
export type { TableOptions } from './schema/declarations.js'
export { Column, type ColumnOptions, Table } from './model/decorators.js'
export { DependentStrategy } from './schema/relation.js'
export {
  BelongsTo,
  BelongsToMany,
  HasMany,
  HasManyThrough,
  HasOne,
  MorphTo,
} from './relations/relation-decorators.js'

export { Condition } from './model/query/condition.js'
export type { Filter as QueryFilter } from './model/query/filter.js'
export type { LazyCollection } from './model/query/lazy-collection.js'
export type { CursorPage } from './model/read/cursor-page.js'
export type { Page } from './model/read/page.js'
export type { Query } from './model/query/query.js'
export type { Direction, Operator, OwnColumn } from './model/query/query-types.js'
export type { RelationQuery } from './model/query/relation-query.js'

export { type Factory, defineFactory } from './factories/factory.js'
export type { FactoryContext, FactoryValues } from './factories/factory-types.js'

export { CheckConstraintError } from './errors/check-constraint-error.js'
export { ConnectionError } from './errors/connection-error.js'
export { ConstraintError } from './errors/constraint-error.js'
export { DatabaseTimeoutError } from './errors/database-timeout-error.js'
export { DeadlockError } from './errors/deadlock-error.js'
export { ForeignKeyConstraintError } from './errors/foreign-key-constraint-error.js'
export { InvalidValueError } from './errors/invalid-value-error.js'
export { ModelNotFoundError } from './errors/model-not-found-error.js'
export { NotNullConstraintError } from './errors/not-null-constraint-error.js'
export { QueryError } from './errors/query-error.js'
export { RelationError } from './errors/relation-error.js'
export { StaleModelError } from './errors/stale-model-error.js'
export { TransactionAbortedError } from './errors/transaction-aborted-error.js'
export { UniqueConstraintError } from './errors/unique-constraint-error.js'

// For tools that work on the schema, as the migrations plugin does.
export type { Dialect, DialectName } from './dialects/dialect.js'
export type { ColumnDefinition } from './schema/column.js'
export * as Ddl from './tables/ddl.js'
export type {
  CheckDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  TableDefinition,
} from './tables/table-definition.js'
