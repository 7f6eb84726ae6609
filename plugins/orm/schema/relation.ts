import { MyelinError } from '../../../kernel/index.js'
import type { ModelClass } from '../model/model-types.js'
import type { ColumnSchema } from './column.js'
import { inherited, isModelClass } from './declarations.js'
import { type ModelSchema, schemaOf } from './model-schema.js'
import { snakeCase } from './naming.js'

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

/** Keys of models are named by property or by column. */
export interface RelationOptions {
  foreignKey?: string
  ownerKey?: string
  localKey?: string
  pivotTable?: string
  foreignPivotKey?: string
  relatedPivotKey?: string
  parentKey?: string
  relatedKey?: string
  dependent?: DependentStrategy
  /**
   * What the database itself does with this row when its owner is deleted. By default it refuses.
   */
  onDelete?: 'cascade' | 'set null' | 'restrict'
}

export interface RelationDeclaration {
  kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'belongsToMany'
  property: string
  target: () => ModelClass
  options: RelationOptions
}

export interface RelationSchema extends Pick<RelationOptions, 'dependent' | 'onDelete'> {
  name: string
  kind: RelationDeclaration['kind']
  owner: ModelSchema
  target: ModelSchema
  /** Equal to `targetColumn` in related rows, or joined to it by the pivot. */
  ownerColumn: ColumnSchema
  targetColumn: ColumnSchema
  pivot?: { table: string; ownerKey: string; targetKey: string }
}

const pivotColumns = new WeakMap<RelationSchema, { owner: ColumnSchema; target: ColumnSchema }>()

/**
 * The two columns of a relation's pivot table, each with the type of the column that it refers to.
 */
export function pivotColumnsOf(relation: RelationSchema): {
  owner: ColumnSchema
  target: ColumnSchema
} {
  const { table, ownerKey, targetKey } = relation.pivot!
  const columns = pivotColumns.get(relation) ?? {
    owner: { ...relation.ownerColumn, table, name: ownerKey },
    target: { ...relation.targetColumn, table, name: targetKey },
  }
  pivotColumns.set(relation, columns)
  return columns
}

/** Fills in the conventions. It runs on first use, when every model has been imported. */
export function resolveRelation(
  owner: ModelSchema,
  declaration: RelationDeclaration,
): RelationSchema {
  const { kind, property: name, options } = declaration
  const refuse = (reason: string) =>
    new MyelinError('E_MODEL', `the relation ${owner.name}.${name} ${reason}`)
  const type = isModelClass(declaration.target) ? undefined : declaration.target()
  if (!isModelClass(type))
    throw refuse('must name a class that has @Table, by a function such as () => User.')
  const target = schemaOf(type)
  const columnOf = (schema: ModelSchema, written: string | undefined) => {
    const column = written === undefined ? schema.key : schema.findColumn(written)
    if (column) return column
    throw refuse(
      `needs the column "${written}" on ${schema.name}. Declare it with @Column, or name another key.`,
    )
  }
  const common = {
    name,
    kind,
    owner,
    target,
    dependent: options.dependent,
    onDelete: options.onDelete,
  }

  if (kind === 'belongsTo') {
    const ownerColumn = columnOf(owner, options.foreignKey ?? `${snakeCase(name)}_id`)
    return { ...common, ownerColumn, targetColumn: columnOf(target, options.ownerKey) }
  }
  if (kind !== 'belongsToMany') {
    const targetColumn = columnOf(target, options.foreignKey ?? foreignKeyTo(owner, target))
    return { ...common, ownerColumn: columnOf(owner, options.localKey), targetColumn }
  }
  const [own, other] = [snakeCase(owner.name), snakeCase(target.name)]
  const pivot = {
    table: options.pivotTable ?? [own, other].sort().join('_'),
    ownerKey: options.foreignPivotKey ?? `${own}_id`,
    targetKey: options.relatedPivotKey ?? `${other}_id`,
  }
  if (pivot.ownerKey === pivot.targetKey)
    throw refuse('needs a foreignPivotKey and a relatedPivotKey that differ.')
  const ownerColumn = columnOf(owner, options.parentKey)
  return { ...common, pivot, ownerColumn, targetColumn: columnOf(target, options.relatedKey) }
}

/**
 * `user_id` for User. Where there is no such column, the key of the one BelongsTo that points back.
 */
function foreignKeyTo(owner: ModelSchema, target: ModelSchema): string {
  const conventional = `${snakeCase(owner.name)}_id`
  if (target.findColumn(conventional)) return conventional
  const inverses = target.lineage
    .flatMap(({ type }) => inherited(type).own.flatMap(({ relations }) => relations))
    .filter(
      (other) =>
        other.kind === 'belongsTo' && owner.lineage.some(({ type }) => type === other.target()),
    )
  if (inverses.length !== 1) return conventional
  return inverses[0].options.foreignKey ?? `${snakeCase(inverses[0].property)}_id`
}
