import type { Database } from '../connection/database.js'
import { ModelNotFoundError } from '../errors/model-not-found-error.js'
import { byKey } from '../query/query-data.js'
import { distinctValues, runsOf } from '../schema/key.js'
import { schemaOf } from '../schema/model-schema.js'
import { bindDatabase, databaseFor, databaseOfClass } from '../connection/binding.js'
import { deleteModel } from './write/delete.js'
import { fillModel } from './instance/fill.js'
import { noteModelPrototype } from './instance/late-members.js'
import { previousValue, wasChanged } from './instance/previous.js'
import { findOrCreateModel } from './query/find-or-create.js'
import type { Constraint } from './query/clauses.js'
import type { ModelAt } from './query/filter.js'
import { queryWith } from './query/query.js'
import { type DeleteOptions, restoreModel } from './write/soft-delete.js'
import type { RowKey } from './query/query-types.js'
import type { RelationQuery } from './query/relation-query.js'
import { Upsertable } from './upsertable.js'
import { checkKey, findModel } from './read/find.js'
import { relations } from './relations.js'
import type {
  AnyModel,
  Attributes,
  ColumnName,
  MODEL,
  ModelClass,
  RelationName,
  RelationPath,
  Self,
} from './model-types.js'
import { refreshModel } from './read/refresh.js'
import { createModels, isDirty, saveModel } from './write/save.js'
import { serialize } from './instance/serialize.js'
import { isChanged, isStored, schemaOfModel, setSiblings } from './instance/state.js'

type TransactionOptions = Parameters<Database['beginTransaction']>[0]

/** A row of a table. `Id` is the type of its `id`. */
export class Model<Id = number> extends Upsertable {
  declare readonly [MODEL]: true
  declare id: Id

  static {
    noteModelPrototype(this.prototype)
  }

  /** Makes every model use this database, in every scope, until another application boots. */
  static useDatabase(db: Database): void {
    bindDatabase(db)
  }

  /** Null also for a key that its column cannot hold, such as "abc" from a URL. */
  static find<M extends AnyModel>(this: ModelClass<M>, key: RowKey): Promise<M | null> {
    return findModel(schemaOf(this), key) as Promise<M | null>
  }

  /** Throws ModelNotFoundError, which is a 404 over HTTP. */
  static async findOrFail<M extends AnyModel>(this: ModelClass<M>, key: RowKey): Promise<M> {
    const model = await findModel(schemaOf(this), key)
    if (model) return model as M
    throw new ModelNotFoundError(this.name, key)
  }

  /** A new model, filled but not saved. */
  static fromArray<M extends AnyModel>(this: new () => M, values: Attributes<M>): M {
    const model = new this()
    fillModel(model, values)
    return model
  }

  static create<M extends AnyModel>(this: new () => M, values: Attributes<M>): Promise<M> {
    return Model.createMany.call(this, [values]).then(([model]) => model as M)
  }

  /**
   * The row that has the values of `match`, or a new one with `values` too. Needs a unique key to
   * be safe in a race.
   */
  static findOrCreate<M extends AnyModel>(
    this: new () => M,
    match: Attributes<M>,
    values?: Attributes<M>,
  ): Promise<M> {
    const create = () => Model.create.call(this, { ...values, ...match })
    return findOrCreateModel(schemaOf(this), match, create) as Promise<M>
  }

  /** Inserts many rows with each statement, all or none. */
  static async createMany<M extends AnyModel>(
    this: new () => M,
    rows: readonly Attributes<M>[],
  ): Promise<M[]> {
    const models = rows.map((values) => Model.fromArray.call(this, values) as M)
    await createModels(schemaOf(this), models)
    setSiblings(models)
    return models
  }

  /** Destroys the rows with these keys, all or none, and gives their count. */
  static async destroyMany(
    this: ModelClass,
    keys: RowKey | readonly RowKey[],
    options?: DeleteOptions,
  ): Promise<number> {
    const schema = schemaOf(this)
    const { key } = schema
    const values: unknown[] = [keys].flat()
    for (const value of values)
      if (key.length !== 1 || value === undefined) checkKey(schema, value, 'destroyMany()')
    return databaseFor(schema).transaction(async () => {
      const found = []
      for (const some of runsOf(key, distinctValues(key, values))) {
        const rows = queryWith(byKey(schema, key, some))
        // No version was given, so none may become stale between the read and the delete.
        if (schema.version) rows.lockForUpdate()
        found.push(await (options?.force && schema.deletedAt ? rows.withDeleted() : rows).get())
      }
      return relations.destroy(found.flat(), options)
    })
  }

  /**
   * Whatever runs inside `work` joins the transaction. It commits when `work` ends, and rolls back
   * if it throws.
   */
  static transaction<T>(work: () => T | Promise<T>, options?: TransactionOptions): Promise<T> {
    return databaseOfClass(this).transaction(work, options)
  }

  static beginTransaction(options?: TransactionOptions): Promise<void> {
    return databaseOfClass(this).beginTransaction(options)
  }

  static commit(): Promise<void> {
    return databaseOfClass(this).commit()
  }

  static rollBack(): Promise<void> {
    return databaseOfClass(this).rollBack()
  }

  static inTransaction(): boolean {
    return databaseOfClass(this).inTransaction()
  }

  /** Runs `task` once the transaction has committed, or at once if there is none. */
  static afterCommit(task: () => unknown): ReturnType<Database['afterCommit']> {
    return databaseOfClass(this).afterCommit(task)
  }

  /** If the transaction's work is undone, runs `task` once the outermost transaction is over. */
  static afterRollback(task: () => unknown): void {
    databaseOfClass(this).afterRollback(task)
  }

  /**
   * Sets declared columns only, and never a read-only one or the key of a stored row. Other keys
   * are ignored.
   */
  fill<M>(this: Self<M>, values: NoInfer<Attributes<M>>): this
  fill(values: object): this {
    fillModel(this, values)
    return this
  }

  /**
   * Inserts the row, or writes the columns that changed. With no change it sends nothing and runs
   * no hook.
   */
  async save(): Promise<this> {
    await saveModel(this)
    return this
  }

  /** Fills and saves. */
  update<M>(this: Self<M>, values: NoInfer<Attributes<M>>): Promise<this>
  async update(values: object): Promise<this> {
    return this.fill(values as never).save()
  }

  /** Deletes this row alone. Gives false if it was not there. */
  delete(options?: DeleteOptions): Promise<boolean> {
    return deleteModel(this, options)
  }

  /** Deletes this row, and deals with its dependents, all or nothing. */
  async destroy(options?: DeleteOptions): Promise<boolean> {
    return (await relations.destroy([this], options)) > 0
  }

  /** Undoes a soft delete of this row alone. Gives false if it was not deleted. */
  restore(): Promise<boolean> {
    return restoreModel(this)
  }

  /**
   * Reads its row again, from the primary. Unsaved changes are dropped, and relations are no longer
   * loaded. Throws ModelNotFoundError if the row is gone.
   */
  async refresh(): Promise<this> {
    await refreshModel(this)
    return this
  }

  /** Loads relations that are not loaded yet, for every model of the same result at once. */
  load<M>(this: Self<M>, ...paths: NoInfer<RelationPath<M> | RelationPath<M>[]>[]): Promise<this>
  /** Loads the last relation of the path afresh for this model alone, narrowed or sorted. */
  load<M, const Path extends RelationPath<M>>(
    this: Self<M>,
    path: Path,
    constrain: Constraint<ModelAt<M, Path>>,
  ): Promise<this>
  async load(...given: unknown[]): Promise<this> {
    const [path, constrain] = given
    await (typeof constrain === 'function'
      ? relations.loadNarrowed(this, path as string, constrain as () => unknown)
      : relations.lazyLoad(this, given.flat() as string[]))
    return this
  }

  /** A query of the related rows, with the means to change the relation. */
  relation<M, Name extends RelationName<M>>(this: Self<M>, name: Name): RelationQuery<M, Name>
  relation(name: string): unknown {
    return relations.query(this, name)
  }

  /** Whether it has a row. */
  isStored(): boolean {
    return isStored(this)
  }

  /** Whether this column, or else anything, differs from what is stored. */
  isDirty<M>(this: Self<M>, column?: NoInfer<ColumnName<M>>): boolean
  isDirty(column?: string): boolean {
    return column === undefined
      ? isDirty(this)
      : isChanged(this, schemaOfModel(this).column(column))
  }

  /**
   * What the column held before the save that is under way, or else before the last one. Undefined
   * if that save made the row.
   */
  previous<M, Name extends ColumnName<M>>(this: Self<M>, column: Name): M[Name] | undefined
  previous(column: string): unknown {
    return previousValue(this, column)
  }

  /** Whether that same save has changed this column, or else any. */
  wasChanged<M>(this: Self<M>, column?: NoInfer<ColumnName<M>>): boolean
  wasChanged(column?: string): boolean {
    return wasChanged(this, column)
  }

  /** Its values and loaded relations, without hidden columns. */
  toJSON(): Record<string, unknown> {
    return serialize(this)
  }

  protected beforeSave?(): unknown
  protected beforeCreate?(): unknown
  protected beforeUpdate?(): unknown
  protected beforeDelete?(): unknown
  protected afterSave?(): unknown
  protected afterCreate?(): unknown
  protected afterUpdate?(): unknown
  protected afterDelete?(): unknown
}
