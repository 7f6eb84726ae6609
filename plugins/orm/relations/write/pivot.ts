import { runsOf } from '../../schema/key.js'
import type { RelationSchema } from '../../schema/relation.js'
import { linkIdentity } from '../keys.js'
import { linksOf } from './links.js'
import { lockRows } from './lock.js'
import { assertVisible, visibleAmong } from './visible.js'

/**
 * Adds the links that are missing, and gives `values` to those and the ones that exist. It needs a
 * transaction.
 */
export async function link(
  relation: RelationSchema,
  owner: unknown,
  targets: readonly unknown[],
  values?: object,
): Promise<void> {
  if (targets.length === 0) return
  // A model's row cannot be skipped if another writer has just added it.
  if (relation.pivot!.schema) await lockOwner(relation, owner)
  // A pivot that was made by hand may have no unique key to refuse a second link.
  const linked = []
  for (const some of runsOf(relation.targetKey, targets))
    linked.push(await linksOf(relation).find(owner, some))
  await store(relation, owner, await differences(relation, targets, linked.flat()), values)
}

/** Removes the owners' links to the given keys, or all their links. */
export async function unlink(
  relation: RelationSchema,
  owners: readonly unknown[],
  targets?: readonly unknown[],
): Promise<void> {
  for (const someOwners of runsOf(relation.ownerKey, owners)) {
    for (const some of targets ? runsOf(relation.targetKey, targets) : [undefined])
      await linksOf(relation).remove(someOwners, some)
  }
}

/** Leaves exactly these links, and keeps the rows of those that stay. It needs a transaction. */
export async function relink(
  relation: RelationSchema,
  owner: unknown,
  targets: readonly unknown[],
  values?: object,
): Promise<void> {
  // Two at once would otherwise each miss the other's new links, and leave both sets.
  await lockOwner(relation, owner)
  const found = await differences(relation, targets, await linksOf(relation).find(owner))
  // A link to a hidden row is none of the caller's, and is there again when the row is restored.
  await unlink(relation, [owner], await visibleAmong(relation, found.surplus))
  await store(relation, owner, found, values)
}

function lockOwner(relation: RelationSchema, owner: unknown): Promise<unknown> {
  return lockRows(relation.owner, relation.ownerKey, [owner])
}

async function store(
  relation: RelationSchema,
  owner: unknown,
  { missing, kept }: { missing: unknown[]; kept: unknown[] },
  values: object | undefined,
): Promise<void> {
  const links = linksOf(relation)
  await assertVisible(relation, values ? [...missing, ...kept] : missing)
  for (const some of values ? runsOf(relation.targetKey, kept) : [])
    await links.change(owner, some, values!)
  if (missing.length > 0) await links.add(owner, missing, values)
}

/** The keys that are only wanted, only linked, or both, by what is equal in the pivot table. */
async function differences(relation: RelationSchema, wanted: readonly unknown[], found: unknown[]) {
  const linked = found.filter((key) => key !== null)
  const identity = await linkIdentity(relation, relation.pivot!.targetKey, () => [
    ...wanted,
    ...linked,
  ])
  const [wantedById, linkedById] = [wanted, linked].map((keys) => {
    const entries = keys.map((key) => [identity(key), key] as const)
    // Writers that take their locks in the same order cannot deadlock.
    return new Map(entries.reverse().sort(([a], [b]) => (a < b ? -1 : Number(a > b))))
  })
  const among = (keys: Map<string, unknown>, others: Map<string, unknown>, isIn: boolean) =>
    [...keys].filter(([id]) => others.has(id) === isIn).map(([, key]) => key)
  return {
    missing: among(wantedById, linkedById, false),
    surplus: among(linkedById, wantedById, false),
    kept: among(linkedById, wantedById, true),
  }
}
