import type { ColumnName, RelatedModel, RelationName } from '../model/model-types.js'

/** What a function that gives values is told of the model that they are for. */
export interface FactoryContext {
  /** Counts from 1 over all the models of a factory, whatever their states. */
  sequence: number
  /** Counts from 0 over the models of one call. */
  index: number
}

/** A model, or a factory that makes one. */
type Source<M> = M | { make(): Promise<M> }

/** Any column, hidden or read-only too, and any relation. */
export type FactoryValues<M> = { [K in ColumnName<M>]?: M[K] } & {
  [K in RelationName<M>]?: NonNullable<M[K]> extends readonly unknown[]
    ? readonly Source<RelatedModel<M, K>>[]
    : Source<RelatedModel<M, K>> | null
}

/** Values, or a function that gives them for each model. */
export type Layer<M> =
  FactoryValues<M> | ((context: FactoryContext) => FactoryValues<M> | Promise<FactoryValues<M>>)

type KeysOf<Given> = Given extends (...args: never[]) => infer Result
  ? KeysOf<Awaited<Result>>
  : keyof Given

type Misspelt<M, Given> = Exclude<KeysOf<Given>, ColumnName<M> | RelationName<M>>

/** TypeScript finds an unknown key in a literal, but not in what a function returns. This does. */
export type Checked<M, Given> = [Misspelt<M, Given>] extends [never]
  ? unknown
  : { 'is no column or relation': Misspelt<M, Given> }
