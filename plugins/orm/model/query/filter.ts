import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { AnyModel, RelatedModel, RelationName, RelationPath } from '../model-types.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { parseColumn, shown } from '../../query/grammar.js'
import {
  type Keep,
  type QueryData,
  type Test,
  changed,
  emptyQuery,
} from '../../query/query-data.js'
import { resolvePath } from '../../schema/relation.js'
import { Condition } from './condition.js'
import {
  type Predicate,
  columnComparison,
  comparison,
  every,
  membership,
  not,
  range,
  raw,
} from './predicates.js'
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
  data: QueryData

  /** @internal */
  constructor(schema: ModelSchema) {
    this.data = emptyQuery(schema)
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
    const predicate = this.#read(condition)
    return this.#add(predicate && not(predicate))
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
    return this.#add(() => columnComparison(left, operator, right))
  }

  /** `sql` must not hold outside text: put a `?` for each value. */
  whereRaw(sql: string, values?: readonly Operand[]): this {
    return this.#add(raw(sql, values))
  }

  orWhereRaw(sql: string, values?: readonly Operand[]): this {
    return this.#add(raw(sql, values), true)
  }

  /** Keeps the rows with a related row, which must pass `group` if that is given. */
  whereHas<Path extends RelationPath<M>>(path: Path, group?: Group<ModelAt<M, Path>>): this {
    return this.#add(existence(path, group))
  }

  orWhereHas<Path extends RelationPath<M>>(path: Path, group?: Group<ModelAt<M, Path>>): this {
    return this.#add(existence(path, group), true)
  }

  whereDoesntHave<Path extends RelationPath<M>>(path: Path, group?: Group<ModelAt<M, Path>>): this {
    return this.#add(not(existence(path, group)))
  }

  #add(predicate: Predicate | undefined, or = false): this {
    if (!predicate) return this
    this.data = changed(this.data, (keep, { where, schema }) => ({
      where: [...where, { or, test: predicate(keep, schema) }],
    }))
    return this
  }

  #read([first, ...rest]: readonly unknown[]): Predicate | undefined {
    if (typeof first === 'string' || rest.length > 0) return comparison(parseColumn(first), rest)
    if (first instanceof Condition) return first.predicate
    if (typeof first === 'function') {
      const group = collect(this.data.shape.schema, first)
      return group.shape.where.length > 0 ? (keep) => groupOf(group, keep) : undefined
    }
    const entries =
      Object.prototype.toString.call(first) === '[object Object]'
        ? Object.entries(first as object)
        : []
    if (entries.length === 0)
      throw new QueryUsageError(`where() needs a condition, and got ${shown(first)}.`)
    return every(entries.map(([column, value]) => comparison(parseColumn(column), [value])))
  }
}

export function collect(schema: ModelSchema, group: unknown): QueryData {
  if (typeof group !== 'function')
    throw new QueryUsageError(`A group of conditions is a function, not ${shown(group)}.`)
  const filter = new Filter(schema)
  if (typeof group(filter)?.then === 'function') {
    throw new QueryUsageError(
      'A group of conditions cannot be async: what it adds later would be lost. Await values first.',
    )
  }
  return filter.data
}

/** The conditions of one query, as a test of another. */
export function groupOf({ shape, values }: QueryData, keep: Keep): Test {
  return { kind: 'group', links: shape.where, slot: keep(values) }
}

function existence(path: string, group: unknown): Predicate {
  return (keep, schema) => {
    const steps = resolvePath(schema, path)
    const last = group === undefined ? undefined : collect(steps.at(-1)!.target, group)
    return steps.reduceRight<Test | undefined>(
      (test, relation) => ({ kind: 'has', relation, test }),
      last?.shape.where.length ? groupOf(last, keep) : undefined,
    )!
  }
}
