import { MyelinError } from '../../../../kernel/index.js'
import { RelationError } from '../../errors/relation-error.js'
import { schemaOfModel, storedKey } from '../../model/instance/state.js'
import type { AnyModel } from '../../model/model-types.js'
import { queryWith } from '../../model/query/query.js'
import { type QueryData, byOwners, unscoped } from '../../query/query-data.js'
import { distinctValues, keyName, keyText, runsOf } from '../../schema/key.js'
import { DependentStrategy, type RelationSchema } from '../../schema/relation.js'
import { notSelected } from '../keys.js'
import { bySchema } from './delete-order.js'

/** The rows that depend on some doomed models through one relation. */
export interface Dependents {
  relation: RelationSchema
  ownerKeys: readonly unknown[]
  rows: QueryData
}

export interface Plan {
  doomed: AnyModel[]
  dependents: Dependents[]
}

/**
 * Follows Destroy level by level, with one query for each relation of a level, and visits no row
 * twice. A soft delete follows only relations that can be restored too.
 */
export async function plan(roots: AnyModel[], isSoft: boolean): Promise<Plan> {
  const doomed = new Map<string, AnyModel>()
  const dependents: Dependents[] = []
  const newAmong = (result: AnyModel[]) => {
    // Rows of one result that share a key are different rows.
    const seen = new Map<string, number>()
    return result.filter((model) => {
      const id = rowId(model)
      const place = `${seen.set(id, (seen.get(id) ?? 0) + 1).get(id)}:${id}`
      return !doomed.has(place) && doomed.set(place, model)
    })
  }

  for (let level = newAmong(roots); level.length > 0;) {
    const found: AnyModel[][] = []
    for (const { relation, ownerKeys } of dependentsOf(level)) {
      const isRestricted = relation.dependent === DependentStrategy.Restrict
      if (isSoft && !isRestricted && !isRestorable(relation)) continue
      // Hidden rows would refer to a row that is gone.
      const rows = isSoft ? byOwners(relation, ownerKeys) : unscoped(byOwners(relation, ownerKeys))
      dependents.push({ relation, ownerKeys, rows })
      if (relation.dependent === DependentStrategy.Destroy) found.push(await queryWith(rows).get())
      if (isRestricted && (await queryWith(rows).exists())) {
        const problem = `is not empty, so the ${relation.owner.name} cannot be destroyed. Remove or move those rows first`
        throw new RelationError('E_RELATION_RESTRICTED', relation, problem)
      }
    }
    level = found.flatMap(newAmong)
  }
  return { doomed: [...doomed.values()], dependents }
}

function isRestorable({ dependent, target, pivot }: RelationSchema): boolean {
  const deletes =
    dependent === DependentStrategy.Destroy || (dependent === DependentStrategy.DeleteAll && !pivot)
  return deletes && target.deletedAt !== undefined
}

function dependentsOf(models: AnyModel[]): Omit<Dependents, 'rows'>[] {
  const keys = new Map<RelationSchema, unknown[]>()
  for (const [schema, group] of bySchema(models)) {
    for (const relation of schema.relations.values()) {
      if (relation.dependent === undefined) continue
      for (const model of group) {
        const key = storedKey(model, relation.ownerKey)
        if (key === undefined) throw notSelected(relation, model, relation.ownerKey)
        if (keys.has(relation)) keys.get(relation)!.push(key)
        else keys.set(relation, [key])
      }
    }
  }
  return [...keys].flatMap(([relation, all]) =>
    runsOf(relation.ownerKey, distinctValues(relation.ownerKey, all)).map((ownerKeys) => ({
      relation,
      ownerKeys,
    })),
  )
}

export function ownKey(model: AnyModel): unknown {
  const schema = schemaOfModel(model)
  const key = schema.requireKey('destroy()')
  const value = storedKey(model, key)
  if (value !== undefined) return value
  throw new MyelinError(
    'E_MODEL_WRITE',
    `destroy() needs ${schema.name}.${keyName(key)}, which was not selected.`,
  )
}

function rowId(model: AnyModel): string {
  const { database = '', table, key } = schemaOfModel(model).lineage[0]
  return `${database}:${table}:${keyText(key, ownKey(model))}`
}
