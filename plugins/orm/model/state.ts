import type { Database } from '../connection/database.js'
import type { ColumnSchema } from '../schema/column.js'
import { schemaOf } from '../schema/model-schema.js'
import type { AnyModel, ModelClass } from './model-types.js'
import { Queryable } from './queryable.js'
import { fieldsOf, isSame } from './values.js'

/** Reads a property's value from a row as the driver gave it, by the property's name. */
export type RowReaders = ReadonlyMap<string, (row: unknown[]) => unknown>

/**
 * Values by name. Each model of a large result may need one, and a Map is several times as costly
 * to make.
 */
type ByName = Record<string, unknown>

// Inheriting from this, an object has no inherited names. With no prototype at all, V8 would make
// it a hash table.
const NOTHING = Object.create(null)
const byName = (): ByName => Object.create(NOTHING)

/**
 * What a model knows beyond its values. The row that it was read from doubles as the record of what
 * is stored.
 */
export class ModelState {
  /** Stored values that are newer than `row`. */
  written: ByName | undefined
  relations: ByName | undefined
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

export function loadedRelations(model: AnyModel): ByName {
  return (stateOf(model).relations ??= byName())
}

/**
 * The value that was last read or written, and of JSON its text. Undefined for a column that was
 * not selected.
 */
export function storedValue(model: AnyModel, { property }: ColumnSchema): unknown {
  const { written, readers, row } = stateOf(model)
  return written && property in written ? written[property] : readers?.get(property)?.(row!)
}

export function isChanged(model: AnyModel, column: ColumnSchema): boolean {
  const value = fieldsOf(model)[column.property]
  return value !== undefined && !isSame(column, value, storedValue(model, column))
}

/** Nothing else may hold `value`, if it is an object. */
export function setStoredValue(model: AnyModel, column: ColumnSchema, value: unknown): void {
  ;(stateOf(model).written ??= byName())[column.property] = value
}

/**
 * Should the transaction roll back, the models will again know what is stored, so that saving once
 * more works.
 */
export function restoreOnRollback(db: Database, models: readonly AnyModel[]): void {
  if (!db.inTransaction()) return
  const states = models.map(stateOf)
  const before = states.map(({ isStored, written }) => ({
    isStored,
    written: written && Object.assign(byName(), written),
  }))
  db.afterRollback(() => states.forEach((state, at) => Object.assign(state, before[at])))
}

export function markDeleted(db: Database, model: AnyModel): void {
  restoreOnRollback(db, [model])
  stateOf(model).isStored = false
  // Foreign keys may have deleted or changed other rows with it.
  db.identityMap?.clear()
}
