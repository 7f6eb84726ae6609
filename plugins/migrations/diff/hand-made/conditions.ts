import { isOwnName } from '../../inspect/definitions.js'
import type { InspectedCheck, InspectedTable } from '../../inspect/index.js'
import { isSameIndex, named } from '../constraints.js'
import type { Conditions } from '../existing/conditions.js'
import type { TableChange } from '../table-change.js'
import { conflict } from './refusal.js'

/** Gives each partial index the model's spelling of its condition, where that means the same. */
export async function alignPartialIndexes(change: TableChange, conditions: Conditions) {
  for (const index of change.from.indexes) {
    const namesake = named(change.to.indexes, index.name)
    for (const { where, ...declared } of namesake ? [namesake] : change.to.indexes) {
      if (!where || !index.where) continue
      if (!isSameIndex(change, index, { ...declared, where: index.where })) continue
      if (!(await conditions.areSame(index.where, where))) continue
      index.where = where
      break
    }
  }
}

/** MySQL has an index over all rows in place of a partial one, and keeps no condition. */
export function assumeWhere(change: TableChange): void {
  change.to.indexes = change.to.indexes.map((declared) => {
    const namesake = named(change.from.indexes, declared.name)
    if (namesake) namesake.where = declared.where
    const whole = { ...declared, where: undefined }
    const isThere = change.from.indexes.some(
      (index) => !isOwnName(index.name) && isSameIndex(change, index, whole),
    )
    return !namesake && isThere ? whole : declared
  })
}

/**
 * Leaves on both sides only the checks that steps may drop and add: those that the model names, and
 * those whose names say that a model did.
 */
export async function setChecksAside(change: TableChange, conditions: Conditions): Promise<void> {
  const { checks = [], enumChecks = [] }: InspectedTable = change.from
  const existing = [...checks, ...enumChecks]
  const declared = change.to.checks ?? []
  const others = existing.filter(({ name }) => !named(declared, name))
  const from: InspectedCheck[] = others.filter(
    ({ name, hasOptions }) => isOwnName(name) && !hasOptions,
  )
  const handMade = others.filter((check) => !from.includes(check))
  const to = []
  for (const check of declared) {
    const namesake = named(existing, check.name)
    let isThere = false
    for (const { sql } of namesake ? [namesake] : handMade)
      isThere ||= await conditions.areSame(sql, check.sql)
    if (isThere && (!namesake || namesake.hasOptions)) continue
    if (namesake?.hasOptions) throw conflict(change.name, { kind: 'check', name: check.name })
    if (namesake) from.push(isThere ? check : namesake)
    to.push(check)
  }
  change.from.checks = from
  change.to.checks = to
}
