import { schemaOf } from '../schema/model-schema.js'
import type { AnyModel, Attributes, ModelClass } from './model-types.js'
import type { Changes } from './query/query-types.js'
import { updateOrCreateModel } from './query/update-or-create.js'
import { Queryable } from './queryable.js'
import type { InsertOrIgnoreOptions, UpsertOptions } from './write/upsert/options.js'
import { type UpsertResult, insertOrIgnoreRows, upsertRows } from './write/upsert/upsert.js'

/** The static methods of a model that write rows which may be there already. */
export class Upsertable extends Queryable {
  /** Inserts each row, or updates the one that has its values of `by`. All or none, with no hooks. */
  static upsert<M extends AnyModel>(
    this: ModelClass<M>,
    rows: readonly NoInfer<Changes<M>>[],
    options: NoInfer<UpsertOptions<M>>,
  ): Promise<UpsertResult> {
    return upsertRows(schemaOf(this), rows, options)
  }

  /** Inserts the rows whose values of `by` no row has, and gives their count. No hook runs. */
  static insertOrIgnore<M extends AnyModel>(
    this: ModelClass<M>,
    rows: readonly NoInfer<Changes<M>>[],
    options: NoInfer<InsertOrIgnoreOptions<M>>,
  ): Promise<number> {
    return insertOrIgnoreRows(schemaOf(this), rows, options)
  }

  /**
   * Saves `values` in the row that has the values of `match`, or else in a new one. Needs a unique
   * key to be safe in a race.
   */
  static updateOrCreate<M extends AnyModel>(
    this: new () => M,
    match: Attributes<M>,
    values: Attributes<M>,
  ): Promise<M> {
    return updateOrCreateModel(schemaOf(this), match, values) as Promise<M>
  }
}
