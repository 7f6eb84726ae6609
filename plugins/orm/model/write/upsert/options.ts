import type { AnyModel } from '../../model-types.js'
import type { OwnColumn } from '../../query/query-types.js'

export interface InsertOrIgnoreOptions<M extends AnyModel> {
  /** The columns of the unique key that tells whether a row is there. */
  by: readonly OwnColumn<M>[]
}

export interface UpsertOptions<M extends AnyModel> extends InsertOrIgnoreOptions<M> {
  /** The columns that a row which is there takes. By default, all that are given. */
  update?: readonly OwnColumn<M>[]
}
