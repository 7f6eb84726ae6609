import type { ModelSchema } from '../schema/model-schema.js'
import type { RelationSchema } from '../schema/relation.js'
import type { Stateful } from './instance/state.js'

export interface EagerLoad {
  path: string
  /** Narrows or sorts the last relation of the path. It is given a Query. */
  constrain?(query: never): unknown
}

/** What models leave to the layer of relations above them. */
export interface Relations {
  /** Runs one query for each relation of the paths. */
  eagerLoad(
    schema: ModelSchema,
    models: readonly Stateful[],
    loads: readonly EagerLoad[],
  ): Promise<void>
  /** Loads what is missing along each path, for the model and for all others of its result. */
  lazyLoad(model: Stateful, paths: readonly string[]): Promise<void>
  loadNarrowed(model: Stateful, path: string, constrain: (query: unknown) => unknown): Promise<void>
  /** Undefined if the relation is not loaded. */
  loadedValue(model: Stateful, relation: RelationSchema): Stateful | Stateful[] | null | undefined
  /** Makes all its relations not loaded, and drops their unsaved changes. */
  unloadAll(model: Stateful): void
  /** What `model.relation(name)` gives. */
  query(model: Stateful, name: string): unknown
  /** Takes the keys of parents that had none yet when they were assigned. */
  takeParentKeys(model: Stateful): void
  /** Whether `saveLinks` has anything to write. */
  hasChangedLinks(model: Stateful): boolean
  saveLinks(model: Stateful): Promise<void>
  /** Deletes the models and sees to their dependents. Gives how many of them had a row. */
  destroy(models: readonly Stateful[], options?: { force?: boolean }): Promise<number>
}

export let relations: Relations

export function provideRelations(provided: Relations): void {
  relations = provided
}
