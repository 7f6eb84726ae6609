import type { ColumnSchema } from './column.js'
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
  /** The model between this one and the related one. */
  through?: () => DeclaredClass
  /** On the related model, and on the one between: the keys that join those two. */
  throughForeignKey?: string | readonly string[]
  throughLocalKey?: string | readonly string[]
  /** The @MorphTo, of the related model or of the pivot, that points back. */
  as?: string
  /** The column that holds which model a @MorphTo refers to. */
  typeColumn?: string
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
  kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'belongsToMany' | 'hasManyThrough' | 'morphTo'
  property: string
  /** That of a morphTo gives its models, by the name that is stored for each. */
  target: () => DeclaredClass | Record<string, DeclaredClass>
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
  /** Of a hasManyThrough, it is the table between. */
  pivot?: Pivot
  /**
   * Of a polymorphic relation: the column beside the foreign key, and what it must hold. A branch
   * also knows the morphTo that it is `of`.
   */
  morph?: { column: ColumnSchema; value: string; of?: RelationSchema }
  /** Of a morphTo: a belongsTo for each of its models. Its own target and keys are the first's. */
  branches?: RelationSchema[]
}

/** The columns that hold the owner's key in a query of related rows. */
export function searchedKey({ pivot, targetKey }: RelationSchema): Key {
  return pivot?.ownerKey ?? targetKey
}

/** Whether the model that declares it holds the foreign key. */
export function isParent({ kind }: RelationSchema): boolean {
  return kind === 'belongsTo' || kind === 'morphTo'
}

export function isCollection({ kind }: RelationSchema): boolean {
  return kind === 'hasMany' || kind === 'belongsToMany' || kind === 'hasManyThrough'
}

/**
 * The relations along a path such as `author.profile`, once for each branch of any morphTo on it. An
 * unknown name throws.
 */
export function resolvePath(schema: ModelSchema, path: string): RelationSchema[][] {
  const text = String(path)
  const dot = text.indexOf('.')
  const relation = schema.relation(dot < 0 ? text : text.slice(0, dot))
  const paths = []
  for (const step of relation.branches ?? [relation]) {
    if (dot < 0) paths.push([step])
    else
      for (const below of resolvePath(step.target, text.slice(dot + 1)))
        paths.push([step, ...below])
  }
  return paths
}

/** The branch of a morphTo that holds models of this class. */
export function branchFor(
  { branches = [] }: RelationSchema,
  schema: ModelSchema,
): RelationSchema | undefined {
  const nearestFirst = schema.lineage.toReversed()
  return nearestFirst.map((type) => branches.find(({ target }) => target === type)).find(Boolean)
}
