import type { Database } from '../connection/database.js'
import type { ColumnSchema } from '../schema/column.js'
import { schemaOf } from '../schema/model-schema.js'
import type { AnyModel, ModelClass } from './model-types.js'
import { Queryable } from './queryable.js'
import { fieldsOf, isSame, snapshot } from './values.js'

/** Reads a property's value from a row as the driver gave it, by the property's name. */
export type RowReaders = ReadonlyMap<string, (row: unknown[]) => unknown>

/** What a model knows beyond its values. The row that it was read from doubles as the record of what is stored. */
export class ModelState {
  /** Stored values that are newer than `row`. */
  written: Map<string, unknown> | undefined
  relations: Map<string, unknown> | undefined
  hidden: Record<string, unknown> | undefined

  constructor(
    public isStored: boolean,
    public siblings?: readonly AnyModel[],
    readonly row?: unknown[],
    readonly readers?: RowReaders,
  ) {}
}

let access: { get(model: Stateful): ModelState; set(model: Stateful, state: ModelState): void }

/** Keeps the state out of sight of spreading, JSON and comparisons. */
export class Stateful extends Queryable {
  #state: ModelState | undefined

  static {
    access = {
      get: (model) => (model.#state ??= new ModelState(false)),
      set: (model, state) => void (model.#state = state),
    }
  }
}

export function stateOf(model: AnyModel): ModelState {
  return access.get(model)
}

export function setState(model: AnyModel, state: ModelState): void {
  access.set(model, state)
}

export function schemaOfModel(model: AnyModel) {
  return schemaOf(model.constructor as ModelClass)
}

/** The models of the result that this one came in, itself included. */
export function siblingsOf(model: AnyModel): readonly AnyModel[] {
  return stateOf(model).siblings ?? [model]
}

export function setSiblings(models: readonly AnyModel[]): void {
  // The cases of an enum model outlive any result.
  if (!models.length || schemaOfModel(models[0]).cases) return
  for (const model of models) stateOf(model).siblings = models
}

export function isStored(model: AnyModel): boolean {
  return stateOf(model).isStored
}

export function loadedRelations(model: AnyModel): Map<string, unknown> {
  return (stateOf(model).relations ??= new Map())
}

/** The value that was last read or written. Undefined for a column that was not selected. */
export function storedValue(model: AnyModel, { property }: ColumnSchema): unknown {
  const { written, readers, row } = stateOf(model)
  return written?.has(property) ? written.get(property) : readers?.get(property)?.(row!)
}

export function isChanged(model: AnyModel, column: ColumnSchema): boolean {
  const value = fieldsOf(model)[column.property]
  return value !== undefined && !isSame(column, value, storedValue(model, column))
}

export function setStoredValue(model: AnyModel, column: ColumnSchema, value: unknown): void {
  ;(stateOf(model).written ??= new Map()).set(column.property, snapshot(column, value))
}

/** The present values of these columns are now the stored ones. */
export function markStored(model: AnyModel, columns: readonly ColumnSchema[]): void {
  for (const column of columns) setStoredValue(model, column, fieldsOf(model)[column.property])
}

/** Should the transaction roll back, the model will again know what is stored, so that saving it once more works. */
export function restoreOnRollback(db: Database, model: AnyModel): void {
  if (!db.inTransaction()) return
  const state = stateOf(model)
  const before = { isStored: state.isStored, written: state.written && new Map(state.written) }
  db.afterRollback(() => Object.assign(state, before))
}

export function markDeleted(db: Database, model: AnyModel): void {
  restoreOnRollback(db, model)
  stateOf(model).isStored = false
  // Foreign keys may have deleted or changed other rows with it.
  db.identityMap?.clear()
}
