import { spellingIn } from '../catalog/keys.js'
import type { Bind, Dialect } from '../dialects/dialect.js'
import { database } from '../model/binding.js'
import { run } from '../model/statements.js'
import { type RelationSchema, pivotColumnsOf } from '../schema/relation.js'
import { checkedKeyText } from './keys.js'
import { lockRows, selectValues } from './statements.js'

/** Keys of related rows, by their `checkedKeyText`. */
export type Keys = Map<string, unknown>

const ROWS_PER_INSERT = 5000

/** Adds the links that are missing. It needs a transaction. */
export async function link(relation: RelationSchema, ownerKey: unknown, keys: Keys): Promise<void> {
  if (keys.size === 0) return
  // A pivot that was made by hand may have no unique key to refuse a second link.
  const linked = await linkedKeys(relation, ownerKey, [...keys.values()])
  await insertLinks(relation, ownerKey, (await differences(relation, keys, linked)).missing)
}

/** Removes the owners' links to the given keys, or all their links. */
export async function unlink(
  relation: RelationSchema,
  ownerKeys: unknown[],
  keys?: unknown[],
): Promise<void> {
  if (keys?.length === 0) return
  await run(
    database(),
    (bind, dialect) => `DELETE FROM ${links(relation, ownerKeys, keys, dialect, bind)}`,
  )
}

/** Leaves exactly these links, and does not touch those that stay. It needs a transaction. */
export async function relink(
  relation: RelationSchema,
  ownerKey: unknown,
  keys: Keys,
): Promise<void> {
  // Two at once would otherwise each miss the other's new links, and leave both sets.
  await lockRows(relation.ownerColumn, [ownerKey])
  const { missing, surplus } = await differences(
    relation,
    keys,
    await linkedKeys(relation, ownerKey),
  )
  await unlink(relation, [ownerKey], surplus)
  await insertLinks(relation, ownerKey, missing)
}

/**
 * The keys that are only wanted and those that are only linked, by what is equal in the pivot
 * table.
 */
async function differences(relation: RelationSchema, wanted: Keys, linked: Keys) {
  const spelling = await spellingIn(database(), pivotColumnsOf(relation).target, () => [
    ...wanted.keys(),
    ...linked.keys(),
  ])
  const onlyIn = (keys: Keys, others: Keys) => {
    const seen = new Set([...others.keys()].map(spelling))
    // Writers that take their locks in the same order cannot deadlock.
    const texts = [...keys.keys()]
      .sort()
      .filter((text) => !seen.has(spelling(text)) && seen.add(spelling(text)))
    return texts.map((text) => keys.get(text))
  }
  return { missing: onlyIn(wanted, linked), surplus: onlyIn(linked, wanted) }
}

async function linkedKeys(
  relation: RelationSchema,
  ownerKey: unknown,
  among?: unknown[],
): Promise<Keys> {
  const column = pivotColumnsOf(relation).target
  const keys = await selectValues(column, (bind, dialect) =>
    links(relation, [ownerKey], among, dialect, bind),
  )
  return new Map(
    keys.filter((key) => key !== null).map((key) => [checkedKeyText(column, key), key]),
  )
}

async function insertLinks(
  relation: RelationSchema,
  ownerKey: unknown,
  keys: unknown[],
): Promise<void> {
  const { dialect } = database()
  const pivot = relation.pivot!
  const [table, owner, target] = [pivot.table, pivot.ownerKey, pivot.targetKey].map((name) =>
    dialect.quote(name),
  )
  // INSERT IGNORE would hide a key that does not exist, too.
  const onConflict =
    dialect.name === 'mysql'
      ? `ON DUPLICATE KEY UPDATE ${owner} = ${owner}`
      : 'ON CONFLICT DO NOTHING'
  const ownerValue = dialect.encode(relation.ownerColumn, ownerKey)
  const values = keys.map((key) => dialect.encode(relation.targetColumn, key))

  for (let start = 0; start < values.length; start += ROWS_PER_INSERT) {
    await run(database(), (bind) => {
      const rows = values
        .slice(start, start + ROWS_PER_INSERT)
        .map((value) => `(${bind(ownerValue)}, ${bind(value)})`)
      return `INSERT INTO ${table} (${owner}, ${target}) VALUES ${rows.join(', ')} ${onConflict}`
    })
  }
}

function links(
  relation: RelationSchema,
  owners: unknown[],
  keys: unknown[] | undefined,
  dialect: Dialect,
  bind: Bind,
) {
  const { owner, target } = pivotColumnsOf(relation)
  const tests = [dialect.inList(owner, dialect.quote(owner.name), owners, bind)]
  if (keys) tests.push(dialect.inList(target, dialect.quote(target.name), keys, bind))
  return `${dialect.quote(owner.table)} WHERE ${tests.join(' AND ')}`
}
