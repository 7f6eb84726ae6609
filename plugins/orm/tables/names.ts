import { createHash } from 'node:crypto'

/** PostgreSQL cuts a longer name short without a word. MySQL allows one more, and SQLite any. */
export const MAX_NAME_BYTES = 63

/**
 * The name of an index or a constraint, the same on every database. Such names share one namespace
 * across tables, so the parts are joined by two underscores: post_tags(id) must not meet
 * post(tags_id). Databases store these: never change them.
 */
export function constraintName(
  table: string,
  columns: readonly string[],
  kind: 'index' | 'unique' | 'foreign' | 'check',
): string {
  const name = [table, ...columns, kind].join('__')
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name
  const ending = `_${createHash('sha256').update(name).digest('hex').slice(0, 8)}__${kind}`
  const start = [...name]
  while (Buffer.byteLength(start.join('') + ending) > MAX_NAME_BYTES) start.pop()
  return start.join('') + ending
}
