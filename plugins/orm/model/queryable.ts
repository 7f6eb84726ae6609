import type { Constraint, OneOrMany } from './query/clauses.js'
import type { Group, List, ModelAt, Subject, Subquery, WhereArguments } from './query/filter.js'
import type { CursorPage } from './read/cursor-page.js'
import type { Page } from './read/page.js'
import type {
  Aliases,
  Direction,
  JsonPath,
  ColumnOperand,
  Operand,
  OwnColumn,
  QueryColumn,
  Selectable,
  Term,
} from './query/query-types.js'
import type { AggregateOf, Aggregated, RelationIn, SumOf } from './query/related-aggregates.js'
import { Query } from './query/query.js'
import { schemaOf } from '../schema/model-schema.js'
import { Stateful } from './instance/state.js'
import type { AnyModel, ModelClass, RelationPath } from './model-types.js'

function queryOf<M extends AnyModel>(type: ModelClass<M>): Query<M> {
  return new Query<M>(schemaOf(type))
}

/**
 * The static methods of a model that start a query. Each does what the Query method of its name
 * does.
 */
export class Queryable extends Stateful {
  static query<M extends AnyModel>(this: ModelClass<M>): Query<M> {
    return queryOf(this)
  }

  static where<M extends AnyModel>(this: ModelClass<M>, ...condition: WhereArguments<M>): Query<M> {
    return queryOf(this).where(...condition)
  }

  static whereNot<M extends AnyModel>(
    this: ModelClass<M>,
    ...condition: WhereArguments<M>
  ): Query<M> {
    return queryOf(this).whereNot(...condition)
  }

  static whereIn<M extends AnyModel>(
    this: ModelClass<M>,
    column: Subject<M>,
    values: List<M> | Subquery,
  ): Query<M> {
    return queryOf(this).whereIn(column, values)
  }

  static whereNotIn<M extends AnyModel>(
    this: ModelClass<M>,
    column: Subject<M>,
    values: List<M> | Subquery,
  ): Query<M> {
    return queryOf(this).whereNotIn(column, values)
  }

  static whereNull<M extends AnyModel>(
    this: ModelClass<M>,
    column: QueryColumn<M> | JsonPath<M>,
  ): Query<M> {
    return queryOf(this).whereNull(column)
  }

  static whereNotNull<M extends AnyModel>(
    this: ModelClass<M>,
    column: QueryColumn<M> | JsonPath<M>,
  ): Query<M> {
    return queryOf(this).whereNotNull(column)
  }

  static whereBetween<M extends AnyModel>(
    this: ModelClass<M>,
    column: QueryColumn<M> | JsonPath<M>,
    bounds: readonly [ColumnOperand<M>, ColumnOperand<M>],
  ): Query<M> {
    return queryOf(this).whereBetween(column, bounds)
  }

  static whereRaw<M extends AnyModel>(
    this: ModelClass<M>,
    sql: string,
    values?: readonly Operand[],
  ): Query<M> {
    return queryOf(this).whereRaw(sql, values)
  }

  static whereHas<M extends AnyModel, Path extends RelationPath<M>>(
    this: ModelClass<M>,
    path: Path,
    group?: Group<ModelAt<M, Path>>,
  ): Query<M> {
    return queryOf(this).whereHas(path, group)
  }

  static whereDoesntHave<M extends AnyModel, Path extends RelationPath<M>>(
    this: ModelClass<M>,
    path: Path,
    group?: Group<ModelAt<M, Path>>,
  ): Query<M> {
    return queryOf(this).whereDoesntHave(path, group)
  }

  static orderBy<M extends AnyModel, const Text extends string>(
    this: ModelClass<M>,
    term: Term<M, unknown, Text>,
    direction?: Direction,
  ): Query<M> {
    return queryOf(this).orderBy<Text>(term, direction)
  }

  static limit<M extends AnyModel>(this: ModelClass<M>, count: number): Query<M> {
    return queryOf(this).limit(count)
  }

  static offset<M extends AnyModel>(this: ModelClass<M>, count: number): Query<M> {
    return queryOf(this).offset(count)
  }

  static select<M extends AnyModel, const Text extends string>(
    this: ModelClass<M>,
    ...items: OneOrMany<Selectable<M, Text>>
  ): Query<M, Aliases<Text>> {
    return queryOf(this).select<Text>(...items)
  }

  static with<M extends AnyModel, Path extends RelationPath<M>>(
    this: ModelClass<M>,
    path: Path,
    constrain: Constraint<ModelAt<M, Path>>,
  ): Query<M>
  static with<M extends AnyModel>(
    this: ModelClass<M>,
    ...paths: OneOrMany<RelationPath<M>>
  ): Query<M>
  static with(this: ModelClass<AnyModel>, ...given: unknown[]): unknown {
    return queryOf(this).with(...(given as never[]))
  }

  static withCount<M extends AnyModel, const Text extends Aggregated<M>>(
    this: ModelClass<M>,
    relation: Text,
    group?: Group<ModelAt<M, RelationIn<Text>>>,
  ): Query<M, AggregateOf<Text, 'Count', number>> {
    return queryOf(this).withCount<Text>(relation, group)
  }

  static withSum<
    M extends AnyModel,
    const Text extends Aggregated<M>,
    Name extends OwnColumn<ModelAt<M, RelationIn<Text>>>,
  >(
    this: ModelClass<M>,
    relation: Text,
    column: Name,
    group?: Group<ModelAt<M, RelationIn<Text>>>,
  ): Query<M, SumOf<M, Text, Name>> {
    return queryOf(this).withSum<Text, Name>(relation, column, group)
  }

  static withExists<M extends AnyModel, const Text extends Aggregated<M>>(
    this: ModelClass<M>,
    relation: Text,
    group?: Group<ModelAt<M, RelationIn<Text>>>,
  ): Query<M, AggregateOf<Text, 'Exists', boolean>> {
    return queryOf(this).withExists<Text>(relation, group)
  }

  static scoped<M extends AnyModel>(
    this: ModelClass<M>,
    ...scopes: NoInfer<Constraint<M>>[]
  ): Query<M> {
    return queryOf(this).scoped(...scopes)
  }

  static withoutScope<M extends AnyModel>(
    this: ModelClass<M>,
    scope: (filter: never) => unknown,
  ): Query<M> {
    return queryOf(this).withoutScope(scope)
  }

  static withDeleted<M extends AnyModel>(this: ModelClass<M>): Query<M> {
    return queryOf(this).withDeleted()
  }

  static onlyDeleted<M extends AnyModel>(this: ModelClass<M>): Query<M> {
    return queryOf(this).onlyDeleted()
  }

  static all<M extends AnyModel>(this: ModelClass<M>): Promise<M[]> {
    return queryOf(this).all()
  }

  static first<M extends AnyModel>(this: ModelClass<M>): Promise<M | null> {
    return queryOf(this).first()
  }

  static count<M extends AnyModel>(this: ModelClass<M>): Promise<number> {
    return queryOf(this).count()
  }

  static paginate<M extends AnyModel>(
    this: ModelClass<M>,
    page?: unknown,
    perPage?: unknown,
  ): Promise<Page<M>> {
    return queryOf(this).paginate(page, perPage)
  }

  static cursorPaginate<M extends AnyModel>(
    this: ModelClass<M>,
    cursor?: unknown,
    perPage?: unknown,
  ): Promise<CursorPage<M>> {
    return queryOf(this).cursorPaginate(cursor, perPage)
  }
}
