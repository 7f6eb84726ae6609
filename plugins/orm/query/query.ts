import type { SqlValue } from '../dialects/dialect.js'
import { ModelNotFoundError } from '../errors/model-not-found-error.js'
import { QueryUsageError } from '../errors/query-usage-error.js'
import { database } from '../model/binding.js'
import type { AnyModel } from '../model/model-types.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { Clauses } from './clauses.js'
import { SelectCompiler } from './compile-select.js'
import { allOf, comparison } from './condition.js'
import { parseColumn, parseCount, parseTerm, rawSql, shown } from './grammar.js'
import { LazyCollection } from './lazy-collection.js'
import { type Page, readPage } from './page.js'
import type { QueryState } from './query-state.js'
import type {
  AggregateName,
  Changes,
  OwnColumn,
  QueryColumn,
  Total,
  ValueOf,
} from './query-types.js'
import { readAggregate, readModels, readRows, streamModels } from './read.js'
import { additionOf, assignmentsOf, deleteRows, updateRows } from './write.js'

const COUNT = parseTerm('COUNT(*)')

/**
 * A query on a model. Methods that build change it and return it; methods that run it leave it as
 * it is.
 */
export class Query<M extends AnyModel = AnyModel, Extra = unknown> extends Clauses<M, Extra> {
  clone(): Query<M, Extra> {
    const copy = new Query<M, Extra>(this.state.schema)
    copy.state = { ...this.state }
    return copy
  }

  get(): Promise<(M & Extra)[]> {
    return readModels({ ...this.state }) as Promise<(M & Extra)[]>
  }

  /** The same as `get`. */
  all(): Promise<(M & Extra)[]> {
    return this.get()
  }

  /** Gives plain objects, keyed by the names that were selected. */
  getRaw<Row = Extra & Record<string, unknown>>(): Promise<Row[]> {
    return readRows({ ...this.state }) as Promise<Row[]>
  }

  async first(): Promise<(M & Extra) | null> {
    const [model = null] = await readModels(firstOf(this.state))
    return model as (M & Extra) | null
  }

  /** Throws ModelNotFoundError, which is a 404 over HTTP, if there is no row. */
  async firstOrFail(): Promise<M & Extra> {
    const model = await this.first()
    if (!model) throw new ModelNotFoundError(this.state.schema.name)
    return model
  }

  /** The row with this key, if it is among the query's. */
  async find(key: string | number | bigint): Promise<(M & Extra) | null> {
    const { schema, where } = this.state
    if (!canBeKey(schema, key)) return null
    const keyed = comparison(parseColumn(schema.key.property), [key])
    const test = where.length === 0 ? keyed : allOf([{ kind: 'group', links: where }, keyed])
    const [model = null] = await readModels({ ...this.state, where: [{ or: false, test }] })
    return model as (M & Extra) | null
  }

  async findOrFail(key: string | number | bigint): Promise<M & Extra> {
    const model = await this.find(key)
    if (!model) throw new ModelNotFoundError(this.state.schema.name, key)
    return model
  }

  /** The values of one column. */
  async pluck<Name extends QueryColumn<M>>(column: Name): Promise<ValueOf<M, Name>[]> {
    const selection = [
      ...(this.state.selection ?? []),
      { ...parseColumn(column), alias: 'myelin_value' },
    ]
    const rows = await readRows({ ...this.state, selection })
    return rows.map((row) => row.myelin_value as ValueOf<M, Name>)
  }

  async exists(): Promise<boolean> {
    const { state } = this
    const plain = { selection: [rawSql('1 AS myelin_value')], orders: [] }
    return (
      (await readRows(firstOf(state.selection || state.distinct ? state : { ...state, ...plain })))
        .length > 0
    )
  }

  /**
   * Takes numbers, or their text from a query string. Text cannot ask for more than 100 rows a
   * page.
   */
  paginate(page?: unknown, perPage?: unknown): Promise<Page<M & Extra>> {
    return readPage(this.state, page, perPage) as Promise<Page<M & Extra>>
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
    return streamModels({ ...this.state }, parseCount('stream', batchSize, 1)) as AsyncGenerator<
      M & Extra,
      void
    >
  }

  [Symbol.asyncIterator](): AsyncGenerator<M & Extra, void> {
    return this.stream()
  }

  /** How many results `get` would give, or how many of them have a value in `column`. */
  async count(column?: QueryColumn<M>): Promise<number> {
    return column === undefined
      ? (readAggregate(this.state, COUNT) as never)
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
    return updateRows({ ...this.state }, assignmentsOf(this.state.schema, changes))
  }

  /** Adds in the database, so that no concurrent change is lost. Gives how many rows matched. */
  async increment(column: OwnColumn<M>, amount: number | bigint | string = 1): Promise<number> {
    return updateRows({ ...this.state }, [additionOf(this.state.schema, column, amount)])
  }

  async decrement(column: OwnColumn<M>, amount: number | bigint | string = 1): Promise<number> {
    return updateRows({ ...this.state }, [additionOf(this.state.schema, column, amount, true)])
  }

  /**
   * Deletes the rows without loading them, so no hook or dependent strategy runs. Gives how many
   * there were.
   */
  async delete(...unexpected: never[]): Promise<number> {
    if (unexpected.length > 0)
      throw new QueryUsageError('delete() takes no arguments. Choose the rows with where().')
    return deleteRows({ ...this.state })
  }

  /** The statement that `get` would run on the bound database. */
  toSql(): { sql: string; values: SqlValue[] } {
    const select = new SelectCompiler(database().dialect, this.state)
    return { sql: select.rows(), values: select.values }
  }

  async #aggregate<Value>(aggregate: AggregateName, column: unknown): Promise<Value> {
    const expression = parseColumn(column)
    const text = `${aggregate.toUpperCase()}(${expression.text})`
    return (await readAggregate(this.state, { ...expression, aggregate, text })) as Value
  }
}

function firstOf(state: QueryState): QueryState {
  return { ...state, limit: Math.min(state.limit ?? 1, 1) }
}

/** A key from a URL may be anything. One that the column cannot hold is in no row. */
function canBeKey(schema: ModelSchema, key: unknown): boolean {
  if (typeof key !== 'string' && typeof key !== 'number' && typeof key !== 'bigint') {
    throw new QueryUsageError(
      `${schema.name}.find() takes a key as text or a number, but got ${shown(key)}.`,
    )
  }
  const { dialect } = database()
  try {
    // A column that someone else made may be wider than the model says. PostgreSQL's own enums
    // refuse other values.
    if (schema.key.type === 'enum') dialect.encode(schema.key, key)
    else dialect.encodeOperand(schema.key, key)
    return true
  } catch {
    return false
  }
}
