import { databaseFor } from '../../connection/binding.js'
import { keyReader, readableList, runByKey } from '../../query/run/statements.js'
import { ROW_LOCK } from '../../query/sql/row-lock.js'
import type { ColumnSchema } from '../../schema/column.js'
import type { Key } from '../../schema/key.js'
import type { ModelSchema } from '../../schema/model-schema.js'

/**
 * Makes other writers of these rows wait for the present transaction, and gives the keys of those
 * that exist, and have no value in `deletedAt` if that is given.
 */
export async function lockRows(
  schema: ModelSchema,
  key: Key,
  values: readonly unknown[],
  deletedAt?: ColumnSchema,
): Promise<unknown[]> {
  const db = databaseFor(schema)
  const rows = await runByKey(db, key, values, (rows, dialect) => {
    const order = key.map(({ table, name }) => `${dialect.quote(table)}.${dialect.quote(name)}`)
    const isLive = deletedAt ? ` AND ${dialect.quote(deletedAt.name)} IS NULL` : ''
    return `SELECT ${readableList(dialect, key)} FROM ${rows()}${isLive} ORDER BY ${order.join(', ')}${ROW_LOCK[dialect.name]}`
  })
  return rows.map(keyReader(db.dialect, key))
}
