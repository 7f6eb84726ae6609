import { QueryUsageError } from '../../errors/query-usage-error.js'
import { UniqueConstraintError } from '../../errors/unique-constraint-error.js'
import { Query } from './query.js'
import type { ModelSchema } from '../../schema/model-schema.js'
import { databaseFor } from '../../connection/binding.js'
import type { AnyModel } from '../model-types.js'

export async function findOrCreateModel(
  schema: ModelSchema,
  match: object,
  create: () => Promise<AnyModel>,
) {
  if (!Object.keys(match).length)
    throw new QueryUsageError(`${schema.name}.findOrCreate() needs a value to match.`)
  const find = () => new Query<AnyModel>(schema).where(match).first()
  try {
    // In a savepoint, since on PostgreSQL losing the race would end the caller's transaction.
    return (await find()) ?? (await databaseFor(schema).transaction(create))
  } catch (error) {
    // A transaction reads from the primary, which has the winner's row for certain.
    const winner =
      error instanceof UniqueConstraintError && (await databaseFor(schema).transaction(find))
    if (winner) return winner
    throw error
  }
}
