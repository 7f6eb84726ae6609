import { resolve } from 'node:path'
import type { Application } from '../../../kernel/index.js'
import type { ForeignKeyDefinition } from '../../orm/index.js'
import { Exclusions } from '../exclusions.js'
import { inspectTable } from '../inspect/index.js'
import { chosenDatabase } from '../named-databases.js'
import { Inflector } from './naming/words.js'
import { type AdoptedTable, adopt } from './plan/adopted-table.js'
import { type Plan, planModels } from './plan/plan-models.js'
import { findExistingModels } from './read/existing-models.js'
import { listUsersTables, readTable } from './read/found-tables.js'

export interface Pull extends Plan {
  /** The tables that get no model. */
  modelled: string[]
  excluded: string[]
  impossible: { table: string; reason: string }[]
}

interface PullOptions {
  /** Those of the application's models. The new ones go into the first. */
  folders: string[]
  /** Patterns, beside those of `migrations.exclude`. */
  exclude: string[]
  /** The name of a database other than the main one. */
  database?: string
}

/** Reads the database, and plans a model for each table that has none. It writes nothing. */
export async function planPull(
  app: Application,
  { folders, exclude, database }: PullOptions,
): Promise<Pull> {
  const db = chosenDatabase(app, database)
  const config = new Exclusions(app.config.get('migrations.exclude'))
  const flag = new Exclusions(exclude)
  const existing = await findExistingModels(app, folders, database)

  const skipped: Omit<Pull, keyof Plan> = { modelled: [], excluded: [], impossible: [] }
  const adopted: AdoptedTable[] = []
  const existingKeys = new Map<string, ForeignKeyDefinition[]>()
  for (const name of await listUsersTables(db)) {
    if (existing.tables.has(name)) {
      skipped.modelled.push(name)
      existingKeys.set(name, (await inspectTable(db, name))?.foreignKeys ?? [])
    } else if (config.hasTable(name) || flag.hasTable(name)) {
      skipped.excluded.push(name)
    } else {
      const hasOddValues = adopted.some(({ storedTypes }) => storedTypes.size > 0)
      const found = await readTable(db, name, hasOddValues)
      const outcome = typeof found === 'string' ? found : adopt(found, { config, flag })
      if (typeof outcome === 'string') skipped.impossible.push({ table: name, reason: outcome })
      else adopted.push(outcome)
    }
  }

  const plan = planModels({
    adopted,
    existing,
    existingKeys,
    folder: resolve(app.root, folders[0]),
    dialect: db.dialect.name,
    inflector: await Inflector.load(),
  })
  return { ...plan, ...skipped }
}
