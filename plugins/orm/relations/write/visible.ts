import { RelationError } from '../../errors/relation-error.js'
import { keyOf } from '../../model/instance/values.js'
import { queryWith } from '../../model/query/query.js'
import { shown } from '../../query/grammar.js'
import { byKey } from '../../query/query-data.js'
import { runsOf } from '../../schema/key.js'
import type { RelationSchema } from '../../schema/relation.js'
import { linkIdentity } from '../keys.js'

/** Those of these keys whose rows the related model does not hide. */
export async function visibleAmong(relation: RelationSchema, keys: readonly unknown[]) {
  const { target, targetKey } = relation
  if (!target.hidesRows) return keys
  const results = []
  for (const some of runsOf(targetKey, keys))
    results.push(await queryWith(byKey(target, targetKey, some)).get())
  const found = results.flat().map((model) => keyOf(model, targetKey))
  const identity = await linkIdentity(relation, targetKey, () => [...keys, ...found])
  const visible = new Set(found.map(identity))
  return keys.filter((key) => visible.has(identity(key)))
}

/** A key may come from a request, and must not link the row of another tenant. */
export async function assertVisible(relation: RelationSchema, keys: readonly unknown[]) {
  const visible = await visibleAmong(relation, keys)
  if (visible.length === keys.length) return
  const known = new Set(visible)
  const key = shown(keys.find((one) => !known.has(one)))
  throw new RelationError(
    'E_RELATION_KEY',
    relation,
    `cannot link ${key}, as there is no such ${relation.target.name}`,
  )
}
