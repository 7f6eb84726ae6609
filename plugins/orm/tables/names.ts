import { createHash } from 'node:crypto'
import { columnsOf } from './foreign-keys.js'
import type { ForeignKeyDefinition, IndexDefinition } from './table-definition.js'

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
  kind: 'index' | 'unique' | 'foreign' | 'check' | 'enum',
): string {
  return joinedName([table, ...columns], kind)
}

/** A partial index has a digest of its condition, as several may cover the same columns. */
export function indexName(table: string, index: Omit<IndexDefinition, 'name'>): string {
  const kind = index.unique ? 'unique' : 'index'
  const marked = index.where ? `where_${digestOf(index.where)}__${kind}` : kind
  return joinedName([table, ...index.columns], marked)
}

/** The name tells an ON UPDATE that a model declared from one that was added by hand. */
export function foreignKeyName(table: string, key: Omit<ForeignKeyDefinition, 'name'>): string {
  return joinedName([table, ...columnsOf(key)], key.onUpdate ? 'on_update__foreign' : 'foreign')
}

const digestOf = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 8)

function joinedName(parts: string[], kind: string): string {
  const name = [...parts, kind].join('__')
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name
  const ending = `_${digestOf(name)}__${kind}`
  const start = [...name]
  while (Buffer.byteLength(start.join('') + ending) > MAX_NAME_BYTES) start.pop()
  return start.join('') + ending
}
