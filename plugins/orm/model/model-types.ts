import type { LateMember } from './instance/late-members.js'
import type { Model } from './model.js'

/** A model may have taken these names for itself, with any type, so they are not compared. */
export interface AnyModel extends Model<unknown> {
  /* eslint-disable @typescript-eslint/no-explicit-any -- no other type fits both ways */
  refresh: any
  restore: any
  previous: any
  wasChanged: any
  /* eslint-enable @typescript-eslint/no-explicit-any */
}

export type ModelClass<M extends AnyModel = AnyModel> = abstract new (...args: never[]) => M

/**
 * Wraps the type of a relation, so that decorator metadata does not read a class that is still
 * being imported.
 */
export type Related<T> = T

/**
 * Tells models from other objects without comparing their members, which would never end for
 * related ones.
 */
export declare const MODEL: unique symbol
type Branded = { readonly [MODEL]: true }

type KindOf<T> = 0 extends 1 & T
  ? 'column'
  : [NonNullable<T>] extends [Branded]
    ? 'one'
    : [NonNullable<T>] extends [readonly Branded[]]
      ? 'many'
      : [NonNullable<T>] extends [(...args: never[]) => unknown]
        ? 'method'
        : 'column'

type KeysOfKind<M, Kind> = {
  [K in keyof M & string]-?: K extends Exclude<keyof AnyModel, 'id' | LateMember>
    ? never
    : KindOf<M[K]> extends Kind
      ? K
      : never
}[keyof M & string]

export type ColumnName<M> = KeysOfKind<M, 'column'>
export type RelationName<M> = KeysOfKind<M, 'one' | 'many'>

type Held<M, Name> = Name extends keyof M
  ? Extract<NonNullable<M[Name]> extends readonly (infer Item)[] ? Item : M[Name], Branded>
  : never

export type RelatedModel<M, Name> = Extract<Held<M, Name>, AnyModel>

/**
 * A relation, or one of a related model, as in `author.profile`. The first four levels are checked.
 */
export type RelationPath<M, Above extends unknown[] = []> = Above['length'] extends 4
  ? string
  : {
      [Name in RelationName<M>]: Name | `${Name}.${RelationPath<Held<M, Name>, [...Above, Name]>}`
    }[RelationName<M>]

/** Values for mass assignment: columns, and the models that this one belongs to. */
export type Attributes<M> = { [K in KeysOfKind<M, 'column' | 'one'>]?: M[K] }

/**
 * As the type of `this`, it makes `M` the members of the model. The types above cannot be worked
 * out for TypeScript's own `this` type, so with that a model could not call `this.update({ title
 * })` in its own methods.
 */
export type Self<M> = { [K in keyof M]: M[K] } | object
