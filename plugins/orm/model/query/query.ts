import type { SqlValue } from '../../dialects/dialect.js'
import { ModelNotFoundError } from '../../errors/model-not-found-error.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { databaseFor } from '../../connection/binding.js'
import { additionOf, assignmentsOf } from '../../query/assignments.js'
import { parseColumn, parseCount, parseTerm } from '../../query/grammar.js'
import {
  type AggregateName,
  type QueryData,
  type QueryShape,
  changed,
  firstOf,
} from '../../query/query-data.js'
import { readAggregate, readRows } from '../../query/run/read.js'
import { deleteRows, markRows, removeRows, updateRows } from '../../query/run/write.js'
import { SelectCompiler } from '../../query/sql/compile-select.js'
import { Statement } from '../../query/sql/statement.js'
import type { AnyModel } from '../model-types.js'
import { type CursorPage, readCursorPage } from '../read/cursor-page.js'
import { findIn } from '../read/find.js'
import { readModels, streamModels } from '../read/models.js'
import { type Page, readPage } from '../read/page.js'
import type { DeleteOptions } from '../write/soft-delete.js'
import { Clauses } from './clauses.js'
import { LazyCollection } from './lazy-collection.js'
import type { Changes, RowKey, OwnColumn, QueryColumn, Total, ValueOf } from './query-types.js'

const ONE: Partial<QueryShape> = {
  selection: [{ kind: 'raw', sql: '1 AS myelin_value' }],
  orders: [],
}
const COUNT = parseTerm('COUNT(*)')

/**
 * A query on a model. Methods that build change it and return it; methods that run it leave it as
 * it is.
 */
export class Query<M extends AnyModel = AnyModel, out Extra = unknown> extends Clauses<M, Extra> {
  clone(): Query<M, Extra> {
    const copy = new Query<M, Extra>(this.data.shape.schema)
    copy.data = this.data
    copy.loads = this.loads
    return copy
  }

  get(): Promise<(M & Extra)[]> {
    return readModels(this.data, this.loads) as Promise<(M & Extra)[]>
  }

  /** The same as `get`. */
  all(): Promise<(M & Extra)[]> {
    return this.get()
  }

  /** Gives plain objects, keyed by the names that were selected. */
  getRaw<Row = Extra & Record<string, unknown>>(): Promise<Row[]> {
    return readRows(this.data) as Promise<Row[]>
  }

  async first(): Promise<(M & Extra) | null> {
    const [model = null] = await readModels(firstOf(this.data), this.loads)
    return model as (M & Extra) | null
  }

  /** Throws ModelNotFoundError, which is a 404 over HTTP, if there is no row. */
  async firstOrFail(): Promise<M & Extra> {
    const model = await this.first()
    if (!model) throw new ModelNotFoundError(this.data.shape.schema.name)
    return model
  }

  /** The row with this key, if it is among the query's. */
  find(key: RowKey): Promise<(M & Extra) | null> {
    return findIn(this.data, this.loads, key) as Promise<(M & Extra) | null>
  }

  async findOrFail(key: RowKey): Promise<M & Extra> {
    const model = await this.find(key)
    if (!model) throw new ModelNotFoundError(this.data.shape.schema.name, key)
    return model
  }

  /** The values of one column. */
  async pluck<Name extends QueryColumn<M>>(column: Name): Promise<ValueOf<M, Name>[]> {
    const selection = [
      ...(this.data.shape.selection ?? []),
      { ...parseColumn(column), alias: 'myelin_value' },
    ]
    const rows = await readRows(changed(this.data, { selection }))
    return rows.map((row) => row.myelin_value as ValueOf<M, Name>)
  }

  async exists(): Promise<boolean> {
    const { selection, distinct } = this.data.shape
    const query = selection || distinct ? this.data : changed(this.data, ONE)
    return (await readRows(firstOf(query))).length > 0
  }

  /**
   * Takes numbers, or their text from a query string. Text cannot ask for more than 100 rows a
   * page.
   */
  paginate(page?: unknown, perPage?: unknown): Promise<Page<M & Extra>> {
    return readPage(this.data, this.loads, page, perPage) as Promise<Page<M & Extra>>
  }

  /** The page that a cursor of another page leads to, or with none the first. It counts nothing. */
  cursorPaginate(cursor?: unknown, perPage?: unknown): Promise<CursorPage<M & Extra>> {
    return readCursorPage(this.data, this.loads, cursor, perPage) as Promise<CursorPage<M & Extra>>
  }

  /** The result as a collection that runs the query on first use, and then keeps it. */
  lazy(): LazyCollection<M & Extra> {
    const query = this.clone()
    return new LazyCollection(() => query.get())
  }

  /**
   * Gives the models one by one, holding `batchSize` rows at a time. Relations are loaded for each
   * batch.
   */
  stream(batchSize = 1000): AsyncGenerator<M & Extra, void> {
    return streamModels(
      this.data,
      this.loads,
      parseCount('stream', batchSize, 1),
    ) as AsyncGenerator<M & Extra, void>
  }

  [Symbol.asyncIterator](): AsyncGenerator<M & Extra, void> {
    return this.stream()
  }

  /** How many results `get` would give, or how many of them have a value in `column`. */
  async count(column?: QueryColumn<M>): Promise<number> {
    return column === undefined
      ? (readAggregate(this.data, COUNT) as never)
      : this.#aggregate('count', column)
  }

  /** Zero if there are no rows. */
  sum<Name extends QueryColumn<M>>(column: Name): Promise<Total<ValueOf<M, Name>>> {
    return this.#aggregate('sum', column)
  }

  avg(column: QueryColumn<M>): Promise<number | null> {
    return this.#aggregate('avg', column)
  }

  min<Name extends QueryColumn<M>>(column: Name): Promise<ValueOf<M, Name> | null> {
    return this.#aggregate('min', column)
  }

  max<Name extends QueryColumn<M>>(column: Name): Promise<ValueOf<M, Name> | null> {
    return this.#aggregate('max', column)
  }

  /** Changes the rows without loading them, so no hook runs. Gives how many matched. */
  async update(changes: Changes<M>): Promise<number> {
    return updateRows(this.data, assignmentsOf(this.data.shape.schema, changes))
  }

  /** Adds in the database, so that no concurrent change is lost. Gives how many rows matched. */
  async increment(column: OwnColumn<M>, amount: number | bigint | string = 1): Promise<number> {
    return updateRows(this.data, [additionOf(this.data.shape.schema, column, amount)])
  }

  async decrement(column: OwnColumn<M>, amount: number | bigint | string = 1): Promise<number> {
    return updateRows(this.data, [additionOf(this.data.shape.schema, column, amount, true)])
  }

  /**
   * Deletes the rows without loading them, so no hook or dependent strategy runs. Gives how many
   * there were.
   */
  async delete(...given: [options?: DeleteOptions] | never[]): Promise<number> {
    const [options] = given
    // Any other argument, even an empty one, was likely meant to choose the rows.
    if (given.length > 0 && (given.length > 1 || Object.keys(Object(options)).join() !== 'force'))
      throw new QueryUsageError(
        'delete() takes no arguments but { force }. Choose the rows with where().',
      )
    return options?.force ? removeRows(this.data) : deleteRows(this.data)
  }

  /** Restores the soft-deleted rows that pass the conditions. Gives how many there were. */
  async restore(): Promise<number> {
    return markRows(this.clone().onlyDeleted().data, null)
  }

  /** The statement that `get` would run on the bound database. */
  toSql(): { sql: string; values: SqlValue[] } {
    const statement = new Statement(databaseFor(this.data.shape.schema).dialect)
    return { sql: new SelectCompiler(statement, this.data).rows(), values: statement.values }
  }

  async #aggregate<Value>(aggregate: AggregateName, column: unknown): Promise<Value> {
    const expression = parseColumn(column)
    const text = `${aggregate.toUpperCase()}(${expression.text})`
    return (await readAggregate(this.data, { ...expression, aggregate, text })) as Value
  }
}

/** The typed query of this data. */
export function queryWith(data: QueryData): Query {
  const query = new Query(data.shape.schema)
  query.data = data
  return query
}
