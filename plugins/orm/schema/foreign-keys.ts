import { inherited } from './declarations.js'
import type { Key } from './key.js'
import type { ModelSchema } from './model-schema.js'
import { snakeCase } from './naming.js'
import type { RelationDeclaration } from './relation.js'

/** The relations of a model and of its parents, before they are resolved. */
export function declaredOn({ lineage }: ModelSchema): RelationDeclaration[] {
  return lineage.flatMap(({ type }) => inherited(type).own.flatMap(({ relations }) => relations))
}

/** `user_id` for `user`. The columns that refer to a longer key are named like its own. */
export function conventionalNames(name: string, referred: Key): string[] {
  return referred.length === 1 ? [`${snakeCase(name)}_id`] : referred.map((column) => column.name)
}

/** The conventional names. Where they are not columns, the key of the one BelongsTo that points back. */
export function foreignKeyTo(
  owner: ModelSchema,
  referred: Key,
  holder: ModelSchema,
): string | readonly string[] {
  const conventional = conventionalNames(owner.name, referred)
  const isThere = conventional.every((name) => holder.findColumn(name))
  // Two tables may each have a key called (tenant_id, id), where neither refers to the other.
  if (isThere && referred.length === 1) return conventional
  const inverses = declaredOn(holder).filter(
    (other) =>
      other.kind === 'belongsTo' && owner.lineage.some(({ type }) => type === other.target()),
  )
  if (inverses.length !== 1) return conventional
  return inverses[0].options.foreignKey ?? conventionalNames(inverses[0].property, referred)
}
