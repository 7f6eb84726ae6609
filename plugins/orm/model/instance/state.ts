import type { Database } from '../../connection/database.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { DeclaredClass } from '../../schema/declarations.js'
import { type Key, keyValue } from '../../schema/key.js'
import { schemaOf } from '../../schema/model-schema.js'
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

/** What a model knew of its row when a save began. */
export interface SaveStart {
  isStored: boolean
  written: ByName | undefined
  isUnderWay: boolean
}

/**
 * What a model knows beyond its values. The row that it was read from doubles as the record of what
 * is stored.
 */
export class ModelState {
  /** Stored values that are newer than `row`. */
  written: ByName | undefined
  relations: ByName | undefined
  hidden: Record<string, unknown> | undefined
  /** Of the latest save. A model that is only read does not pay for the field. */
  declare saveStart: SaveStart | undefined

  constructor(
    public isStored: boolean,
    public siblings?: readonly Stateful[],
    readonly row?: unknown[],
    readonly readers?: RowReaders,
  ) {}
}

let access: { get(model: Stateful): ModelState; set(model: Stateful, state: ModelState): void }

/** The base of every model. It keeps the state out of sight of spreading, JSON and comparisons. */
export class Stateful {
  #state: ModelState | undefined

  static {
    access = {
      get: (model) => (model.#state ??= new ModelState(false)),
      set: (model, state) => void (model.#state = state),
    }
  }
}

export function stateOf(model: Stateful): ModelState {
  return access.get(model)
}

export function setState(model: Stateful, state: ModelState): void {
  access.set(model, state)
}

export function schemaOfModel(model: Stateful) {
  return schemaOf(model.constructor as DeclaredClass)
}

/** The models of the result that this one came in, itself included. */
export function siblingsOf(model: Stateful): readonly Stateful[] {
  return stateOf(model).siblings ?? [model]
}

export function setSiblings(models: readonly Stateful[]): void {
  // The cases of an enum model outlive any result.
  if (!models.length || schemaOfModel(models[0]).cases) return
  for (const model of models) stateOf(model).siblings = models
}

export function isStored(model: Stateful): boolean {
  return stateOf(model).isStored
}

export function loadedRelations(model: Stateful): ByName {
  return (stateOf(model).relations ??= byName())
}

/**
 * The value that was last read or written, and of JSON its text. Undefined for a column that was
 * not selected.
 */
export function storedValue(
  model: Stateful,
  { property }: ColumnSchema,
  asOf?: SaveStart,
): unknown {
  const state = stateOf(model)
  const { readers, row } = state
  const { written } = asOf ?? state
  return written && property in written ? written[property] : readers?.get(property)?.(row!)
}

export function storedKey(model: Stateful, key: Key): unknown {
  return keyValue(key, (column) => storedValue(model, column))
}

export function isChanged(model: Stateful, column: ColumnSchema): boolean {
  const value = fieldsOf(model)[column.property]
  return value !== undefined && !isSame(column, value, storedValue(model, column))
}

/** Nothing else may hold `value`, if it is an object. */
export function setStoredValue(model: Stateful, column: ColumnSchema, value: unknown): void {
  ;(stateOf(model).written ??= byName())[column.property] = value
}

export function copyOfWritten({ written }: ModelState): ByName | undefined {
  return written && Object.assign(byName(), written)
}

/**
 * Should the transaction roll back, the models will again know what is stored, so that saving once
 * more works.
 */
export function restoreOnRollback(db: Database, models: readonly Stateful[]): void {
  if (!db.inTransaction()) return
  const states = models.map(stateOf)
  const before = states.map((state) => ({
    isStored: state.isStored,
    written: copyOfWritten(state),
    saveStart: state.saveStart,
  }))
  db.undoOnRollback(() => states.forEach((state, at) => Object.assign(state, before[at])))
}

export function markDeleted(db: Database, model: Stateful): void {
  restoreOnRollback(db, [model])
  stateOf(model).isStored = false
  // Foreign keys may have deleted or changed other rows with it.
  db.identityMap?.clear()
}
