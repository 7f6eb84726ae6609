import type { Bind, Dialect } from '../dialects/dialect.js'
import { database } from '../model/binding.js'
import { run } from '../model/statements.js'
import type { RelationSchema } from '../schema/relation.js'
import { checkedKeyText } from './keys.js'
import { lockRows, selectValues } from './statements.js'

/** Keys of related rows, by their `checkedKeyText`. */
export type Keys = Map<string, unknown>

const ROWS_PER_INSERT = 5000

/** Adds the links that are missing. It needs a transaction. */
export async function link(relation: RelationSchema, ownerKey: unknown, keys: Keys): Promise<void> {
  if (keys.size === 0) return
  // A pivot that was made by hand may have no unique key to refuse a second link.
  await insertMissing(relation, ownerKey, keys, await linkedKeys(relation, ownerKey, [...keys.values()]))
}

/** Removes the owners' links to the given keys, or all their links. */
export async function unlink(relation: RelationSchema, ownerKeys: unknown[], keys?: unknown[]): Promise<void> {
  if (keys?.length === 0) return
  const db = database()
  await run(db, (bind) => `DELETE FROM ${links(relation, ownerKeys, keys, db.dialect, bind)}`)
}

/** Leaves exactly these links, and does not touch those that stay. It needs a transaction. */
export async function relink(relation: RelationSchema, ownerKey: unknown, keys: Keys): Promise<void> {
  // Two at once would otherwise each miss the other's new links, and leave both sets.
  await lockRows(relation.ownerColumn, [ownerKey])
  const linked = await linkedKeys(relation, ownerKey)
  const surplus = [...linked].filter(([text]) => !keys.has(text)).map(([, key]) => key)
  await unlink(relation, [ownerKey], surplus)
  await insertMissing(relation, ownerKey, keys, linked)
}

async function linkedKeys(relation: RelationSchema, ownerKey: unknown, among?: unknown[]): Promise<Keys> {
  const column = { ...relation.targetColumn, name: relation.pivot!.targetKey }
  const keys = await selectValues(column, (dialect, bind) => links(relation, [ownerKey], among, dialect, bind))
  return new Map(keys.filter((key) => key !== null).map((key) => [checkedKeyText(column, key), key]))
}

async function insertMissing(relation: RelationSchema, ownerKey: unknown, keys: Keys, linked: Keys): Promise<void> {
  const { dialect } = database()
  const pivot = relation.pivot!
  const [table, owner, target] = [pivot.table, pivot.ownerKey, pivot.targetKey].map((name) => dialect.quote(name))
  // INSERT IGNORE would hide a key that does not exist, too.
  const onConflict = dialect.name === 'mysql' ? `ON DUPLICATE KEY UPDATE ${owner} = ${owner}` : 'ON CONFLICT DO NOTHING'
  const ownerValue = dialect.encode(relation.ownerColumn, ownerKey)
  // Writers that take their locks in the same order cannot deadlock.
  const missing = [...keys.keys()].filter((text) => !linked.has(text)).sort()
  const values = missing.map((text) => dialect.encode(relation.targetColumn, keys.get(text)))

  for (let start = 0; start < values.length; start += ROWS_PER_INSERT) {
    await run(database(), (bind) => {
      const rows = values.slice(start, start + ROWS_PER_INSERT).map((value) => `(${bind(ownerValue)}, ${bind(value)})`)
      return `INSERT INTO ${table} (${owner}, ${target}) VALUES ${rows.join(', ')} ${onConflict}`
    })
  }
}

function links(relation: RelationSchema, owners: unknown[], keys: unknown[] | undefined, dialect: Dialect, bind: Bind) {
  const { table, ownerKey, targetKey } = relation.pivot!
  const tests = [dialect.inList(relation.ownerColumn, dialect.quote(ownerKey), owners, bind)]
  if (keys) tests.push(dialect.inList(relation.targetColumn, dialect.quote(targetKey), keys, bind))
  return `${dialect.quote(table)} WHERE ${tests.join(' AND ')}`
}
