import type { AggregateName } from '../../query/query-data.js'
import type { AnyModel, ColumnName } from '../model-types.js'
import type { Query } from './query.js'

type SnakeCase<
  Name extends string,
  Done extends string = '',
> = Name extends `${infer Head}${infer Rest}`
  ? SnakeCase<Rest, `${Done}${Head extends Lowercase<Head> ? Head : `_${Lowercase<Head>}`}`>
  : Done

/**
 * A column of the model, by its property or by its conventional name. Any name, if the model is not
 * known.
 */
export type OwnColumn<M extends AnyModel> =
  ColumnName<M> | SnakeCase<ColumnName<M>> | (unknown extends M['id'] ? string : never)

/** A column of the model, or `table.column` of any table in the query. */
export type QueryColumn<M extends AnyModel> = OwnColumn<M> | `${string}.${string}`

/** A place in a JSON column of the model, such as `settings->theme` or `meta->sizes->0`. */
export type JsonPath<M extends AnyModel> = `${OwnColumn<M>}->${string}`
export type JsonOperand = string | number | boolean | null

type AnyCase<Word extends string> = Word | Uppercase<Word>

export type Operator =
  '=' | '!=' | '<>' | '<' | '<=' | '>' | '>=' | AnyCase<'like' | 'not like' | 'ilike' | 'not ilike'>
export type Direction = AnyCase<'asc' | 'desc'>
export type Operand = string | number | bigint | boolean | Date | null
/** What a column of the model can be compared with: also bytes, an array, or a value of a cast. */
export type ColumnOperand<M extends AnyModel> =
  Operand | Uint8Array | Extract<M[ColumnName<M> & keyof M], object>
type KeyPart = string | number | bigint | Uint8Array
/** The value of a key. That of a key of several columns is a list. */
export type RowKey = KeyPart | readonly (KeyPart | boolean | Date)[]

/**
 * `Text` if it is a column, an aggregate of one or an alias in `Extra`. Otherwise the columns, for
 * the compiler's hint.
 */
export type Term<M extends AnyModel, Extra, Text extends string> = Text extends
  QueryColumn<M> | keyof Extra | `${AnyCase<'count'>}(*)`
  ? Text
  : Text extends `${AnyCase<AggregateName>}(${infer Inner})`
    ? (
        Inner extends `${AnyCase<'distinct'>} ${infer Column}` ? Column : Inner
      ) extends QueryColumn<M>
      ? Text
      : OwnColumn<M>
    : OwnColumn<M>

/** Like Term, for what `select` takes. */
export type Selectable<M extends AnyModel, Text extends string> = Text extends '*'
  ? Text
  : Text extends `${infer Source} ${AnyCase<'as'>} ${string}`
    ? Source extends Term<M, unknown, Source>
      ? Text
      : OwnColumn<M>
    : Term<M, unknown, Text>

type AliasOf<Text, Last = never> = Text extends `${string} ${AnyCase<'as'>} ${infer Rest}`
  ? AliasOf<Rest, Rest>
  : Last

/** The values that a selection names with `as`. */
export type Aliases<Text extends string> = {
  [Item in Text as AliasOf<Item>]: Item extends `${AnyCase<'count'>}(${string}` ? number : unknown
}

/** The types that `selectRaw` can read a value as. */
export interface RawTypes {
  string: string
  int: number
  float: number
  bigint: string
  bool: boolean
  datetime: Date
  json: unknown
}

/** A query that selects nothing but raw SQL. Its models have no columns. */
export interface OnlyRaw<M extends AnyModel, Extra> {
  get(): Promise<(Omit<M, ColumnName<M>> & Extra)[]>
  all(): Promise<(Omit<M, ColumnName<M>> & Extra)[]>
  first(): Promise<(Omit<M, ColumnName<M>> & Extra) | null>
  firstOrFail(): Promise<Omit<M, ColumnName<M>> & Extra>
  selectRaw<const Text extends string, Type extends keyof RawTypes = never>(
    sql: Text,
    values?: readonly Operand[],
    type?: Type,
  ): OnlyRaw<M, Extra & RawAliases<Text, Type>> & Query<M, Extra & RawAliases<Text, Type>>
}

export type RawAliases<Text extends string, Type extends keyof RawTypes> = [Type] extends [never]
  ? Aliases<Text>
  : Record<keyof Aliases<Text>, RawTypes[Type] | null>

/** What a column holds, where the name tells. */
export type ValueOf<M extends AnyModel, Name> = Name extends keyof M
  ? M[Name]
  : Name extends OwnColumn<M>
    ? { [Key in keyof M & string]: Name extends SnakeCase<Key> ? M[Key] : never }[keyof M & string]
    : unknown

/** A sum: exact text for a column that holds text (bigint, decimal), otherwise a number. */
export type Total<Value> = unknown extends Value
  ? number | string
  : NonNullable<Value> extends string
    ? string
    : number

export type Changes<M extends AnyModel> = { [Name in OwnColumn<M>]?: ValueOf<M, Name> }
