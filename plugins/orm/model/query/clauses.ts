import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { AnyModel, RelationPath } from '../model-types.js'
import { resolvePath } from '../../schema/relation.js'
import type { EagerLoad } from '../relations.js'
import { type Predicate, columnComparison, comparison, raw } from './predicates.js'
import { Filter, type Group, type ModelAt } from './filter.js'
import * as grammar from '../../query/grammar.js'
import { type Change, type Join, type LockOptions, changed } from '../../query/query-data.js'
import type {
  Aliases,
  Direction,
  OnlyRaw,
  Operand,
  Operator,
  OwnColumn,
  QueryColumn,
  RawAliases,
  RawTypes,
  Selectable,
  Term,
} from './query-types.js'
import {
  type AggregateOf,
  type Aggregated,
  type RelationIn,
  type SumOf,
  withAggregate,
} from './related-aggregates.js'
import type { Query } from './query.js'
import { rawSelection } from '../../query/sql/selection.js'
import { schemaOfTable } from '../../query/sql/sources.js'

export type OneOrMany<Item> = readonly (Item | readonly Item[])[]
export type Constraint<M extends AnyModel> = (query: Query<M>) => unknown

type On<M extends AnyModel> =
  | [left: QueryColumn<M>, right: QueryColumn<M>]
  | [left: QueryColumn<M>, operator: Operator, right: QueryColumn<M>]
/** The second part adds no name. It lets a query with aliases pass for one without. */
type Sortable<M extends AnyModel, Extra, Text extends string> = Term<M, Extra, Text> | OwnColumn<M>
type Having = [value: Operand] | [operator: Operator, value: Operand]

/**
 * The parts of a query other than its conditions. `Extra` is the values that it selects under an
 * alias.
 */
export class Clauses<M extends AnyModel, out Extra> extends Filter<M> {
  /** @internal */
  loads: readonly EagerLoad[] = []

  /**
   * Takes columns, `table.*` and aggregates such as `COUNT(*) as total`. It replaces the earlier
   * selection.
   */
  select<const Text extends string>(
    ...items: OneOrMany<Selectable<M, Text>>
  ): Query<M, Aliases<Text>> {
    const selection = items.flat().map(grammar.parseSelection)
    if (selection.length === 0) throw new QueryUsageError('select() needs at least one column.')
    return this.#set({ selection }) as never
  }

  /** Adds to the selection, which is the model's columns until `select` is called. */
  addSelect<const Text extends string>(
    ...items: OneOrMany<Selectable<M, Text>>
  ): Query<M, Extra & Aliases<Text>> {
    const { selection = [grammar.parseSelection('*')] } = this.data.shape
    return this.#set({
      selection: [...selection, ...items.flat().map(grammar.parseSelection)],
    }) as never
  }

  /**
   * Adds SQL to what was selected by name. `sql` must not hold outside text: put a `?` for each
   * value. With a `type`, the one value that it selects is read as that type on every database.
   */
  selectRaw<const Text extends string, Type extends keyof RawTypes = never>(
    sql: Text,
    values?: readonly Operand[],
    type?: Type,
  ): (unknown extends Extra ? OnlyRaw<M, RawAliases<Text, Type>> : unknown) &
    Query<M, Extra & RawAliases<Text, Type>> {
    return this.#set((keep, { selection = [] }) => ({
      selection: [...selection, rawSelection(sql, values, type, keep)],
    })) as never
  }

  /** Gives each model the number of its related rows, as `commentsCount` for `comments`. */
  withCount<const Text extends Aggregated<M>>(
    relation: Text,
    group?: Group<ModelAt<M, RelationIn<Text>>>,
  ): Query<M, Extra & AggregateOf<Text, 'Count', number>> {
    return this.#set(withAggregate('Count', relation, group)) as never
  }

  /** Gives each model a sum over its related rows, as `linesSumPrice`. It is zero for none. */
  withSum<const Text extends Aggregated<M>, Name extends OwnColumn<ModelAt<M, RelationIn<Text>>>>(
    relation: Text,
    column: Name,
    group?: Group<ModelAt<M, RelationIn<Text>>>,
  ): Query<M, Extra & SumOf<M, Text, Name>> {
    return this.#set(withAggregate('Sum', relation, group, column)) as never
  }

  /** Tells each model whether it has a related row, as `likesExists`. */
  withExists<const Text extends Aggregated<M>>(
    relation: Text,
    group?: Group<ModelAt<M, RelationIn<Text>>>,
  ): Query<M, Extra & AggregateOf<Text, 'Exists', boolean>> {
    return this.#set(withAggregate('Exists', relation, group)) as never
  }

  distinct(): this {
    return this.#set({ distinct: true })
  }

  /** Gives the model's table an alias. */
  from(table: string, alias?: string): this {
    const { schema } = this.data.shape
    const source = grammar.parseTable(alias === undefined ? table : `${table} ${alias}`)
    if (source.table !== schema.table) {
      throw new QueryUsageError(
        `${schema.name} is stored in "${schema.table}", not "${source.table}". Join other tables.`,
      )
    }
    return this.#set({ alias: source.alias })
  }

  /** `table` may have an alias, as in `users u`. */
  join(table: string, ...on: On<M>): this {
    return this.#join('INNER', table, on)
  }

  leftJoin(table: string, ...on: On<M>): this {
    return this.#join('LEFT', table, on)
  }

  crossJoin(table: string): this {
    return this.#join('CROSS', table)
  }

  groupBy(...columns: OneOrMany<QueryColumn<M> | (keyof Extra & string)>): this {
    return this.#set({
      groups: [...this.data.shape.groups, ...columns.flat().map(grammar.parseColumn)],
    })
  }

  groupByRaw(sql: string, values?: readonly Operand[]): this {
    return this.#set((keep, { groups }) => ({
      groups: [...groups, grammar.parseRaw(sql, values, keep)],
    }))
  }

  /** Tests an aggregate, an alias or a grouped column. */
  having<const Text extends string>(term: Sortable<M, Extra, Text>, ...test: Having): this {
    return this.#having(comparison(grammar.parseTerm(term), test))
  }

  orHaving<const Text extends string>(term: Sortable<M, Extra, Text>, ...test: Having): this {
    return this.#having(comparison(grammar.parseTerm(term), test), true)
  }

  havingRaw(sql: string, values?: readonly Operand[]): this {
    return this.#having(raw(sql, values))
  }

  /** Sorts by a column, an alias or an aggregate. Later calls break ties. */
  orderBy<const Text extends string>(
    term: Sortable<M, Extra, Text>,
    direction: Direction = 'asc',
  ): this {
    const order = {
      kind: 'order',
      by: grammar.parseTerm(term),
      descending: grammar.isDescending(direction),
    } as const
    return this.#set({ orders: [...this.data.shape.orders, order] })
  }

  orderByRaw(sql: string, values?: readonly Operand[]): this {
    return this.#set((keep, { orders }) => ({
      orders: [...orders, grammar.parseRaw(sql, values, keep)],
    }))
  }

  limit(count: number): this {
    return this.#set((keep) => ({ limit: keep(grammar.parseCount('limit', count)) }))
  }

  offset(count: number): this {
    return this.#set((keep) => ({ offset: keep(grammar.parseCount('offset', count)) }))
  }

  /** Keeps others from changing or locking the rows until the transaction ends. */
  lockForUpdate(options?: LockOptions): this {
    return this.#set({ lock: { ...options, shared: false } })
  }

  /** Keeps others from changing the rows until the transaction ends. */
  sharedLock(): this {
    return this.#set({ lock: { shared: true } })
  }

  /**
   * Loads relations with the result, at one query each. A function narrows or sorts the last
   * relation of its path.
   */
  with<Path extends RelationPath<M>>(path: Path, constrain: Constraint<ModelAt<M, Path>>): this
  with(...paths: OneOrMany<RelationPath<M>>): this
  with(...given: readonly unknown[]): this {
    const [path, constrain] = given
    const loads =
      typeof constrain === 'function'
        ? [{ path, constrain }]
        : given.flat().map((path) => ({ path }))
    for (const { path } of loads) {
      if (typeof path !== 'string')
        throw new QueryUsageError(`with() takes names of relations, not ${grammar.shown(path)}.`)
      resolvePath(this.data.shape.schema, path)
    }
    this.loads = [...this.loads, ...(loads as EagerLoad[])]
    return this
  }

  #set(change: Change): this {
    this.data = changed(this.data, change)
    return this
  }

  #having(predicate: Predicate, or = false): this {
    return this.#set((keep, { having, schema }) => ({
      having: [...having, { or, test: predicate(keep, schema) }],
    }))
  }

  #join(kind: Join['kind'], text: string, columns?: readonly unknown[]): this {
    const { table, alias } = grammar.parseTable(text)
    const on =
      columns && columnComparison(columns[0], columns.length > 2 ? columns[1] : '=', columns.at(-1))
    const join = { kind, table, alias, on, schema: schemaOfTable(this.data.shape.schema, table) }
    return this.#set({ joins: [...this.data.shape.joins, join] })
  }
}
