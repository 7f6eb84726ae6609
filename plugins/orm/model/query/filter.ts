import { QueryUsageError } from '../../errors/query-usage-error.js'
import type { AnyModel, RelatedModel, RelationName, RelationPath } from '../model-types.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { shown } from '../../query/grammar.js'
import {
  type Keep,
  type QueryData,
  type Test,
  changed,
  type RelatedRows,
  USUAL,
  type Visibility,
  anyOf,
  narrowed,
} from '../../query/query-data.js'
import type { RelationSchema } from '../../schema/relation.js'
import { Condition } from './condition.js'
import { callNow, callScope } from './narrowing.js'
import {
  type Predicate,
  columnComparison,
  comparisonOf,
  every,
  membership,
  not,
  range,
  raw,
} from './predicates.js'
import { QueryBase } from './query-base.js'
import { existsTest } from './subqueries.js'
import type {
  ColumnOperand,
  JsonOperand,
  JsonPath,
  Operand,
  Operator,
  QueryColumn,
} from './query-types.js'

/** The model at the end of a path of relations. */
export type ModelAt<M, Path> = Path extends `${infer Head}.${infer Rest}`
  ? ModelAt<ModelAt<M, Head>, Rest>
  : Path extends RelationName<M>
    ? Extract<RelatedModel<M, Path>, AnyModel>
    : never

export type Subject<M extends AnyModel> = QueryColumn<M> | JsonPath<M> | (RelationName<M> & string)
export type Group<M extends AnyModel> = (filter: Filter<M>) => unknown
export type List<M extends AnyModel> =
  readonly (ColumnOperand<M> | AnyModel)[] | ReadonlySet<ColumnOperand<M> | AnyModel>

/** A query of any model. */
export interface Subquery {
  toSql(): { sql: string }
}

export type WhereArguments<M extends AnyModel> =
  | [column: QueryColumn<M>, value: Subquery]
  | [column: QueryColumn<M>, operator: Operator, value: Subquery]
  | [column: QueryColumn<M>, value: ColumnOperand<M>]
  | [column: QueryColumn<M>, operator: Operator, value: ColumnOperand<M>]
  | [path: JsonPath<M>, value: JsonOperand]
  | [path: JsonPath<M>, operator: Operator, value: JsonOperand]
  | [relation: RelationName<M>, model: AnyModel | null]
  | [relation: RelationName<M>, operator: '=' | '!=' | '<>', model: AnyModel | null]
  | [
      conditions:
        Condition<Subject<M>> | Group<M> | { [Name in Subject<M>]?: ColumnOperand<M> | AnyModel },
    ]

const GROUP = 'A group of conditions'

/** The conditions of a query. Each method adds one, and returns the same object. */
export class Filter<M extends AnyModel = AnyModel> extends QueryBase {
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
  whereIn(column: Subject<M>, values: List<M> | Subquery): this {
    return this.#add(membership(column, values))
  }

  orWhereIn(column: Subject<M>, values: List<M> | Subquery): this {
    return this.#add(membership(column, values), true)
  }

  whereNotIn(column: Subject<M>, values: List<M> | Subquery): this {
    return this.#add(not(membership(column, values)))
  }

  whereNull(column: QueryColumn<M> | JsonPath<M>): this {
    return this.#add(comparisonOf(column, [null]))
  }

  whereNotNull(column: QueryColumn<M> | JsonPath<M>): this {
    return this.#add(comparisonOf(column, ['!=', null]))
  }

  /** Both bounds are included. */
  whereBetween(
    column: QueryColumn<M> | JsonPath<M>,
    bounds: readonly [ColumnOperand<M>, ColumnOperand<M>],
  ): this {
    return this.#add(range(column, bounds))
  }

  whereNotBetween(
    column: QueryColumn<M> | JsonPath<M>,
    bounds: readonly [ColumnOperand<M>, ColumnOperand<M>],
  ): this {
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

  /** Keeps the rows for which a query has any. It can name this query's table in `whereColumn`. */
  whereExists(query: Subquery): this {
    return this.#add((keep) => existsTest(query, keep))
  }

  whereNotExists(query: Subquery): this {
    return this.#add(not((keep) => existsTest(query, keep)))
  }

  /** Applies named scopes: functions that narrow a query. No OR in one reaches outside it. */
  scoped(...scopes: ((query: this) => unknown)[]): this {
    for (const scope of scopes) {
      const earlier = this.data.shape.where
      this.data = changed(this.data, { where: [] })
      try {
        callScope(scope, this, `A scope of ${this.data.shape.schema.name}`)
      } finally {
        const links = this.data.shape.where
        this.data = changed(this.data, { where: earlier })
        if (links.length > 0) this.data = narrowed(this.data, () => ({ kind: 'group', links }))
      }
    }
    return this
  }

  /** Includes the model's soft-deleted rows. */
  withDeleted(): this {
    return this.#showDeleted('shown')
  }

  onlyDeleted(): this {
    return this.#showDeleted('only')
  }

  /** Lifts a default scope, such as `Post.tenant`, from the model and from the joined tables. */
  withoutScope(scope: (filter: never) => unknown): this {
    const { schema, visibility } = this.data.shape
    const found = schema.scopes.find(({ name }) => Reflect.get(schema.type, name) === scope)
    if (!found) throw new QueryUsageError(`${shown(scope)} is no default scope of ${schema.name}.`)
    return this.#show({ lifted: [...visibility.lifted, found.name] })
  }

  #showDeleted(deleted: Visibility['deleted']): this {
    this.data.shape.schema.requireSoftDelete()
    return this.#show({ deleted })
  }

  #show(change: Partial<Visibility>): this {
    this.data = changed(this.data, { visibility: { ...this.data.shape.visibility, ...change } })
    return this
  }

  #add(predicate: Predicate | undefined, or = false): this {
    if (!predicate) return this
    this.data = changed(this.data, (keep, { where, schema }) => ({
      where: [...where, { or, test: predicate(keep, schema) }],
    }))
    return this
  }

  #read([first, ...rest]: readonly unknown[]): Predicate | undefined {
    if (typeof first === 'string' || rest.length > 0) return comparisonOf(first, rest)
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
    return every(entries.map(([column, value]) => comparisonOf(column, [value])))
  }
}

/** The conditions that a function adds to an empty filter. `what` names it in errors. */
export function collect(
  schema: ModelSchema,
  group: unknown,
  what = GROUP,
  call: typeof callScope = callNow,
): QueryData {
  const query = filled(schema, group, what, call)
  if (query.shape.visibility === USUAL) return query
  throw new QueryUsageError(
    `${what} cannot show hidden rows. Call that method on the query itself.`,
  )
}

function filled(
  schema: ModelSchema,
  group: unknown,
  what: string,
  call: typeof callScope = callNow,
): QueryData {
  const filter = new Filter(schema)
  call(group, filter, what)
  return filter.data
}

/** The conditions of one query, as a test of another. */
function groupOf({ shape, values }: QueryData, keep: Keep): Test {
  return { kind: 'group', links: shape.where, slot: keep(values) }
}

/** The rows of a relation that pass `group`, if that is given. */
export function relatedRowsOf(relation: RelationSchema, group: unknown, keep: Keep): RelatedRows {
  if (group === undefined) return { relation }
  const query = filled(relation.target, group, GROUP)
  const { where, visibility } = query.shape
  return { relation, visibility, test: where.length > 0 ? groupOf(query, keep) : undefined }
}

function existence(path: string, group: unknown): Predicate {
  const [name, ...rest] = String(path).split('.')
  return (keep, schema) => {
    const relation = schema.relation(name)
    const tests = (relation.branches ?? [relation]).map((relation): Test => {
      if (rest.length === 0) return { kind: 'has', ...relatedRowsOf(relation, group, keep) }
      return {
        kind: 'has',
        relation,
        test: existence(rest.join('.'), group)(keep, relation.target),
      }
    })
    return tests.length === 1 ? tests[0] : anyOf(tests)
  }
}
