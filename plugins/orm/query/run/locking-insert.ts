import type { Database, Result } from '../../connection/database.js'
import type { ColumnSchema } from '../../schema/column.js'
import { type WriteSql, run } from './statements.js'

const SUBQUERY_OF_SEVERAL_ROWS = 1242

/**
 * Runs an INSERT whose caller will lock the row that it may clash with. `column` is any of the
 * table's.
 *
 * On MySQL a failed INSERT keeps a shared lock on that row, so two that have lost a race would
 * deadlock. With ON DUPLICATE KEY UPDATE the lock is exclusive, and this assignment always fails.
 * The plain statement then gives the real error.
 */
export async function runLockingClashes(
  db: Database,
  column: ColumnSchema,
  insert: WriteSql,
): Promise<Result> {
  if (db.dialect.name !== 'mysql') return run(db, insert)
  const failing = `${db.dialect.quote(column.name)} = (SELECT 1 UNION SELECT 2)`
  try {
    return await run(db, (...given) => `${insert(...given)} ON DUPLICATE KEY UPDATE ${failing}`)
  } catch (error) {
    if (Object(Object(error).cause).errno !== SUBQUERY_OF_SEVERAL_ROWS) throw error
    return run(db, insert)
  }
}
