import type { Migration } from '../define-migration.js'
import { createdTables } from './created-tables.js'

/** What one root says about tables. `plugin` is undefined for the application. */
export interface Claim {
  plugin: string | undefined
  /** The tables of its models. */
  declared: string[]
  migrations: Migration[]
}

export interface Ownership {
  /** The plugin of each table, or undefined for the application. Nobody's tables are left out. */
  owners: Map<string, string | undefined>
  /** Tables that are listed as a plugin's, but may not be. */
  doubtful: Set<string>
}

/**
 * A table belongs to the root whose migrations create it. One that no migration creates is a
 * plugin's only while it is new: it does not exist, and the application has no model for it.
 */
export function ownershipOf(claims: Claim[], existing: readonly string[]): Ownership {
  const roots = claims.map((claim) => ({ ...claim, created: createdTables(claim.migrations) }))
  const application = roots.find(({ plugin }) => plugin === undefined)!
  const owners = new Map<string, string | undefined>()
  const doubtful = new Set<string>()

  for (const { plugin, declared, migrations, created } of roots) {
    if (plugin === undefined) continue
    const needed = migrations.flatMap(({ needsTables = [] }) => needsTables)
    for (const table of declared) {
      if (owners.has(table) || needed.includes(table)) continue
      const hasRival = roots.some((root) => root.plugin !== plugin && root.created.names.has(table))
      if (created.names.has(table)) {
        owners.set(table, plugin)
        if (hasRival) doubtful.add(table)
      } else if (!hasRival) {
        const isNew = !existing.includes(table) && !application.declared.includes(table)
        if (isNew || !created.isComplete) owners.set(table, plugin)
        if (!isNew && !created.isComplete) doubtful.add(table)
      }
    }
  }
  for (const table of application.declared) {
    if (!owners.has(table)) owners.set(table, undefined)
  }
  return { owners, doubtful }
}
