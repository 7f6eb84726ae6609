import type { ModelSchema } from './model-schema.js'
import type { RelationSchema } from './relation.js'

/** How messages call the database of a model. */
export function databaseLabel({ database }: ModelSchema): string {
  return database === undefined ? 'the main database' : `the database "${database}"`
}

export function crossesDatabases({ owner, target }: RelationSchema): boolean {
  return owner.database !== target.database
}

/** Why a relation cannot work with its tables where they are, if so. */
export function faultAcrossDatabases(relation: RelationSchema): string | undefined {
  const { target, pivot, onDelete, onUpdate, constraint } = relation
  const crosses = crossesDatabases(relation)
  const leads = `leads to ${target.name} in ${databaseLabel(target)}`
  // The pivot is joined to the target. One with no model would be made once for each end.
  if (pivot && (pivot.schema ? pivot.schema.database !== target.database : crosses))
    return `${leads}, so its pivot must be a model in that database, as in { pivot: () => PostTag }.`
  if (crosses && (onDelete || onUpdate || constraint))
    return `${leads}, where no foreign key reaches. Remove its onDelete, onUpdate and constraint.`
  return undefined
}
