import type { DeclaredClass } from './declarations.js'
import type { Key } from './key.js'
import type { ModelSchema } from './model-schema.js'

/** What `destroy()` does with the related rows. */
export const DependentStrategy = {
  /** Destroys each, with its own hooks and dependents. */
  Destroy: 'destroy',
  /** Deletes them with one statement. Of a many-to-many relation, it deletes the pivot rows. */
  DeleteAll: 'deleteAll',
  /** Sets their foreign key to null. */
  Nullify: 'nullify',
  /** Refuses while there are any. */
  Restrict: 'restrict',
} as const
export type DependentStrategy = (typeof DependentStrategy)[keyof typeof DependentStrategy]

/** Keys of models are named by property or by column. A key of several columns is a list. */
export interface RelationOptions {
  foreignKey?: string | readonly string[]
  ownerKey?: string | readonly string[]
  localKey?: string | readonly string[]
  pivotTable?: string
  /** The model of a pivot table that has columns of its own. */
  pivot?: () => DeclaredClass
  foreignPivotKey?: string | readonly string[]
  relatedPivotKey?: string | readonly string[]
  parentKey?: string | readonly string[]
  relatedKey?: string | readonly string[]
  dependent?: DependentStrategy
  /**
   * What the database itself does with this row when its owner is deleted. By default it refuses.
   */
  onDelete?: 'cascade' | 'set null' | 'restrict'
  /** What the database does with this row when its owner's key changes. By default it refuses. */
  onUpdate?: 'cascade' | 'set null' | 'restrict'
  /** With false, the table has no foreign key for this relation. */
  constraint?: boolean
  /** With false, the relation gives its foreign key no index. */
  index?: boolean
}

export interface RelationDeclaration {
  kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'belongsToMany'
  property: string
  target: () => DeclaredClass
  options: RelationOptions
}

/** A table that links the rows of two others. */
export interface Pivot {
  table: string
  /** Its columns that equal the relation's `ownerKey`, and those that equal its `targetKey`. */
  ownerKey: Key
  targetKey: Key
  /** Its model, if it has one. */
  schema?: ModelSchema
}

export interface RelationSchema extends Pick<
  RelationOptions,
  'dependent' | 'onDelete' | 'onUpdate' | 'constraint' | 'index'
> {
  name: string
  kind: RelationDeclaration['kind']
  owner: ModelSchema
  target: ModelSchema
  /** Equal to `targetKey` in related rows, or joined to it by the pivot. */
  ownerKey: Key
  targetKey: Key
  pivot?: Pivot
}

/** The columns that hold the owner's key in a query of related rows. */
export function searchedKey({ pivot, targetKey }: RelationSchema): Key {
  return pivot?.ownerKey ?? targetKey
}

export function isCollection({ kind }: RelationSchema): boolean {
  return kind === 'hasMany' || kind === 'belongsToMany'
}

/** The relations along a path such as `author.profile`. An unknown name throws. */
export function resolvePath(schema: ModelSchema, path: string): RelationSchema[] {
  const steps: RelationSchema[] = []
  for (const name of String(path).split('.'))
    steps.push((steps.at(-1)?.target ?? schema).relation(name))
  return steps
}
