import type { Attributes, RelatedModel, RelationName } from '../model-types.js'
import type { Query } from './query.js'
import type { RowKey } from './query-types.js'

type Members<R> = R | string | number | readonly (R | RowKey)[]

/** They are checked where the related model declares its `pivot`. */
type PivotValues<R> = 'pivot' extends keyof R ? Attributes<NonNullable<R['pivot']>> : object

export interface Linking<R> {
  /** Links the models or keys that are not linked yet. Each link gets the pivot's `values`. */
  attach(members: Members<R>, values?: PivotValues<R>): Promise<void>
  /** Unlinks them, or all if there is no argument. The related rows stay. */
  detach(...members: [] | [Members<R>]): Promise<void>
  /** Leaves exactly these linked. */
  sync(members: Members<R>, values?: PivotValues<R>): Promise<void>
}

export interface Creating<R> {
  /** Stores a new model that is related to this one. */
  create(attributes: Attributes<R>): Promise<R>
}

/**
 * A query that stays inside one model's relation. Only a many-to-many relation can attach, detach
 * and sync.
 */
export type RelationQuery<M, Name extends RelationName<M>> = Query<RelatedModel<M, Name>> &
  Creating<RelatedModel<M, Name>> &
  (M[Name & keyof M] extends readonly unknown[] ? Linking<RelatedModel<M, Name>> : unknown)
