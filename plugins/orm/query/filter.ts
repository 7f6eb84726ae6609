import { QueryUsageError } from '../errors/query-usage-error.js'
import type { AnyModel, RelatedModel, RelationName, RelationPath } from '../model/model-types.js'
import type { ModelSchema } from '../schema/model-schema.js'
import { allOf, comparison, Condition, membership, not, range } from './condition.js'
import { parseColumn, parseComparison, rawSql, shown } from './grammar.js'
import { emptyState, type Link, type QueryState, type Test } from './query-state.js'
import type { Operand, Operator, QueryColumn } from './query-types.js'

/** The model at the end of a path of relations. */
export type ModelAt<M extends AnyModel, Path> = Path extends `${infer Head}.${infer Rest}`
  ? ModelAt<ModelAt<M, Head>, Rest>
  : Path extends RelationName<M>
    ? Extract<RelatedModel<M, Path>, AnyModel>
    : never

export type Subject<M extends AnyModel> = QueryColumn<M> | (RelationName<M> & string)
export type Group<M extends AnyModel> = (filter: Filter<M>) => unknown
export type List = readonly (Operand | AnyModel)[] | ReadonlySet<Operand | AnyModel>

export type WhereArguments<M extends AnyModel> =
  | [column: QueryColumn<M>, value: Operand]
  | [column: QueryColumn<M>, operator: Operator, value: Operand]
  | [relation: RelationName<M>, model: AnyModel | null]
  | [relation: RelationName<M>, operator: '=' | '!=' | '<>', model: AnyModel | null]
  | [conditions: Condition<Subject<M>> | Group<M> | { [Name in Subject<M>]?: Operand | AnyModel }]

/** The conditions of a query. Each method adds one, and returns the same object. */
export class Filter<M extends AnyModel = AnyModel> {
  /** @internal */
  state: QueryState

  /** @internal */
  constructor(schema: ModelSchema) {
    this.state = emptyState(schema)
  }

  /**
   * Takes a column and a value, perhaps with an operator between; an object of values; a Condition;
   * or a group.
   */
  where(...condition: WhereArguments<M>): this {
    return this.#add(this.#read(condition))
  }

  /** AND binds more tightly than OR, as in SQL. */
  orWhere(...condition: WhereArguments<M>): this {
    return this.#add(this.#read(condition), true)
  }

  whereNot(...condition: WhereArguments<M>): this {
    const test = this.#read(condition)
    return this.#add(test && not(test))
  }

  /** An empty list matches no row. */
  whereIn(column: Subject<M>, values: List): this {
    return this.#add(membership(column, values))
  }

  orWhereIn(column: Subject<M>, values: List): this {
    return this.#add(membership(column, values), true)
  }

  whereNotIn(column: Subject<M>, values: List): this {
    return this.#add(not(membership(column, values)))
  }

  whereNull(column: QueryColumn<M>): this {
    return this.#add(comparison(parseColumn(column), [null]))
  }

  whereNotNull(column: QueryColumn<M>): this {
    return this.#add(comparison(parseColumn(column), ['!=', null]))
  }

  /** Both bounds are included. */
  whereBetween(column: QueryColumn<M>, bounds: readonly [Operand, Operand]): this {
    return this.#add(range(column, bounds))
  }

  whereNotBetween(column: QueryColumn<M>, bounds: readonly [Operand, Operand]): this {
    return this.#add(not(range(column, bounds)))
  }

  /** Compares two columns. */
  whereColumn(left: QueryColumn<M>, operator: Operator, right: QueryColumn<M>): this {
    return this.#add(columnComparison(left, operator, right))
  }

  /** `sql` must not hold outside text: put a `?` for each value. */
  whereRaw(sql: string, values?: readonly Operand[]): this {
    return this.#add(rawSql(sql, values))
  }

  orWhereRaw(sql: string, values?: readonly Operand[]): this {
    return this.#add(rawSql(sql, values), true)
  }

  /** Keeps the rows with a related row, which must pass `group` if that is given. */
  whereHas<Path extends RelationPath<M>>(path: Path, group?: Group<ModelAt<M, Path>>): this {
    return this.#add(existence(this.state.schema, path, group))
  }

  orWhereHas<Path extends RelationPath<M>>(path: Path, group?: Group<ModelAt<M, Path>>): this {
    return this.#add(existence(this.state.schema, path, group), true)
  }

  whereDoesntHave<Path extends RelationPath<M>>(path: Path, group?: Group<ModelAt<M, Path>>): this {
    return this.#add(not(existence(this.state.schema, path, group)))
  }

  #add(test: Test | undefined, or = false): this {
    if (test) this.state.where = [...this.state.where, { or, test }]
    return this
  }

  #read([first, ...rest]: readonly unknown[]): Test | undefined {
    if (typeof first === 'string' || rest.length > 0) return comparison(parseColumn(first), rest)
    if (first instanceof Condition) return first.test
    if (typeof first === 'function') {
      const links = collect(this.state.schema, first)
      return links.length > 0 ? { kind: 'group', links } : undefined
    }
    const entries =
      Object.prototype.toString.call(first) === '[object Object]'
        ? Object.entries(first as object)
        : []
    if (entries.length === 0)
      throw new QueryUsageError(`where() needs a condition, and got ${shown(first)}.`)
    return allOf(entries.map(([column, value]) => comparison(parseColumn(column), [value])))
  }
}

export function columnComparison(left: unknown, operator: unknown, right: unknown): Test {
  return {
    kind: 'columns',
    left: parseColumn(left),
    operator: parseComparison(operator),
    right: parseColumn(right),
  }
}

function collect(schema: ModelSchema, group: unknown): readonly Link[] {
  if (typeof group !== 'function')
    throw new QueryUsageError(`A group of conditions is a function, not ${shown(group)}.`)
  const filter = new Filter(schema)
  if (typeof group(filter)?.then === 'function') {
    throw new QueryUsageError(
      'A group of conditions cannot be async: what it adds later would be lost. Await values first.',
    )
  }
  return filter.state.where
}

function existence(schema: ModelSchema, path: unknown, group: unknown): Test {
  const [name, ...rest] = String(path).split('.')
  const relation = schema.relation(name)
  if (rest.length > 0) {
    return {
      kind: 'has',
      relation,
      links: [{ or: false, test: existence(relation.target, rest.join('.'), group) }],
    }
  }
  return {
    kind: 'has',
    relation,
    links: group === undefined ? [] : collect(relation.target, group),
  }
}
