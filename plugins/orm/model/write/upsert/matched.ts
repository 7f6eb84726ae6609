import { identityIn } from '../../../catalog/keys.js'
import { QueryUsageError } from '../../../errors/query-usage-error.js'
import { keyReader } from '../../../query/run/statements.js'
import { keyName } from '../../../schema/key.js'
import type { Row, Upsert } from './arguments.js'

/** For each row, the stored one that has its key. The cells of those begin with that of `by`. */
export async function matched(
  { db, plainBy }: Upsert,
  rows: Row[],
  stored: unknown[][],
): Promise<(unknown[] | undefined)[]> {
  if (stored.length === 0) return rows.map(() => undefined)
  const found = stored.map(keyReader(db.dialect, plainBy))
  const identity = await identityIn(db, plainBy, () => [...rows.map(({ key }) => key), ...found])
  const byIdentity = new Map(stored.map((cells, at) => [identity(found[at]), cells]))
  // A unique key lets dates through that differ in their spelling or their microseconds.
  if (byIdentity.size < stored.length) {
    throw new QueryUsageError(
      `several rows of ${plainBy[0].table} are read as one value of ${keyName(plainBy)}, so nothing was changed.`,
    )
  }
  return rows.map(({ key }) => byIdentity.get(identity(key)))
}
